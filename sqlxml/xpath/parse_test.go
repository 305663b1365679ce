package xpath

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"xpg/internal/sqlerr"
)

var prefixes = Namespaces{"p": "urn:p"}

var printed = map[string]string{
	" / child::a [ @n = \"2\" ] // b":             "/a[@n = '2']//b",
	"/descendant-or-self::node()/attribute::p:*":  "//@p:*",
	"self::node()/parent::node()/ancestor::*:x":   "./../ancestor::*:x",
	"(//a)[1]/text()|id('x')//comment()":          "(//a)[1]/text() | id('x')//comment()",
	"div div div":                                 "div div div",
	"* * *":                                       "* * *",
	"a-b - -c|d":                                  "a-b - -c | d",
	"(1+2)*3-(4-.5)":                              "(1 + 2) * 3 - (4 - 0.5)",
	"a or b and c<=d!=e":                          "a or b and c <= d != e",
	"(/) = text/node":                             "(/) = text/node",
	"processing-instruction ( 'x' )[last()][1e1]": "processing-instruction('x')[last()][10]",
	"has-words(.,\"it's\")":                       `has-words(., "it's")`,
}

func TestPrint(t *testing.T) {
	for text, want := range printed {
		if e, err := Parse(text, prefixes); err != nil || e.String() != want {
			t.Errorf("%s: got %v, %v; want %s", text, e, err, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":           "22000 empty",
		"//é[":       "42601 found the end at character 5",
		"/a/":        "42601 a name or a node test",
		"a[@b = 'x]": "42601 unterminated string at character 8",
		"side::a":    "42601 no axis",
		"a b":        "42601 an operator",
		"a/string()": "42601 cannot call",
		"nope(1)":    "42883 no function nope()",
		"count()":    "42883 too few",
		"count('a')": "42804 needs a node-set",
		"1 | a":      "42804 needs a node-set",
		"'a'[1]":     "42804 needs a node-set",
		"//q:a":      `42704 "q" is not declared at character 3`,
		"$v":         "42P02 $v",

		strings.Repeat("(", 100_000):  "54001 nesting",
		strings.Repeat("a|", 100_000): "54001 limit",
	} {
		_, err := Parse(text, prefixes)
		code, words, _ := strings.Cut(want, " ")
		if err == nil || string(sqlerr.From(err).Code) != code || !strings.Contains(err.Error(), words) {
			t.Errorf("%.20s: got %v, want %s", text, err, want)
		}
	}
}

func TestDefaultNamespaceIsForElements(t *testing.T) {
	e, err := Parse("a/@b", Namespaces{"": "urn:d"})
	if err != nil {
		t.Fatal(err)
	}
	if steps := e.(*Path).Steps; steps[0].Test.Space != "urn:d" || steps[1].Test.Space != "" {
		t.Errorf("got %#v", steps)
	}
}

func TestIsPositional(t *testing.T) {
	for text, want := range map[string]bool{"1": true, "count(a)": true, "position() > 1": true, "a[1]": false, "a[last()] = 1": false} {
		if e, err := Parse(text, nil); err != nil || IsPositional(e) != want {
			t.Errorf("%s: want %v; error %v", text, want, err)
		}
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]string{
		" 012.50\n": "12.5", "-.5": "-0.5", "5.": "5", "-0": "0", "0.1234567890123456789": "0.12345678901234568",
		"": "NaN", ".": "NaN", "+5": "NaN", "1e3": "NaN", "1.2.3": "NaN", "1000000000000000000000": "1000000000000000000000",
	} {
		if got := FormatNumber(ParseNumber(text)); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if got := FormatNumber(math.Inf(-1)); got != "-Infinity" {
		t.Errorf("got %s", got)
	}
}

// FuzzParse holds that whatever parses prints as text that parses to the same tree.
func FuzzParse(f *testing.F) {
	for text := range printed {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := Parse(text, prefixes)
		if err != nil {
			if sqlerr.From(err).Code == sqlerr.InternalError {
				t.Fatal(err)
			}
			return
		}
		if again, err := Parse(e.String(), prefixes); err != nil || !reflect.DeepEqual(e, again) {
			t.Fatalf("%q printed as %q, which gave %v, %v", text, e, again, err)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	for b.Loop() {
		if _, err := Parse("/site/people/person[@id = 'person0']/name/text()", nil); err != nil {
			b.Fatal(err)
		}
	}
}
