package types

import (
	"bytes"
	"cmp"
	"strings"
	"testing"

	"xpg/internal/sqlerr"
)

// samples holds values as PostgreSQL prints them, in its ascending order; = joins equal ones.
var samples = map[*Type]string{
	Boolean: "f|t",
	Int2:    "-32768|-1|0|255|256|32767",
	Int8:    "-9223372036854775808|-257|-256|-2|-1|0|1|4294967296|9223372036854775807",
	Float4:  "-Infinity|-1.5|-0=0|1e-05|0.1|1e+06|Infinity|NaN",
	Float8:  "-1e+300|-0=0|5e-324|0.0001|100000000000000|1e+15|9.999999999999999e+22|NaN",
	Numeric: "-Infinity|-12345678901234567890123|-9223372036854775808|-10|-1.5=-1.50|-1|-0.001|0=0.00|0.00001|0.1|1=1.000|1.01|10000|" +
		"9223372036854775807|9223372036854775807.5|Infinity|NaN",
	TextType:       "|A|a|a |ab|é",
	Bpchar:         "a=a  |a b|b",
	Char:           `|a|\303`,
	Bytea:          `\x|\x00|\x0000|\x0001|\x01|\xff`,
	UUID:           "00000000-0000-0000-0000-000000000001|a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
	OID:            "0|16384|4294967295",
	Date:           "-infinity|4714-11-24 BC|0001-12-31 BC|0001-01-01|1999-12-31|2024-02-29|5874897-12-31|infinity",
	Time:           "00:00:00|00:00:00.000001|12:30:00.5|24:00:00",
	Timetz:         "00:00:00+15|12:00:00+02|10:00:00+00|10:00:00-05:30",
	Timestamp:      "-infinity|0044-03-15 12:00:00 BC|1999-12-31 23:59:59.999999|294276-12-31 23:59:59|infinity",
	Timestamptz:    "1970-01-01 00:00:00+00|2024-06-01 12:00:00.25+00",
	Interval:       "-1 years|-1 days +01:00:00|00:00:00|1 day=24:00:00|1 mon=30 days|1 year 2 mons 3 days 04:05:06.789",
	Inet:           "10.0.0.0/8|10.0.0.1|::1",
	JSONB:          `[]|null|""|"a"|-1|1=1.0|false|true|[2]|[1, 1]|{}|{"b": 1}|{"a": 1, "b": 1}`,
	Int4.Array:     "{}|{1}|{1,2}|{{1},{2}}|{1,NULL}|{2}|{NULL}",
	TextType.Array: `{""}|{"NULL"}|{"a \"b\\"}|{b,c}`,
}

// roundTrips checks that v survives each of its type's three encodings.
func roundTrips(t *testing.T, typ *Type, v Value) {
	t.Helper()
	env := NewEnv()
	want, err := typ.Text(v, env)
	if err != nil {
		t.Fatal(err)
	}
	check := func(form string, back Value, errs ...error) {
		t.Helper()
		if err := cmp.Or(errs...); err != nil {
			t.Fatalf("%s %q in %s form: %v", typ, want, form, err)
		}
		if got, err := typ.Text(back, env); got != want || err != nil {
			t.Errorf("%s %q came back from its %s form as %q, %v", typ, want, form, got, err)
		}
	}
	back, err := typ.Parse(want, NoTypmod, env)
	check("text", back, err)
	wire, errWrite := typ.AppendBinary(nil, v, env)
	back, err = typ.ParseBinary(wire, NoTypmod, env)
	check("binary", back, errWrite, err)
	stored, errWrite := typ.AppendStored(nil, v)
	back, rest, err := typ.ReadStored(string(stored) + "next")
	check("stored", back, errWrite, err)
	if rest != "next" {
		t.Errorf("reading %s %q left %q", typ, want, rest)
	}
}

