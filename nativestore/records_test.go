package nativestore

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"xpg/internal/xmltext"
)

func TestRoundTrip(t *testing.T) {
	shop, err := os.ReadFile("../examples/shop.xml")
	must(t, err)
	for _, recordBytes := range []int{16, 64, 500, 0} {
		t.Run(fmt.Sprint(recordBytes), func(t *testing.T) {
			s, g := openStore(t, Options{RecordBytes: recordBytes, CacheBytes: 1 << 20}), newGenerator(recordBytes)
			texts := []string{string(shop), "", " ", "text", "<a/><b/>", "a<b/>c", "<!--c-->",
				strings.Repeat("<a>", 300) + "deep" + strings.Repeat("</a>", 300),
				"<a k='" + strings.Repeat("v", 40_000) + "'>" + strings.Repeat("long ", 8000) + "</a>"}
			for size := range 40 {
				texts = append(texts, g.document(size*2))
			}
			codes := s.add(texts...)
			s.reopen()
			tree := s.column()
			for i, code := range codes {
				expectDocument(t, tree, code, texts[i])
				var streamed strings.Builder
				if must(t, tree.WriteXML(&streamed, uint64(code))); streamed.String() != texts[i] {
					t.Fatalf("streamed %q, want %q", streamed.String(), texts[i])
				}
				if document, _ := tree.NewReader().DocumentAt(code + 1); document.Owner != uint64(i) {
					t.Fatalf("document %d has owner %d", i, document.Owner)
				}
			}
		})
	}
}

func FuzzRoundTrip(f *testing.F) {
	for seed := range 8 {
		f.Add(newGenerator(seed).document(5))
	}
	f.Fuzz(func(t *testing.T, text string) {
		tree, code, err := ParseTree(text, xmltext.Content)
		if err != nil {
			return
		}
		must(t, tree.Check(context.Background()))
		if got := textOf(t, tree, code); got != text {
			t.Fatalf("got %q", got)
		}
	})
}

func TestValueIndex(t *testing.T) {
	s := openStore(t, Options{RecordBytes: 64})
	long := strings.Repeat("long", 100)
	values := []string{"", "1", " 1 ", "1.0", "-0", "0", "-2", "1e1", "gold", "golden", long + "a", long + "b", strings.Repeat("0", 300) + "1"}
	s.add("<r><v>" + strings.Join(values, "</v><v>") + "</v></r>")
	tree := s.column()
	name, _ := tree.Lookup(Name{Kind: Element, Local: "v"})
	for _, c := range []struct {
		probe Probe
		want  []int
	}{
		{EqualTo(name, ""), []int{0}},
		{EqualTo(name, "gold"), []int{8}},
		{EqualTo(name, long+"a"), []int{10, 11}},
		{StartingWith(name, "gol"), []int{8, 9}},
		{Between(name, 1, 1), []int{1, 2, 3, 12}},
		{Between(name, 0, 0), []int{4, 5, 12}},
		{Between(name, math.Inf(-1), -1), []int{6, 12}},
		{Between(name, 2, 10), []int{7, 12}},
	} {
		hits, complete, err := tree.Candidates(nil, c.probe, Everything, 100)
		must(t, err)
		var got []int
		r := tree.NewReader()
		for _, hit := range hits {
			got = append(got, slices.Index(values, r.StringValue(r.Node(hit))))
		}
		if slices.Sort(got); !complete || !slices.Equal(got, c.want) {
			t.Errorf("found %v, want %v", got, c.want)
		}
	}
	if _, complete, _ := tree.Candidates(nil, StartingWith(name, ""), Everything, 3); complete {
		t.Error("a probe went past its limit")
	}
}

func TestSummaryPastItsLimits(t *testing.T) {
	s := openStore(t, Options{})
	first := s.add("<a><b/><b/></a>")[0]
	summary, err := s.column().Summary()
	if must(t, err); len(summary.Paths) != 3 || summary.Paths[2].Count != 2 {
		t.Fatalf("paths are %v", summary.Paths)
	}
	s.add(strings.Repeat("<a>", 2*maxSummaryDepth) + strings.Repeat("</a>", 2*maxSummaryDepth))
	txn := s.Begin(ReadCommitted)
	txn.DeleteDocument(testColumn, first)
	must(t, txn.Commit())
	summary, err = s.column().Summary()
	if must(t, err); summary.Paths != nil || len(summary.Edges) != 2 {
		t.Fatalf("paths are %v and edges %v", summary.Paths, summary.Edges)
	}
}

func TestCheckFindsFaults(t *testing.T) {
	s := openStore(t, Options{RecordBytes: 64})
	s.add(newGenerator(1).document(50))
	sound := s.column()
	s.add("<a k='1'><new>text</new></a>")
	later := s.column()
	for want, spoil := range map[string]func(tree *Tree){
		"is not in the directory":   func(tree *Tree) { tree.records = later.records; tree.namesStored = later.namesStored },
		"and the directory 2":       func(tree *Tree) { tree.documents = later.documents },
		"is not in its extent":      func(tree *Tree) { tree.treeVersion = later.treeVersion; tree.extents = sound.extents },
		"that no record holds":      func(tree *Tree) { tree.extents = later.extents },
		"path summary":              func(tree *Tree) { tree.census = later.census },
		"is not in the value index": func(tree *Tree) { tree.values = nil },
		"that no node calls for":    func(tree *Tree) { tree.values = later.values },
		"fragments":                 func(tree *Tree) { tree.fragments++ },
		"is not in the dictionary":  func(tree *Tree) { tree.namesStored-- },
	} {
		tree := &Tree{treeVersion: sound.treeVersion}
		spoil(tree)
		if err := tree.Check(context.Background()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault with %q", err, want)
		}
	}
}
