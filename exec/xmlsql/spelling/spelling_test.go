package spelling

import (
	"slices"
	"strings"
	"testing"

	"xpg/internal/types"
)

func classesOf(column string) (s Set) {
	for value := range strings.SplitSeq(column, "|") {
		class, _ := Classify(value)
		s |= SetOf(class)
	}
	return s
}

func TestTypeOfAColumn(t *testing.T) {
	for want, columns := range map[*types.Type][]string{
		types.Int8:        {"7|-12|0", "9223372036854775807", "7|", "\n 90\n|+7|-0", "0|1"},
		types.Numeric:     {"1.50|7", "-0.00|.5|5.", "1e3|-1.5E-7|INF|NaN", "3|18446744073709551615", "007.50|12.00", "+123456789|1.5"},
		types.Boolean:     {"true|false", "true|0| 1 |"},
		types.Date:        {"2024-02-29|", "2024-02-29Z|2024-03-01+02:00", "3 Jan 2024|03-JAN-2024"},
		types.Timestamp:   {"2024-04-03T10:30:00|2024-04-03 10:30:00.1234567", "2024-04-03|2024-04-03T24:00:00"},
		types.Timestamptz: {"2024-04-03T10:30:00Z|2024-04-03 08:00:00 -0700|Wed, 03 Jan 2024 10:00:00 GMT|20240131080000 +0100"},
		types.Time:        {"08:00:00|23:59:59.5"},
		types.Timetz:      {"08:00:00 -0700|08:00:00Z"},
		types.Interval:    {"PT1H30M|-P1DT0.5S"},
		types.TextType: {
			"", "007|12", "1,50", "03/04/2024", "-", ".", "TRUE", "true|2", "INF", "2023-02-29", "0000-01-01", "1e", "12e4567", "12:30", "25:00:00", "PT", "P",
			"+4915112345678", "89490200001234567890|8949020000123456789", "0|41000011112222333344445555666677778888999901",
			"2024-04-03T10:30:00|2024-04-03T10:30:00Z", "2024-04-03-01", "03 Jan 24", "Lot 3 Jan 2024", "2024-04-03T10:30:00+16:00",
		},
	} {
		for _, column := range columns {
			if got := classesOf(column).Type(); got != want {
				t.Errorf("%q: got %s, want %s", column, got, want)
			}
		}
	}
}

