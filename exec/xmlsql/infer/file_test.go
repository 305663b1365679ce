package infer

import (
	"testing"

	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
)

func TestRewriteNames(t *testing.T) {
	for path, want := range map[string]string{
		"a/p:b/@c":                         "<a>/<p:b>/@<@c>",
		"div div div * p:* | *:x":          "<div> div <div> * <p:*> | *:x",
		"count(a[. = 'b' or @c]) - 1.5":    "count(<a>[. = 'b' or @<@c>]) - 1.5",
		"attribute::a.b | ancestor::c-d/*": "attribute::<@a.b> | ancestor::<c-d>/*",
	} {
		got := rewriteNames(path, func(test nameTest) string {
			name := test.local
			if test.prefix != "" {
				name = test.prefix + ":" + name
			}
			if test.isAttribute {
				name = "@" + name
			}
			return "<" + name + ">"
		})
		if got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}

// FuzzDesign holds that a design which is accepted gives views that print as one which is accepted again.
func FuzzDesign(f *testing.F) {
	f.Add(`view = [{ rows = "e", name = "x", null = ["-"], columns = [{ path = "@a", type = "date", format = "DD.MM.YYYY" }, { path = "p:b[1]" }] }]`)
	f.Add(`view = [{ rows = "/r/*[@a]", parents = ["r"], namespaces = { q = ["u", "v"] }, pairs = [{ element = "q:*", name = "@k" }] }]`)
	tree, code, err := ingest.ParseTree(`<r xmlns:p="u"><e a="1"><p:b>x</p:b></e><e/></r>`, xmltext.Document)
	if err != nil {
		f.Fatal(err)
	}
	survey, reader := &Survey{}, tree.NewReader()
	if err := survey.Add(reader, reader.Node(code), nil); err != nil {
		f.Fatal(err)
	}
	design := func(text string) ([]*View, error) {
		given, err := Parse(text)
		if err != nil {
			return nil, err
		}
		noRows := func(func(string) string, func([]types.Value)) error { return nil }
		return Design(Request{Survey: survey, Table: "t", Taken: Names{}, Given: given, Probe: noRows})
	}
	f.Fuzz(func(t *testing.T, text string) {
		views, err := design(text)
		if err != nil {
			return
		}
		for _, view := range views {
			view.Query("t", "doc", nil, nil)
		}
		if _, err := design(Print(views)); err != nil {
			t.Errorf("%v in\n%s", err, Print(views))
		}
	})
}