func TestSamplesPrintRoundTripAndSort(t *testing.T) {
	for typ, list := range samples {
		var values []Value
		var ranks []int
		for rank, equal := range strings.Split(list, "|") {
			for text := range strings.SplitSeq(equal, "=") {
				v, err := typ.Parse(text, NoTypmod, NewEnv())
				if err != nil {
					t.Fatal(err)
				}
				if got, _ := typ.Text(v, NewEnv()); got != text {
					t.Errorf("%s %q prints as %q", typ, text, got)
				}
				roundTrips(t, typ, v)
				values, ranks = append(values, v), append(ranks, rank)
			}
		}
		for i, a := range values {
			for j, b := range values {
				want, keyA, keyB := cmp.Compare(ranks[i], ranks[j]), typ.AppendKey(nil, a), typ.AppendKey(nil, b)
				if cmp.Compare(typ.Compare(a, b), 0) != want || bytes.Compare(keyA, keyB) != want || want != 0 && bytes.HasPrefix(keyA, keyB) {
					t.Errorf("%s samples %d and %d: Compare gives %d and the keys are %x and %x; want order %d", typ, i, j, typ.Compare(a, b), keyA, keyB, want)
				}
			}
		}
	}
}

func TestRecordKeepsItsShapeInStorage(t *testing.T) {
	shape := &Shape{Names: []string{"id", "tags"}, Types: []*Type{Int4, TextType.Array}}
	stored, err := Record.AppendStored(nil, NewRecord(shape, []Value{Null, NewArray(TextType, []Value{Text("a b")})}))
	if err != nil {
		t.Fatal(err)
	}
	v, _, err := Record.ReadStored(string(stored))
	if err != nil {
		t.Fatal(err)
	}
	if text, _ := Record.Text(v, NewEnv()); text != `(,"{""a b""}")` || v.Record().Name(1) != "tags" {
		t.Errorf("got %s with fields %v", text, v.Record().Names)
	}
}

func TestCommonValuesNeedNoAllocation(t *testing.T) {
	env, buffer := NewEnv(), make([]byte, 0, 256)
	for typ, text := range map[*Type]string{
		Int4: "-12345", Numeric: "1234.50", Float8: "0.25", TextType: "abc", Date: "2024-02-29", Timestamptz: "2024-02-29 10:00:00+02",
	} {
		allocations := testing.AllocsPerRun(10, func() {
			v, err := typ.Parse(text, NoTypmod, env)
			if err != nil || typ.Compare(v, v) != 0 {
				t.Fatal(err)
			}
			if _, err := typ.AppendText(typ.AppendKey(buffer, v), v, env); err != nil {
				t.Fatal(err)
			}
		})
		if allocations > 0 {
			t.Errorf("%s allocates %v times", typ, allocations)
		}
	}
}

// FuzzInput gives every type's three decoders the same bytes. What text input accepts
// must round-trip, and what any of them refuses must have a SQLSTATE of its own.
func FuzzInput(f *testing.F) {
	fuzzed := []*Type{JSON, Int2Vector, LSN, Numeric.Array, Record}
	for _, typ := range All() {
		if samples[typ] != "" {
			fuzzed = append(fuzzed, typ)
		}
	}
	for i, typ := range fuzzed {
		for text := range strings.SplitSeq(samples[typ], "|") {
			f.Add(uint8(i), text)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, input string) {
		typ, env := fuzzed[int(which)%len(fuzzed)], NewEnv()
		_, _, errStored := typ.ReadStored(input)
		_, errBinary := typ.ParseBinary([]byte(input), NoTypmod, env)
		v, errText := typ.Parse(input, NoTypmod, env)
		for _, err := range []error{errStored, errBinary, errText} {
			if err != nil && sqlerr.From(err).Code == sqlerr.InternalError {
				t.Errorf("%s %q: %v", typ, input, err)
			}
		}
		if errText == nil && CheckUTF8(input) == nil {
			roundTrips(t, typ, v)
		}
	})
}
