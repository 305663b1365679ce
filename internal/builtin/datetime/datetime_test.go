package datetime

import (
	"testing"

	"xpg/internal/builtin/builtintest"
)

func TestAnswersAsPostgreSQLDoes(t *testing.T) {
	builtintest.Check(t, Functions(), map[string]string{
		"+ ¦ timestamp 2024-01-31 ¦ interval 1 mon":           "2024-02-29 00:00:00",
		"- ¦ date 2024-03-01 ¦ date 2024-02-01":               "29",
		"date_trunc ¦ text week ¦ timestamp 2024-02-29 10:00": "2024-02-26 00:00:00",
		"date_part ¦ text doy ¦ date 2024-12-31":              "366",
		"age ¦ timestamp 2024-03-01 ¦ timestamp 2023-01-31":   "1 year 1 mon 1 day",
		"make_date ¦ int4 2023 ¦ int4 2 ¦ int4 29":            "22008",
		"date_trunc ¦ text never ¦ timestamp 2024-01-01":      "22023",
	})
}
