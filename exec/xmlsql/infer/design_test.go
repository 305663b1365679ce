package infer

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
)

func TestKinds(t *testing.T) {
	for want, columns := range map[string][]string{
		"bigint":                      {"7|-12|0", "9223372036854775807"},
		"numeric":                     {"1.50|7", "9223372036854775808", "-0.5"},
		"boolean":                     {"true|false"},
		"date":                        {"2024-02-29"},
		"timestamp without time zone": {"2024-04-03T10:30:00|2024-04-03 10:30:00.25"},
		"timestamp with time zone":    {"2024-04-03T10:30:00Z|2024-04-03T10:30:00+02:00"},
		"text": {
			"007", "1,50", "03/04/2024", "+7", " 7", "7|", ".5", "5.", "1e3", "-0", "-0.00", "-", "TRUE", "true|1", "2023-02-29", "0000-01-01",
			"2024-04-03|2024-04-03T10:30:00", "2024-04-03T10:30:00|2024-04-03T10:30:00Z", "2024-04-03T10:30:00.1234567", "2024-04-03T24:00:00",
		},
	} {
		for _, column := range columns {
			fitting := kinds(anyKind)
			for value := range strings.SplitSeq(column, "|") {
				fitting &= kindsOf(value)
			}
			if got := fitting.sqlType().String(); got != want {
				t.Errorf("%s: got %s, want %s", column, got, want)
			}
		}
	}
}

func TestDesign(t *testing.T) {
	for document, want := range map[string][]string{
		`<o id="1"><i>a</i><i>b</i><At><City>x</City><zip n="1"/></At><gift/></o>`: {
			"/o: id bigint @id, at_city text At/City, at_zip_n bigint At/zip/@n, gift text gift", "//i: value text .",
		},
		`<s><h>1</h><s><h>2</h></s></s>`:             {"//s: h bigint h"},
		`<r><p k="1">a <b>b</b></p></r>`:             {"/r: p text p, p_k bigint p/@k"},
		`<r value="1" _id="2" a-b="3" a.b="4">x</r>`: {"/r: value text ., value_2 bigint @value, _id_2 bigint @_id, a_b bigint @a-b, a_b_2 bigint @a.b"},
		`<r xmlns="u" xml:lang="en"><a>1</a></r>`:    {"/n1:r: lang text @xml:lang, a bigint n1:a"},
		`<r><v>1</v><v><w>2</w></v></r>`:             {"/r: ", "//v: value bigint self::*[not(*)], w bigint w"},
	} {
		tree, code, err := ingest.ParseTree(document, xmltext.Document)
		if err != nil {
			t.Fatal(err)
		}
		var survey Survey
		reader := tree.NewReader()
		if err := survey.Add(reader, reader.Node(code), nil); err != nil {
			t.Fatal(err)
		}
		views, err := survey.Design(false, nil)
		var got []string
		for _, view := range views {
			var columns []string
			for _, c := range view.Columns[3:] {
				columns = append(columns, fmt.Sprint(c.Name, " ", c.Type, " ", c.Path))
			}
			got = append(got, view.RowPath+": "+strings.Join(columns, ", "))
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s:\n got %q, %v\nwant %q", document, got, err, want)
		}
	}
}

func TestLongNamesGetASuffix(t *testing.T) {
	names, long := Names{}, strings.Repeat("é", 40)
	if first, second := names.Take(long), names.Take(long); first == second || len(first) > maxIdentifier || !strings.HasSuffix(second, "é_3") {
		t.Errorf("got %s and %s", first, second)
	}
}
