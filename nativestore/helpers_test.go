package nativestore

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"xpg/internal/xmltext"
)

const (
	testSpace  SpaceID  = 1
	testColumn ColumnID = 2
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// testStore is a store that is checked whenever it closes.
type testStore struct {
	*Store
	t testing.TB
}

func openStore(t testing.TB, options Options) *testStore {
	t.Helper()
	options.NoSync = true
	store, err := Open(t.TempDir(), options)
	must(t, err)
	s := &testStore{store, t}
	t.Cleanup(s.close)
	return s
}

func (s *testStore) close() {
	if err := s.Check(context.Background()); err != nil {
		s.t.Error(err)
	}
	must(s.t, s.Close())
}

func (s *testStore) reopen() {
	s.close()
	var err error
	s.Store, err = Open(s.dir, s.options)
	must(s.t, err)
}

// add commits documents, and returns their codes.
func (s *testStore) add(texts ...string) (codes []Code) {
	txn := s.Begin(ReadCommitted)
	for i, text := range texts {
		code, err := txn.AddDocument(testColumn, uint64(i), strings.NewReader(text), xmltext.Content)
		must(s.t, err)
		codes = append(codes, code)
	}
	must(s.t, txn.Commit())
	return codes
}

// column returns the latest commit's, which lasts until the next.
func (s *testStore) column() *Tree {
	latest := s.pin(nil)
	defer s.unpin(latest)
	return s.columnIn(latest, testColumn)
}

func columnOf(t testing.TB, view *View) *Tree {
	t.Helper()
	tree, err := view.Column(testColumn)
	must(t, err)
	return tree
}

func textOf(t testing.TB, tree *Tree, code Code) string {
	t.Helper()
	text, err := tree.AppendXML(nil, uint64(code))
	must(t, err)
	return string(text)
}

// generator makes XML in all the spellings that a store must keep.
type generator struct {
	*rand.Rand
	hasDoctype bool
}

func newGenerator(seed int) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

const testDoctype = `<!DOCTYPE a [<!ENTITY t "plain text"><!ENTITY none ""><!ENTITY one "<b k='1'/>">
<!ENTITY mix "in<c>side &t;</c><!--e-->&one;out]]"><!ATTLIST b id ID #IMPLIED>]>`

func (g *generator) document(size int) string {
	prolog := g.pick("", "", `<?xml version="1.0"?>`, "<?xml version='1.0' encoding='UTF-8'?>\r\n") + g.pick("", "", "<!--top-->\n", "<?t top?>")
	if g.hasDoctype = g.IntN(3) == 0; g.hasDoctype {
		prolog += testDoctype + g.pick("", "\n")
	}
	return prolog + g.element(size, ` xmlns:p="urn:p"`) + g.pick("", "\n", "\n<!--end--> ")
}

func (g *generator) element(size int, attributes string) string {
	name := g.pick("a", "a", "b", "b", "c", "p:d")
	for _, attribute := range []string{"k", "id", "p:k", "xmlns"} {
		if g.IntN(2+2*len(attribute)) == 0 {
			quote := g.pick(`"`, `"`, "'")
			value := g.pick("1", "x", "2.5", "gold", "a&amp;b", "&#65;\tb", "a>b", "urn:p", "")
			attributes += g.pick(" ", " ", "\n  ") + attribute + g.pick("=", "=", " = ") + quote + value + quote
		}
	}
	tag := "<" + name + attributes + g.pick("", "", "", " ")
	if size <= 1 && g.IntN(4) == 0 {
		return tag + "/>"
	}
	return tag + ">" + g.content(size-1) + "</" + name + g.pick("", "", "", "\n") + ">"
}

func (g *generator) content(size int) string {
	var content strings.Builder
	for size > 0 {
		inner := 1 + g.IntN(2)*g.IntN(size)
		content.WriteString(g.text() + g.element(inner, ""))
		size -= inner
	}
	return content.String() + g.text()
}

func (g *generator) text() string {
	switch choice := g.IntN(40); {
	case choice < 12:
		return ""
	case choice < 16 && g.hasDoctype:
		return g.pick("", "x") + g.pick("&t;", "&none;", "&one;", "&mix;", "&one;&mix;") + g.pick("", "y")
	case choice == 16:
		return strings.Repeat(g.pick("long text ", "é&amp;\r\n", "<![CDATA[ <a> ]]>", "0"), 1+g.IntN(80))
	case choice < 22:
		return fmt.Sprint(g.IntN(100))
	}
	return g.pick("\n  ", " ", "gold", "go", "ld", " Silver and gold ", "金银", "a &lt; b", "> ", "x]]", "&#233;", "\r", "\r\n", "<![CDATA[<&]]>",
		"<![CDATA[]]>", "<!--c-->", "x<!--\r\n-->y", "<?t  x ?>", "<?t?>")
}

// describe lists the nodes of a document, by way of most of a Reader's moves.
func describe(t testing.TB, tree *Tree, code Code) string {
	t.Helper()
	var text strings.Builder
	r := tree.NewReader()
	var walk func(Node)
	walk = func(n Node) {
		fmt.Fprintf(&text, "%d %v %q %v %q\n", n.Depth(), *tree.Name(n.Name()), n.Prefix(), n.IsID(), r.StringValue(n))
		var previous Code
		for child := r.FirstChild(n); child.Exists(); child = r.NextSibling(child) {
			if r.Parent(child).Start() != n.Start() || r.AncestorAt(child, 0).Start() != code {
				t.Fatalf("the node at %d has the wrong ancestors", child.Start())
			}
			if before := r.PrevSibling(child); before.Exists() != (previous != 0) || before.Exists() && before.Start() != previous {
				t.Fatalf("the node at %d follows the wrong sibling", child.Start())
			}
			if walk(child); !child.InStartTag() {
				previous = child.Start()
			}
		}
	}
	walk(r.Node(code))
	must(t, r.Err())
	return text.String()
}

// expectDocument compares a stored document with a text: its spelling, and its
// nodes with those of a fresh parse.
func expectDocument(t testing.TB, tree *Tree, code Code, want string) {
	t.Helper()
	if got := textOf(t, tree, code); got != want {
		t.Fatalf("got  %q\nwant %q", got, want)
	}
	parsed, start, err := ParseTree(want, xmltext.Content)
	if err != nil {
		t.Fatalf("%v in %q", err, want)
	}
	if got, fresh := describe(t, tree, code), describe(t, parsed, start); got != fresh {
		t.Fatalf("the nodes of %q are\n%s\nand should be\n%s", want, got, fresh)
	}
}
