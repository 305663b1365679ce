package twig_test

import (
	"strings"
	"testing"

	"xpg/catalog/schemagraph"
	"xpg/nativestore"
	"xpg/nativestore/storetest"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// shopGraph has name under person and item, a note of mixed content, and parts that nest.
func shopGraph(t *testing.T) *schemagraph.Graph {
	store := storetest.Open(t, nativestore.Options{})
	store.Add("<shop><people>" + strings.Repeat(`<person id="p"><name>n</name><home><city>c</city></home></person>`, 20) + "</people><items>" +
		strings.Repeat("<item><name>n</name><price>1</price><note>a<b/></note><part><part><size/></part></part></item>", 40) + "</items></shop>")
	graph, err := schemagraph.Of(store.Column())
	storetest.Must(t, err)
	return graph
}

func parsePath(t *testing.T, text string) *xpath.Path {
	e, err := xpath.Parse(text, nil)
	storetest.Must(t, err)
	return e.(*xpath.Path)
}

func TestRulesAndTheirNearMisses(t *testing.T) {
	graph := shopGraph(t)
	for _, test := range []struct {
		path        string
		off         twig.Switches
		want, rules string
	}{
		{path: "/shop/people/person/home/city", want: "//city", rules: "shorten"},
		{path: "/shop/people/person/home/city", off: twig.Switches{NoShorten: true}, want: "//city", rules: "complement"},
		{path: "/shop/people/person/home/city", off: twig.Switches{NoShorten: true, NoComplement: true}, want: "/shop/people/person/home/city"},
		{path: "/shop/people/person[@id]/home", want: "//person[@id]/home", rules: "shorten"},
		{path: "/shop[items]/people/person", want: "/shop[items]//person", rules: "complement"},
		{path: "//item/name", want: "//name[on 1 of 2 paths]", rules: "complement"},
		{path: "//item/name", off: twig.Switches{NoComplement: true}, want: "//item/name"},
		{path: "//item/part", want: "//part[on 1 of 2 paths]", rules: "complement"},
		{path: "//person[home/city]", want: "//person[home/city]", rules: "shorten predicates"},
		{path: "//part[part/size]", off: twig.Switches{NoComplement: true}, want: "//part[part/size]"},
		{path: "//part[size]/part/size", want: "//part[size]/part[on 1 of 2 paths]/size", rules: "complement"},
		{path: "//item[contains(name, 'n')][price]", want: "//item[price][contains(name, 'n')]", rules: "reorder"},
		{path: "//item[not(city)]", want: "//item"},
	} {
		pattern := twig.Build(parsePath(t, test.path), nil, graph)
		pattern.Rewrite(test.off)
		if rules := strings.Join(pattern.Applied, ", "); pattern.String() != test.want || rules != test.rules {
			t.Errorf("%s with %+v: got %s by %q, want %s by %q", test.path, test.off, pattern, rules, test.want, test.rules)
		}
	}
}

func TestWhatTheGraphAloneDecides(t *testing.T) {
	graph := shopGraph(t)
	type verdict struct{ empty, counted, separable bool }
	for path, want := range map[string]verdict{
		"//item/name":                 {counted: true, separable: true},
		"//item[price]":               {separable: true},
		"//item/name/text()":          {separable: true},
		"//part/text()":               {},
		"//name/ancestor::item":       {},
		"//item/following-sibling::*": {},
		"/shop/item":                  {empty: true},
		"//person[price]":             {empty: true},
	} {
		pattern := twig.Build(parsePath(t, path), nil, graph)
		got := verdict{empty: true}
		if !pattern.IsEmpty {
			got = verdict{counted: pattern.IsCounted(twig.Switches{}), separable: pattern.IsSeparable()}
		}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", path, got, want)
		}
	}
	if pattern := twig.Build(parsePath(t, "/comment()"), nil, graph); pattern != nil {
		t.Errorf("joins claim to take %s", pattern)
	}
}

// valueTests lists what an index could be asked about a step's conditions.
func valueTests(step *twig.Step) (tests []string) {
	for _, condition := range step.Conditions {
		if condition.Value != nil {
			tests = append(tests, step.Label()+" "+condition.Value.String())
		}
		if condition.Branch != nil {
			tests = append(tests, valueTests(condition.Branch)...)
		}
	}
	return tests
}

func TestWhatAnIndexMayBeAsked(t *testing.T) {
	graph := shopGraph(t)
	for path, want := range map[string]string{
		"//person[@id = 'p']":               "@id = 'p'",
		"//item[3 > price]":                 "price <= 3",
		"//item[price != 3]":                "",
		"//item[note = 'a']":                "",
		"//item[has-words(note, 'a')]":      "note has words 'a'",
		"//item[starts-with(name, 'n')]":    "name starts with 'n'",
		"//item[name = 'a' or name = 'b']":  "name in 2 values",
		"//item[name = 'a' or price = '1']": "",
		"//item[name = //person/name]":      "name = //person/name",
	} {
		if got := strings.Join(valueTests(twig.Build(parsePath(t, path), nil, graph).Target()), "; "); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
	hint := twig.Hint{Path: parsePath(t, "home/city"), Test: twig.ValueTest{Kind: twig.Equals, Text: "c"}}
	hinted := twig.Build(parsePath(t, "//person"), []twig.Hint{hint}, graph)
	if got := valueTests(hinted.Target()); len(got) != 1 || got[0] != "city = 'c'" || hinted.String() != "//person" {
		t.Errorf("a hint gives %s, with the tests %q", hinted, got)
	}
}
