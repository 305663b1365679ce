package text

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		"substr ¦ text héllo ¦ int4 2 ¦ int4 3":                       "éll",
		"substr ¦ text a ¦ int4 1 ¦ int4 -1":                          "22011",
		"lpad ¦ text 7 ¦ int4 3 ¦ text 0":                             "007",
		"split_part ¦ text a,b,c ¦ text , ¦ int4 -1":                  "c",
		`~~ ¦ text a_c ¦ text a\_%`:                                   "t",
		`regexp_replace ¦ text banana ¦ text a(n) ¦ text \1 ¦ text g`: "bnna",
		`regexp_split_to_table ¦ text a1b22c ¦ text \d+`:              "a b c",
		"format ¦ text %I=%L ¦ text A b ¦ text c":                     `"A b"='c'`,
		"encode ¦ bytea abc ¦ text base64":                            "YWJj",
		"~ ¦ text a ¦ text (":                                         "2201B",
	})
}
