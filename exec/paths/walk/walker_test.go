package walk

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
	"xpg/sqlxml/xpath"
	"xpg/sqlxml/xpath/xpathtest"
)

func open(t testing.TB, document string, interrupted func() error) (*Walker, Node) {
	tree, code, err := ingest.ParseTree(document, xmltext.Document)
	if err != nil {
		t.Fatal(err)
	}
	w, reader := New(interrupted), tree.NewReader()
	w.Use(reader, record.Node{})
	return w, At(reader.Node(code))
}

func compile(t testing.TB, w *Walker, text string) *Expr {
	e, err := xpath.Parse(text, xpath.Namespaces{xpathtest.Prefix: xpathtest.Namespace})
	if err != nil {
		t.Fatal(text, err)
	}
	return w.Compile(e)
}

// answer describes a result in a way that does not depend on codes.
func answer(e *Expr, context Node) string {
	if e.Type() != xpath.NodeSet {
		return e.Text(context)
	}
	var parts []string
	for _, n := range e.Nodes(context) {
		parts = append(parts, e.w.qualifiedName(n)+"="+e.w.StringValue(n))
	}
	return strings.Join(parts, " ")
}

// These are the parts of the standard and the extensions that PostgreSQL cannot judge.
func TestBeyondPostgreSQL(t *testing.T) {
	w, root := open(t, `<r xmlns:p="urn:n"><p:a k="1"><b>Gold, silver</b></p:a><a>x<![CDATA[y]]>z</a></r>`, nil)
	for text, want := range map[string]string{
		"//*:a":                               "p:a=Gold, silver a=xyz",
		"count(/r/a/text())":                  "1",
		"//@k/following::*":                   "b=Gold, silver a=xyz",
		"//*[has-words(b, 'SILVER gold')]/@k": "k=1",
		"has-words(//b, 'gold lead')":         "false",
		"node-path(//@k)":                     "/r/a/@k",
		"node-id(//b) > node-id(//@k)":        "true",
		"count(//namespace::p/parent::*)":     "4",
		"concat(1 div 3, ' ', number('1e3'))": "0.3333333333333333 NaN",
		"concat(1 div round(-0.2), 1e21)":     "-Infinity1000000000000000000000",
	} {
		if got := answer(compile(t, w, text), root); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

// A compiled expression remembers things between context nodes; a fresh one cannot.
func TestMemoryChangesNoAnswer(t *testing.T) {
	for seed := range uint64(12) {
		g := xpathtest.New(seed)
		w, root := open(t, g.Document(60), nil)
		contexts := slices.Clone(compile(t, w, "//node() | //@k").Nodes(root))
		for range 60 {
			text := g.Relative()
			warm := compile(t, w, text)
			for _, n := range contexts {
				if got, want := answer(warm, n), answer(compile(t, w, text), n); got != want {
					t.Fatalf("seed %d, %s at %s: got %q, want %q", seed, text, w.pathOf(n), got, want)
				}
				if warm.Type() == xpath.NodeSet {
					nodes := slices.Clone(warm.Nodes(n))
					if warm.Count(n) != len(nodes) || warm.First(n) != firstOf(nodes) || warm.Boolean(n) != (len(nodes) > 0) {
						t.Fatalf("seed %d, %s at %s: the shortcuts disagree with %d nodes", seed, text, w.pathOf(n), len(nodes))
					}
				}
			}
		}
	}
}

// Each path is asked in a form that has a shortcut, and in parentheses, which have none.
func TestLongAxesAgreeWithThePlainForm(t *testing.T) {
	g := xpathtest.New(3)
	deep := strings.Repeat(`<a k="2"><b k="1"/><c>`, shallow) + g.Document(40) + strings.Repeat(`</c><b k="3">2</b></a>`, shallow)
	w, root := open(t, "<r>"+deep+strings.Repeat(`<b k="0.1">7</b><a k="0.7"/>`, 10)+g.Document(40)+"</r>", nil)
	contexts := slices.Clone(compile(t, w, "//node() | //@k").Nodes(root))
	contexts = append(contexts, contexts[len(contexts)/2], contexts[9], contexts[len(contexts)/3])
	for axis := xpath.Descendant; axis <= xpath.Preceding; axis++ {
		for _, form := range []string{
			"boolean(%s/b)", "%s/@k = 2", "'2' != %s/@k", "@k < %s/@k", "@k >= %s", "@k = %s/@k", "@k != %s/@k", "count(%s/@*)", "count(%s)", "sum(%s/@k)",
			"node-id((%s)[1])", "node-id((%s)[last()])", "node-id((%s)[@k][position() > 1][2])", "count(%s | . | //b)",
		} {
			step := axis.String() + "::*"
			quick, plain := compile(t, w, fmt.Sprintf(form, step)), compile(t, w, fmt.Sprintf(form, "(ancestor-or-self::node()[1]/"+step+")[true()]"))
			for _, n := range contexts {
				if got, want := quick.Text(n), plain.Text(n); got != want {
					t.Fatalf("%s at %s: got %s, want %s", fmt.Sprintf(form, step), w.pathOf(n), got, want)
				}
			}
		}
	}
	for _, text := range []string{"ancestor::a", "ancestor-or-self::node()[3]", "ancestor::*[@k][last()]", "preceding::*[3]", "preceding::a[last()]", "namespace::*"} {
		warm := compile(t, w, text)
		for _, n := range contexts {
			if !slices.Equal(warm.Nodes(n), compile(t, w, text).Nodes(n)) {
				t.Fatalf("%s at %s depends on the node before", text, w.pathOf(n))
			}
		}
	}
}

func TestStepFromASetIsTheUnionOfItsParts(t *testing.T) {
	w, root := open(t, xpathtest.New(1).Document(400), nil)
	for axis := xpath.Child; axis <= xpath.Preceding; axis++ {
		for _, test := range []string{"node()", "a", "*[2]", "b[last()]", "a[position() > 1]", "*[position() < last() - 1]", "node()[position() mod 67 = 2]", "*[position() mod 2 = 0]"} {
			const from = "(//b | //c/@* | //d/text() | //d/namespace::*)"
			step := axis.String() + "::" + test
			var want []Node
			for _, n := range compile(t, w, from).Nodes(root) {
				want = append(want, compile(t, w, step).Nodes(n)...)
			}
			if got, want := compile(t, w, from+"/"+step).Nodes(root), inOrder(want); !slices.Equal(got, want) {
				t.Errorf("%s: got %d nodes, want %d", step, len(got), len(want))
			}
		}
	}
}

func TestElementAsDocumentIsLikeItsCopy(t *testing.T) {
	g := xpathtest.New(2)
	w, root := open(t, g.Document(150), nil)
	for _, top := range slices.Clone(compile(t, w, "//a[*]").Nodes(root)) {
		copied, copiedRoot := open(t, serialize.NormalizedText(&w.reader.Reader, top.stored), nil)
		w.Use(w.reader, top.stored)
		for range 100 {
			text := g.Expression()
			if got, want := answer(compile(t, w, text), RootOf(top.stored)), answer(compile(t, copied, text), copiedRoot); got != want {
				t.Fatalf("%s: got %q, want %q", text, got, want)
			}
		}
	}
}

// Work is counted in polls, so that the test does not depend on the clock.
func TestNoQuadraticWork(t *testing.T) {
	const size = 5000
	var wide strings.Builder
	for i := range size {
		fmt.Fprintf(&wide, `<i k="%d" to="%d">some text</i>`, i, 2*i)
	}
	siblings, deep := "<r>"+wide.String()+"<z/></r>", strings.Repeat("<a><b/>", size)+strings.Repeat("</a>", size)
	for text, want := range map[string]int{
		"//i/following-sibling::i":                        size - 1,
		"//i/preceding::*":                                size - 1,
		"//i/following-sibling::*[last()]":                1,
		"//i/preceding-sibling::i[1]":                     size - 1,
		"//i/following::i[position() > 1]":                size - 2,
		"//i[following-sibling::*[self::z]]":              size,
		"//i[count(preceding-sibling::i) = 7]":            1,
		"//i[not(@k = preceding-sibling::i/@to)]":         size/2 + 1,
		"//i[@k = following::i/@to]":                      0,
		"//i[@k = //i/@to]":                               size / 2,
		"//i[@k = ../i/@to]":                              size / 2,
		"//i[not(@k < ../i/@k)]":                          1,
		"//i[@k = count(//i) - 1]":                        1,
		"//i[@k = ancestor::r/*[last() - 1]/@k]":          1,
		"//i[following-sibling::i/@k = 3]":                3,
		"//i[following-sibling::i/following-sibling::y]":  0,
		"//i[not(@k < following-sibling::i/@k)]":          1,
		"//i[not(@k < preceding::i/@k)]":                  size,
		"//i[@k != following-sibling::i/@k]":              size - 1,
		"//i[sum(preceding-sibling::i/@k) = 6]":           1,
		"//i[count(following::i/@*) = 6]":                 1,
		"//i[(preceding-sibling::i)[last()]/@k = 7]":      1,
		"//i[(following::i)[2]/@k = 7]":                   1,
		"//i/following-sibling::i[position() mod 2 = 0]":  size - 2,
		"//i/preceding-sibling::i[position() mod 7 = 3]":  size - 3,
		"//i[following-sibling::i[position() mod 2 = 0]]": size - 2,
		"//i[count(. | //i) = 5000]":                      size,
		"//i[count(//i | .. | @k) = 5002]":                size,
		"//i[string-length(..) > 1]":                      size,
		"//i[contains(normalize-space(..), 'texts')]":     size,
		"//a/preceding::a[1]":                             0,
		"//b/preceding::*[1]":                             size - 1,
		"//b/namespace::*":                                size,
		"//b[count(ancestor::a) = 70]":                    1,
		"//b/ancestor::a[last()]":                         1,
		"//b[ancestor::a/@k = 1]":                         0,
		"//a[.//b[last()] = 'x']":                         0,
		"//a//b":                                          size,
		"//b/ancestor::a":                                 size,
		"//a[count(.//b) = 3]":                            1,
		"//a/descendant::b[last()]":                       1,
	} {
		document, polls := siblings, 0
		if !strings.HasPrefix(text, "//i") {
			document = deep
		}
		w, root := open(t, document, func() error { polls++; return nil })
		if got := compile(t, w, text).Count(root); got != want || polls > size/10 {
			t.Errorf("%s: got %d nodes, want %d; %d polls", text, got, want, polls)
		}
	}
}

func TestALongPathNeedsNoMoreMemoryThanAShortOne(t *testing.T) {
	const depth, steps = 1000, 300
	w, root := open(t, strings.Repeat("<a>", depth)+strings.Repeat("</a>", depth), nil)
	if got := compile(t, w, strings.Repeat("//a", steps)).Count(root); got != depth-steps+1 || w.bufferBytes > 100*depth {
		t.Errorf("got %d nodes, in %d bytes", got, w.bufferBytes)
	}
}

func TestNamespacesInScope(t *testing.T) {
	w, root := open(t, `<r xmlns:p="1"><a xmlns:q="2" xmlns="d"><b xmlns:p="3"><c xmlns=""/></b><b/></a><e/></r>`, nil)
	const xml = "xml=" + xmltext.XMLNamespace
	want := []string{xml + " p=1", xml + " p=1 =d q=2", xml + " =d q=2 p=3", xml + " q=2 p=3", xml + " p=1 =d q=2", xml + " p=1"}
	elements, axis := compile(t, w, "//*").Nodes(root), compile(t, w, "namespace::*")
	for _, i := range []int{0, 1, 2, 3, 4, 5, 3, 0, 4, 2} {
		if got := answer(axis, elements[i]); got != want[i] {
			t.Errorf("element %d: got %q, want %q", i, got, want[i])
		}
	}
}

func TestTheStartOfALongValueIsNotTakenForAllOfIt(t *testing.T) {
	padding := strings.Repeat("<e/>", 20_000)
	w, root := open(t, "<r>ab"+padding+"cd"+padding+"ef</r>", nil)
	for text, want := range map[string]int{
		"r[. = 'ab']": 0, "r[. = 'abcd']": 0, "r[. = 'abcdef']": 1, "r[. != 'abcdefg']": 1, "r[starts-with(., 'abc')]": 1, "r[starts-with(., 'abd')]": 0,
		"r[starts-with(none, '')]": 1, "r[starts-with(., 'a') and string-length() = 6]": 1,
	} {
		if got := compile(t, w, text).Count(root); got != want {
			t.Errorf("%s: got %d nodes, want %d", text, got, want)
		}
	}
}

func TestInterruption(t *testing.T) {
	canceled := errors.New("canceled")
	w, root := open(t, xpathtest.New(3).Document(5000), func() error { return canceled })
	compile(t, w, "//*[following::*[. = preceding::*[position() mod 2 = 0]]]").Nodes(root)
	if w.Err() != canceled {
		t.Errorf("got %v", w.Err())
	}
}

func BenchmarkColumn(b *testing.B) {
	w, root := open(b, `<r><p id="1"><name>n</name><mail>m</mail><address><street>s</street><city>c</city></address></p><p/></r>`, nil)
	row, column := compile(b, w, "/r/p").First(root), compile(b, w, "address/city")
	b.ReportAllocs()
	for b.Loop() {
		if nodes := column.Nodes(row); len(nodes) != 1 || w.StringValue(nodes[0]) != "c" {
			b.Fatal("wrong answer")
		}
	}
}
