package xmlsql

import (
	"strings"
	"testing"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore"
	"xpg/nativestore/storetest"
)

func TestAPathAnswersAlikeForTextAndForStoredDocuments(t *testing.T) {
	text := `<r xmlns:p="urn:p"><a k="x&amp;y">1 &lt; 2</a><p:b/>` + strings.Repeat("<c>padding</c>", 2000) + "</r>"
	host, store := Host{Env: types.NewEnv()}, storetest.Open(t, nativestore.Options{})
	code := store.Add(text)[0]
	parsed, err := types.XML.Parse(text, types.NoTypmod, host.Env)
	storetest.Must(t, err)
	for source, want := range map[string]string{
		"/r/a/@k":       "{x&amp;y}",
		"r/a/text()":    `{"1 &lt; 2"}`,
		"/r/*[2]":       `{"<p:b xmlns:p=\"urn:p\"/>"}`,
		"count(//c)":    "{2000}",
		"boolean(//no)": "{false}",
		"//no":          "{}",
	} {
		for form, document := range map[string]types.Value{"text": parsed, "stored": types.XMLNode(store.Column(), uint64(code))} {
			path, err := NewPath(host, source, nil)
			storetest.Must(t, err)
			matches, err := path.Matches(document)
			storetest.Must(t, err)
			if got, err := types.XML.Array.Text(matches, host.Env); err != nil || got != want {
				t.Errorf("%s on the %s document: got %s, want %s (error %v)", source, form, got, want, err)
			}
			path.close()
		}
	}
}

func TestACallKeepsItsPathWhileTheTextStaysTheSame(t *testing.T) {
	call := &Call{Host: Host{Env: types.NewEnv()}}
	defer call.Close()
	pathOf := func(text string) *Path {
		path, err := call.Path([]types.Value{types.Text(text), types.Null})
		storetest.Must(t, err)
		return path
	}
	first, again, other := pathOf("/a"), pathOf("/a"), pathOf("/b")
	if first != again || first == other {
		t.Errorf("got paths %p, %p and %p", first, again, other)
	}
}

func TestNamespacesComeInPairsWithoutNulls(t *testing.T) {
	for text, want := range map[string]string{"{{p,urn:p}}": "urn:p", "{p,urn:p}": "22000", "{{p,NULL}}": "22004"} {
		array, err := types.TextType.Array.Parse(text, types.NoTypmod, nil)
		storetest.Must(t, err)
		namespaces, err := NamespacesOf(array)
		got := namespaces["p"]
		if err != nil {
			got = string(sqlerr.From(err).Code)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