func TestRead(t *testing.T) {
	const misfit = "misfit"
	env := types.NewEnv()
	for _, c := range []struct {
		typ   *types.Type
		rules Rules
		reads map[string]string
	}{
		{types.TextType, Rules{Null: []string{"n/a"}}, map[string]string{"": "NULL", " a ": " a ", " n/a": "NULL"}},
		{types.TextType, Rules{KeepEmpty: true}, map[string]string{"": ""}},
		{types.Int8, Rules{}, map[string]string{" +7\n": "7", " ": "NULL", "007": misfit, "1.0": misfit}},
		{types.Int8, Rules{Lenient: true}, map[string]string{"007": "7", "x": misfit}},
		{types.Int2, Rules{}, map[string]string{"007": "7", "70000": misfit}},
		{types.Numeric, Rules{}, map[string]string{"-0.00": "0.00", "1.5E3": "1500", ".5": "0.5", "-INF": "-Infinity", "inf": misfit}},
		{types.Numeric, Rules{Format: "1.234,56 €"}, map[string]string{"-1.200,50 €": "-1200.50", "7": "7", "1.5": misfit, "€": misfit}},
		{types.Numeric, Rules{Format: "$1,234.56"}, map[string]string{"-$1,200.5": "-1200.5", "$-3": "-3", "1,50": misfit, "-$-3": misfit}},
		{types.Boolean, Rules{}, map[string]string{"1": "t", "false": "f", "yes": misfit}},
		{types.Boolean, Rules{Format: "ja/nein"}, map[string]string{"Ja": "t", "nein": "f", "true": misfit}},
		{types.Date, Rules{}, map[string]string{"2024-01-31-03:00": "2024-01-31", "-0044-03-15": "0044-03-15 BC", "2024-01-31T10:00:00": misfit}},
		{types.Date, Rules{Lenient: true}, map[string]string{"2024-01-31T23:00:00-03:00": "2024-01-31", "03/04/2024": misfit}},
		{types.Date, Rules{Format: "DD/MM/YYYY"}, map[string]string{
			"3/4/2024": "2024-04-03", "03/04": misfit, "03/04/24": misfit, "03/04/2024 10:00": misfit, "04/13/2024": misfit,
		}},
		{types.Date, Rules{Format: "YYYYMMDD"}, map[string]string{"20240403": "2024-04-03", "202404": misfit}},
		{types.Timestamp, Rules{}, map[string]string{
			"2024-01-31T24:00:00": "2024-02-01 00:00:00", "2024-06-01T09:15:00.1234567": "2024-06-01 09:15:00.123457",
			"9999-12-31T23:59:59.9999999": "9999-12-31 23:59:59.999999",
		}},
		{types.Timestamptz, Rules{}, map[string]string{
			"Wed, 3 Jan 24 9:00 EST": "2024-01-03 14:00:00+00", "2024-01-31 22:30:00 -0330": "2024-02-01 02:00:00+00", "2024-01-31T22:30:00": misfit,
		}},
		{types.Timestamptz, Rules{Format: "unix_ms"}, map[string]string{"1700000000500": "2023-11-14 22:13:20.5+00", "x": misfit}},
		{types.Timetz, Rules{}, map[string]string{"08:00:00 -0700": "08:00:00-07"}},
		{types.Interval, Rules{}, map[string]string{"-P1DT2H": "-1 days -02:00:00", "PT90S": "00:01:30"}},
		{types.Interval, Rules{Offset: true}, map[string]string{"2024-01-31T22:30:00-03:00": "-03:00:00", "2024-01-31": "NULL"}},
	} {
		reader, err := NewReader(c.typ, types.NoTypmod, c.rules)
		if err != nil {
			t.Fatal(err)
		}
		for text, want := range c.reads {
			got := misfit
			if value, fits := reader.Read(text, env); fits && value.IsNull() {
				got = "NULL"
			} else if fits {
				got, _ = c.typ.Text(value, env)
			}
			if got != want {
				t.Errorf("%q as %s with %+v: got %s, want %s", text, c.typ, c.rules, got, want)
			}
		}
	}
}

func TestSuggestFormat(t *testing.T) {
	for column, want := range map[string][]string{
		"03/04/2024":            {"DD/MM/YYYY", "MM/DD/YYYY"},
		"31.01.2024|01.02.2024": {"DD.MM.YYYY"},
		"1/31/24 9:00 PM":       {"MM/DD/YY HH12:MI AM"},
		"1.200,50|3":            {"1.234,56"},
		"1,200":                 {"1,234.56", "1.234,56"},
		"31/01/2024|01/31/2024": nil,
		"1.2.10":                nil,
	} {
		first, _, _ := strings.Cut(column, "|")
		if _, got, _ := SuggestFormat(classesOf(column), func(Class) string { return first }); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", column, got, want)
		}
	}
}

// FuzzRead holds that a column reads each text that its type could have been inferred from.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{"-1.5e3", "2024-04-03T10:30:00.5+02:00", "Wed, 03 Jan 2024 10:00 GMT", "20240131T080000Z", "-P1Y2DT3.5S", "31.01.2024"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		class, _ := Classify(text)
		SuggestFormat(SetOf(class), func(Class) string { return text })
		for _, typ := range Inferable {
			reader, _ := NewReader(typ, types.NoTypmod, Rules{})
			if _, fits := reader.Read(text, types.NewEnv()); fits != HeldBy(typ).Has(class) {
				t.Errorf("%q is of class %d, and fits %s: %v", text, class, typ, fits)
			}
			if reader, err := NewReader(typ, types.NoTypmod, Rules{Format: text}); err == nil {
				reader.Read(text, types.NewEnv())
			}
		}
	})
}
