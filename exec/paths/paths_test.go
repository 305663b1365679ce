package paths

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"xpg/exec/parallel"
	"xpg/exec/paths/walk"
	"xpg/nativestore"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/xpath"
)

const items = 6000

// shop returns a document of many records. Every hundredth item is on sale, and holds another.
func shop(t *testing.T) (*xmltree.Tree, record.Code) {
	var text strings.Builder
	for i := range items {
		fmt.Fprintf(&text, `<item id="i%d"><price>%d</price>`, i, i%50)
		if i%100 == 0 {
			text.WriteString("<sale><item><price>0</price></item></sale>")
		}
		text.WriteString("</item>")
	}
	store := storetest.Open(t, nativestore.Options{})
	codes := store.Add("<shop><best>i7</best>" + text.String() + "</shop>")
	return store.Column(), codes[0]
}

func parse(t *testing.T, text string) xpath.Expr {
	e, err := xpath.Parse(text, nil)
	storetest.Must(t, err)
	return e
}

func evaluate(w *walk.Walker, tree *xmltree.Tree, document record.Code, e xpath.Expr) (starts []record.Code, _ error) {
	reader := tree.NewReader()
	w.Use(reader, record.Node{})
	for _, n := range w.Compile(e).Nodes(walk.At(reader.Node(document))) {
		starts = append(starts, n.Stored().Start())
	}
	return starts, w.Err()
}

func newPlanner(t *testing.T, options Options) *Planner {
	options.Crew, options.WorkMem = &parallel.Crew{}, 1<<20
	planner := NewPlanner(options)
	t.Cleanup(planner.Release)
	return planner
}

func TestPlansFindWhatTheWalkerFinds(t *testing.T) {
	tree, document := shop(t)
	for _, text := range []string{
		"/shop/item/price", "//item[sale]/@id", "//item[not(sale)][price > 48]", "//item[@id = 'i77']/price",
		"//sale//price/ancestor::item", "//item[@id = /shop/best]", "/shop/item[last()]", "//sale/../following-sibling::item[1]",
	} {
		e := parse(t, text)
		want, err := evaluate(walk.New(nil), tree, document, e)
		if err != nil || len(want) == 0 {
			t.Fatalf("%s: the walker finds %d nodes (error %v)", text, len(want), err)
		}
		for _, options := range []Options{{}, {NoValueIndex: true}, {Workers: 3}} {
			if got, err := evaluate(newPlanner(t, options).Walker, tree, document, e); err != nil || !slices.Equal(got, want) {
				t.Errorf("%s with %+v: got %d nodes, want %d (error %v)", text, options, len(got), len(want), err)
			}
		}
	}
}

func TestAProbeReadsLittle(t *testing.T) {
	tree, document := shop(t)
	planner := newPlanner(t, Options{})
	found, err := evaluate(planner.Walker, tree, document, parse(t, "//item[@id = 'i4321']"))
	if counters := planner.Counters(); err != nil || len(found) != 1 || counters.IndexHits == 0 || counters.RecordsRead > int64(tree.Records()/2) {
		t.Errorf("found %d nodes in %d records, with %v (error %v)", len(found), tree.Records(), counters, err)
	}
}

func TestAnInterruptionFailsThePath(t *testing.T) {
	tree, document := shop(t)
	stop := errors.New("stop")
	planner := newPlanner(t, Options{Workers: 3, Interrupted: func() error { return stop }})
	if _, err := evaluate(planner.Walker, tree, document, parse(t, "//item[sale]/price")); !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}
}

func TestLocateListsTheDocumentsThatMatch(t *testing.T) {
	var documents []string
	for i := range 100 {
		documents = append(documents, fmt.Sprintf(`<order city="c%d"/>`, i%40))
	}
	store := storetest.Open(t, nativestore.Options{})
	store.Add(documents...)
	path := newPlanner(t, Options{}).Path(parse(t, "/order[@city = 'c3']"))
	if !path.BeginColumn(store.Column(), ReadsAll) {
		t.Fatal("a selective path declines to select")
	}
	var owners []uint64
	for _, match := range path.Locate(ForRows).Documents() {
		owners = append(owners, match.Owner)
	}
	if want := []uint64{3, 43, 83}; !slices.Equal(owners, want) {
		t.Errorf("got rows %v, want %v", owners, want)
	}
}

type documentList struct {
	tree  *xmltree.Tree
	codes []record.Code
}

func (l documentList) Len() int { return len(l.codes) }

func (l documentList) At(position int) (*xmltree.Tree, record.Code) { return l.tree, l.codes[position] }

func TestABatchGivesEachNodeItsContext(t *testing.T) {
	var documents []string
	for i := range 3000 {
		documents = append(documents, "<order>"+strings.Repeat("<line><line/>text</line><note/>", i%4)+"</order>")
	}
	store := storetest.Open(t, nativestore.Options{})
	var codes []record.Code
	for i, code := range store.Add(documents...) {
		if i%3 != 0 {
			codes = append(codes, code)
		}
	}
	batch := documentList{store.Column(), codes}
	for _, text := range []string{"//line", "/order/line/text()", "//line/text()", "//line/..", "//note/preceding-sibling::line[1]", "//none"} {
		e := parse(t, text)
		path := newPlanner(t, Options{Workers: 2}).Path(e)
		if taken := path.OpenBatch(batch); taken != len(codes) {
			t.Fatalf("%s takes %d documents of %d", text, taken, len(codes))
		}
		got := make([][]record.Code, len(codes))
		for pairs, more := (Pairs{}), true; more; {
			pairs, more = NextPairs(path, func(w Worker, pairs Pairs) Pairs {
				return Pairs{Contexts: slices.Clone(pairs.Contexts), Nodes: pairs.AppendNodes(nil, &w.runner.reader.Reader)}
			})
			for i, context := range pairs.Contexts {
				got[context] = append(got[context], pairs.Nodes[i].Stored().Start())
			}
		}
		found := path.Test(nil, batch)
		for i, code := range codes {
			if want, err := evaluate(walk.New(nil), batch.tree, code, e); err != nil || !slices.Equal(got[i], want) || found[i] != (want != nil) {
				t.Fatalf("%s in document %d: got %v and %t, want %v (error %v)", text, i, got[i], found[i], want, err)
			}
		}
	}
}
