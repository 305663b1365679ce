package picture

import (
	"testing"
	"unicode/utf8"

	"xpg/internal/sqlerr"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

func FuzzTemplates(f *testing.F) {
	f.Add(`FMDay, DDth Mon Y,YYY "at" HH12:MI:SS.US pm TZH:TZM RM`, "Friday, 05th Jan 2,024 at 03:04:05.6 pm -05:30 I", int64(1e15))
	f.Add("SL9G990D00", "-$1,234.50", int64(-123450))
	f.Add("99V9th", "123", int64(7))
	f.Add("9.9EEEE", "", int64(0))
	f.Fuzz(func(t *testing.T, template, text string, n int64) {
		check := func(out []byte, err error) {
			if err != nil && sqlerr.From(err).Code == sqlerr.InternalError || utf8.ValidString(template) && !utf8.Valid(out) {
				t.Fatalf("%q gives %q, %v", template, out, err)
			}
		}
		date := CompileDate(template)
		check(date.Append(nil, FieldsOfTimestamp(n, "UTC", 0)))
		check(date.Append(nil, FieldsOfInterval(calendar.Interval{Months: n >> 32, Days: n >> 40, Micros: n})))
		_, _, _, err := date.Parse(text)
		check(nil, err)
		number, err := CompileNumber(template)
		check(nil, err)
		if err == nil {
			for _, x := range []decimal.Number{decimal.New(n, 2), decimal.NaN, decimal.Infinity} {
				check(number.Append(nil, x, 0, false), nil)
				check(number.Append(nil, x, 6, false), nil)
			}
			_, err = number.Parse(text)
			check(nil, err)
		}
	})
}
