package arrays

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		"array_length ¦ _int4 {{1,2},{3,4}} ¦ int4 2": "2",
		"array_length ¦ _int4 {} ¦ int4 1":            "NULL",
		"array_cat ¦ _int4 {1} ¦ _int4 {2,3}":         "{1,2,3}",
		"array_position ¦ _text {a,b} ¦ text b":       "2",
		"array_to_string ¦ _text {a,NULL,b} ¦ text -": "a-b",
		"unnest ¦ _int4 {1,NULL}":                     "1 NULL",
		"generate_series ¦ int4 5 ¦ int4 1 ¦ int4 -2": "5 3 1",
		"generate_series ¦ int4 1 ¦ int4 2 ¦ int4 0":  "22023",
	})
}
