package formatting

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		"to_char ¦ numeric -1234.5 ¦ text 9,999.00":                             "-1,234.50",
		"to_char ¦ timestamp 2024-02-29 15:04 ¦ text Dy DD Mon YYYY HH12:MI AM": "Thu 29 Feb 2024 03:04 PM",
		"to_date ¦ text 29/02/2024 ¦ text DD/MM/YYYY":                           "2024-02-29",
		"to_date ¦ text 30/02/2024 ¦ text DD/MM/YYYY":                           "22008",
		"to_number ¦ text 1,234.5 ¦ text 9,999.9":                               "1234.5",
	})
}
