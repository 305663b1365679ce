package numbers

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		"+ ¦ int2 32767 ¦ int2 1":               "22003",
		"+ ¦ int2 32767 ¦ int4 1":               "32768",
		"* ¦ int8 4294967296 ¦ int8 4294967296": "22003",
		"/ ¦ int4 -7 ¦ int4 2":                  "-3",
		"% ¦ int4 1 ¦ int4 0":                   "22012",
		"/ ¦ numeric 1 ¦ numeric 3":             "0.33333333333333333333",
		"round ¦ numeric 2.5":                   "3",
		"round ¦ float8 2.5":                    "2",
		"* ¦ float8 1e308 ¦ float8 10":          "22003",
		"* ¦ float8 1e-308 ¦ float8 1e-308":     "22003",
		"sqrt ¦ numeric -1":                     "2201F",
		"gcd ¦ int4 12 ¦ int4 -18":              "6",
	})
}
