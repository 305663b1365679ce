package index_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"xpg/nativestore"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/xmltree"
)

func TestValueIndex(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{RecordBytes: 64})
	long := strings.Repeat("long", 100)
	values := []string{"", "1", " 1 ", "1.0", "-0", "0", "-2", "1e1", "gold", "golden", long + "a", long + "b", strings.Repeat("0", 300) + "1"}
	s.Add("<r><v>" + strings.Join(values, "</v><v>") + "</v></r>")
	tree := s.Column()
	name, _ := tree.Lookup(record.Name{Kind: record.Element, Local: "v"})
	for _, c := range []struct {
		probe index.Probe
		want  []int
	}{
		{index.EqualTo(name, ""), []int{0}},
		{index.EqualTo(name, "gold"), []int{8}},
		{index.EqualTo(name, long+"a"), []int{10, 11}},
		{index.StartingWith(name, "gol"), []int{8, 9}},
		{index.Between(name, 1, 1), []int{1, 2, 3, 12}},
		{index.Between(name, 0, 0), []int{4, 5, 12}},
		{index.Between(name, math.Inf(-1), -1), []int{6, 12}},
		{index.Between(name, 2, 10), []int{7, 12}},
	} {
		hits, complete, err := tree.Indexes.Candidates(nil, c.probe, record.Everything, 100)
		storetest.Must(t, err)
		var got []int
		r := record.NewReader(&tree.Forest)
		for _, hit := range hits {
			got = append(got, slices.Index(values, r.StringValue(r.Node(hit))))
		}
		slices.Sort(got)
		if !complete || !slices.Equal(got, c.want) {
			t.Errorf("found %v, want %v", got, c.want)
		}
	}
	if _, complete, _ := tree.Indexes.Candidates(nil, index.StartingWith(name, ""), record.Everything, 3); complete {
		t.Error("a probe went past its limit")
	}
}

func TestSummaryPastItsLimits(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{})
	first := s.Add("<a><b/><b/></a>")[0]
	summary, err := s.Column().Summary()
	storetest.Must(t, err)
	if len(summary.Paths) != 3 || summary.Paths[2].Count != 2 {
		t.Fatalf("paths are %v", summary.Paths)
	}
	s.Add(strings.Repeat("<a>", 200) + strings.Repeat("</a>", 200))
	txn := s.Begin(nativestore.ReadCommitted)
	txn.DeleteDocument(storetest.Column, first)
	storetest.Must(t, txn.Commit())
	summary, err = s.Column().Summary()
	storetest.Must(t, err)
	if summary.Paths != nil || len(summary.Edges) != 2 {
		t.Fatalf("paths are %v and edges %v", summary.Paths, summary.Edges)
	}
}

func TestCheckFindsFaults(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{RecordBytes: 64})
	s.Add(storetest.NewGenerator(1).Document(50))
	sound := s.Column()
	s.Add("<a k='1'><new>text</new></a>")
	later := s.Column()
	spoilers := map[string]func(*xmltree.Tree){
		"is not in the directory": func(tree *xmltree.Tree) { tree.CodeRecord, tree.Indexes = later.CodeRecord, later.Indexes },
		"and the directory 2":     func(tree *xmltree.Tree) { tree.Directory = later.Directory },
		"is not in its extent": func(tree *xmltree.Tree) {
			tree.Forest, tree.Indexes = later.Forest, later.Indexes
			tree.Indexes.Extents = sound.Indexes.Extents
		},
	}
	for want, spoil := range index.Spoilers {
		spoilers[want] = func(tree *xmltree.Tree) { spoil(&tree.Indexes, later.Indexes) }
	}
	for want, spoil := range spoilers {
		tree := sound.WithoutEdits()
		spoil(tree)
		if err := tree.Check(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault with %q", err, want)
		}
	}
}

func FuzzDecodeValueBlock(f *testing.F) {
	storetest.FuzzDecoder(f, index.DecodeValueBlock, index.SampleValueBlock)
}
