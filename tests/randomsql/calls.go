package randomsql

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Signature is a function or an operator, with the names of its argument types.
type Signature struct {
	Name string
	Args []string
	// Kind is pg_proc.prokind, or 'o' for an operator.
	Kind byte
}

var (
	smallIntegers = []string{"0", "1", "2", "3", "-1", "-2", "5", "7", "10", "12", "31", "100", "-45"}
	fractions     = []string{"0", "1", "-1", "2", "0.5", "-0.5", "2.5", "0.1", "10", "-7.25", "100", "1234.5678", "0.00123", "30", "NaN", "Infinity", "-Infinity"}
	bitStrings    = []string{"", "0", "1", "101", "011", "0110", "111100001", "x80000001", "xFFFFFFFFFFFFFFFE"}
	plainTexts    = []string{"", "a", "abc", "b", "Hello World", " pad  ", "a,b,,c", ",", "naïve café", "aXbxc", "it's", `a\b`, "12", "ab12cd345", "x\ny"}
	jsonTexts     = []string{
		`null`, `1.50`, `"a"`, `true`, `[]`, `{}`, `[1, "a", null, [2, 3], {"a": 1}]`, `{"a": 1, "b": {"c": [1, 2], "a": null}, "abc": "x\ny"}`,
		`["a", "b"]`, `{"b": 2, "a": [{"a": "é"}], "b": 3}`, `{"a": 1}`, `1e2`,
	}
	units = []string{
		"year", "quarter", "month", "week", "day", "hour", "minute", "second", "milliseconds", "microseconds", "decade", "century", "millennium",
		"dow", "isodow", "doy", "isoyear", "epoch", "julian", "timezone", "timezone_hour", "Days", "fortnight",
	}
	zones    = []string{"UTC", "Europe/Oslo", "America/New_York", "Asia/Kolkata", "PST", "CEST", "MSK", "CLT", "NZDT", "AMST", "UTC+3", "-08:00", "Australia/Lord_Howe", "Mars/Base"}
	patterns = []string{
		"a", "^a", `\d+`, "[a-c]+", "(a)(b)?", "", ".", `(\w+) (\w+)`, "b*", "l+?", "(", `\s*`, "a|ab|abc", "%a%", "a_c", "%", `\mc`, "[[:upper:]]",
		"i", "g", "gi", "n", `\1`, `[\&]`, ",", "x$", "(?i)hello", "a{2,}", `%#"b#"%`, "#",
	}
	datePictures = []string{
		"YYYY-MM-DD", "DD Mon YYYY HH12:MI:SS AM", "FMDay, FMDDth FMMonth", "IYYY-IW-ID", "YYYY Q WW W D DDD", "HH24:MI:SS.US", "MONTH mon DY day",
		`"Q"Q YY`, "J CC RM", "SSSS MS FF2", "Y,YYY BC", "TZ OF TZH:TZM", "YYYYMMDD",
	}
	numberPictures = []string{
		"999", "990.99", "FM999,999.00", "0000", "S9999.9", "9999MI", "9999PR", "L999G999D99", "9.99EEEE", "RN", "999th", "99V99", "FM9.999", "SG999", "B999.9", "PL999",
	}
)

