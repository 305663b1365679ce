package compare

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		"< ¦ int2 1 ¦ int8 2":                   "t",
		"= ¦ numeric 1.0 ¦ numeric 1.00":        "t",
		"> ¦ float8 NaN ¦ float8 Infinity":      "t",
		"= ¦ bpchar a   ¦ bpchar a":             "t",
		"< ¦ _int4 {1,2} ¦ _int4 {1,NULL}":      "t",
		"= ¦ interval 1 mon ¦ interval 30 days": "t",
		"= ¦ json 1 ¦ json 1":                   "42883",
	})
}
