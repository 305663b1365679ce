package json

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		`-> ¦ jsonb {"a":[1,2]} ¦ text a`:                            "[1, 2]",
		"->> ¦ json [1] ¦ int4 3":                                    "NULL",
		`@> ¦ jsonb {"a":[1,2]} ¦ jsonb {"a":[2]}`:                   "t",
		`jsonb_set ¦ jsonb {"a":1} ¦ _text {b} ¦ jsonb 2`:            `{"a": 1, "b": 2}`,
		"json_build_object ¦ text k ¦ int4 1":                        `{"k" : 1}`,
		"jsonb_path_query ¦ jsonb [1,5,9] ¦ jsonpath $[*] ? (@ > 2)": "5 9",
		"jsonb_array_length ¦ jsonb {}":                              "22023",
	})
}