// samples holds, for each type, values in text form: ordinary ones and the edges.
var samples = map[string][]string{
	"bool":    {"true", "false"},
	"int2":    append([]string{"32767", "-32768"}, smallIntegers...),
	"int4":    append([]string{"2024", "233", "59"}, smallIntegers...),
	"int8":    append([]string{"9223372036854775807", "-9223372036854775808", "3000000000"}, smallIntegers...),
	"float4":  append([]string{"3e38"}, fractions...),
	"float8":  append([]string{"1e100", "1e-100", "1e12"}, fractions...),
	"numeric": append([]string{"1.10", "0.000", "999.995", "12345678901234567890.123"}, fractions...),
	"text":    plainTexts, "varchar": plainTexts, "bpchar": plainTexts, "name": plainTexts,
	"bytea": {"", "a", "abc", `\x00ff10`, `\xc3a9`, "b"},
	"bit":   bitStrings, "varbit": bitStrings,
	"uuid":   {"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "00000000-0000-0000-0000-000000000000"},
	"date":   {"2024-02-29", "2023-01-31", "2021-01-03", "1999-12-31", "2000-01-01", "0044-03-15 BC", "1582-10-10", "infinity", "-infinity"},
	"time":   {"00:00", "12:00", "23:59:59.999999", "08:15:30.25", "24:00"},
	"timetz": {"00:00+00", "12:00-08", "08:15:30.25+05:30"},
	"timestamp": {
		"2024-02-29 12:34:56.789", "2023-01-31 00:00", "2023-03-26 02:30", "2023-10-29 02:30", "1999-12-31 23:59:59.999999", "1900-06-01 01:02:03",
		"0044-03-15 10:00 BC", "infinity", "-infinity",
	},
	"timestamptz": {"2024-02-29 12:34:56.789Z", "2023-01-31 00:00+05:30", "2023-03-26 00:30Z", "2023-10-29 01:30Z", "1969-12-31 23:59:59.5Z", "infinity"},
	"interval":    {"0", "1 day", "1 mon", "-1 mon", "36 hours", "1 year 2 mons 3 days 04:05:06.7", "-3 days +02:00", "15 min", "45 days", "-00:00:01.5", "120 years"},
	"json":        jsonTexts, "jsonb": jsonTexts,
	"jsonpath": {
		"$", "$.a", "$[*]", "$.*", "$.b.c[0]", "strict $.x", "$[*] ? (@ > 0)", "$.**", "$.size()", "$.a == 1", "$[last]", "$.type()", `$ ? (@.a == 1).b`, "$.a + 1",
		`$[*] ? (@ like_regex "^a")`, "$.keyvalue().key", "exists($.b)", "$[0 to 1]", "strict $[*]", "-$[0].abs()",
		"$.**{1 to 2}", "strict $.**{last}", "strict $.**.a", "$[*].double()", "$.a[*].a.type()", "strict $[1, 0 to last - 1]", "$[$[0]]", "$ * 2 / 3", "$ % 0",
		`$.* ? (@ starts with "x")`, `strict $ ? (@[*] > 0 || !(@.a != null))`, "($[*] > 0) is unknown", "$[*] ? (exists(@.a) && @.a <= $a)", "$.ceiling().floor()",
		`$.abc like_regex "X.Y" flag "is"`, "strict $.size()", `$.* == "a"`, "($.a > 0).type()", "+$[*]", "strict exists($.a)", "$[3][*] ? (@ >= 2.5)",
	},
	"_int4":   {"{}", "{1}", "{1,2,3}", "{3,NULL,1,3}", "{{1,2},{3,4}}", "[0:2]={5,7,2}"},
	"_text":   {"{}", "{a}", "{b,c}", "{b,c,0}", "{a,NULL}", "{0}", "{-1}", "{{a,1},{b,2}}", `{"x y",""}`},
	"_float8": {"{0.25,0.5,1}", "{0,NULL}", "{}"},
}

// textsByName gives the functions whose text arguments are a little language more of that language.
var textsByName = []struct {
	names string
	texts []string
}{
	{"date_trunc date_part extract", units},
	{"date_trunc timezone", zones},
	{"regexp_ like similar substring ~", patterns},
	{"to_char to_date to_timestamp", datePictures},
	{"to_char to_number", numberPictures},
	{"to_date to_timestamp to_number", []string{"2024-02-29", "05 Mar 2021 07:08:09 PM", "2023-52-7", "20230102", "1,234.50", "-12", "<5>", "13:14:15.16"}},
	{"encode decode convert", []string{"hex", "base64", "escape", "UTF8", "LATIN1", "YWJj", "00ff"}},
	{"format", []string{"%s", "%I.%L", "%2$s %1$s", "%5s|%-5s|", "%*s", "%%", "%z"}},
}

// Call returns a query that applies a function to sample values; ok is false if a type has no samples.
func (g *Generator) Call(f Signature) (sql string, ok bool) {
	element := pick(g, "int4", "text")
	argument := func(i int) string {
		typ := f.Args[i]
		switch typ {
		case "anyelement", "anynonarray", "anycompatible":
			typ = element
		case "anyarray", "anycompatiblearray":
			typ = "_" + element
		case "any":
			typ = pick(g, "int4", "text", "numeric", "bool", "timestamptz", "_text", "jsonb", "float8", "interval", "date")
		}
		ok = ok && samples[typ] != nil
		return g.sample(f.Name, typ)
	}
	row := func() []string {
		args := make([]string, len(f.Args))
		for i := range args {
			args[i] = argument(i)
		}
		return args
	}
	ok = true
	switch args := row(); {
	case f.Kind == 'o' && len(args) == 1:
		sql = fmt.Sprintf("SELECT %s (%s)", f.Name, args[0])
	case f.Kind == 'o':
		sql = fmt.Sprintf("SELECT %s %s %s", args[0], f.Name, args[1])
	case f.Name == "generate_series":
		sql = fmt.Sprintf("SELECT generate_series(%s) LIMIT 20", strings.Join(args, ", "))
	case f.Kind == 'a' && len(args) > 0:
		rows := []string{strings.Join(args, ", ")}
		for n := g.random.IntN(4); n > 0 && !strings.Contains(strings.Join(f.Args, " ")+" ", "any "); n-- {
			rows = append(rows, strings.Join(row(), ", "))
		}
		sql = fmt.Sprintf(`SELECT "%s"(%s) FROM (VALUES (%s)) v`, f.Name, strings.Join([]string{"column1", "column2"}[:len(args)], ", "), strings.Join(rows, "), ("))
	default:
		sql = fmt.Sprintf(`SELECT "%s"(%s)`, f.Name, strings.Join(args, ", "))
	}
	return sql, ok
}

// SampledTypes names the types that have sample values.
func SampledTypes() []string { return slices.Sorted(maps.Keys(samples)) }

// Cast returns a query that casts a sample value of one type to another.
func (g *Generator) Cast(from, to string) string {
	return fmt.Sprintf(`SELECT %s::"%s"`, g.sample("", from), to)
}

func (g *Generator) sample(function, typ string) string {
	values := samples[typ]
	if values == nil || g.chance(3) {
		return `NULL::"` + typ + `"`
	}
	if typ == "text" {
		var languages [][]string
		for _, family := range textsByName {
			for name := range strings.FieldsSeq(family.names) {
				if strings.Contains(function, name) {
					languages = append(languages, family.texts)
				}
			}
		}
		if languages != nil && g.chance(65) {
			values = pick(g, languages...)
		}
	}
	return fmt.Sprintf(`'%s'::"%s"`, strings.ReplaceAll(pick(g, values...), "'", "''"), typ)
}
