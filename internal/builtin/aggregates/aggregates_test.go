package aggregates

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		"count ¦ int4 7":                 "2",
		"sum ¦ int8 9223372036854775807": "18446744073709551614",
		"sum ¦ float8 1e308":             "22003",
		"avg ¦ int4 3":                   "3.0000000000000000",
		"max ¦ text b":                   "b",
		"string_agg ¦ text a ¦ text ,":   "a,a",
		"array_agg ¦ _int4 {1,2}":        "{{1,2},{1,2}}",
		"var_samp ¦ int4 4":              "0",
		"bit_xor ¦ int4 5":               "0",
	})
}
