package extent_test

import (
	"fmt"
	"strings"
	"testing"

	"xpg/nativestore"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/xmltree"
)

func nameOf(tree *xmltree.Tree, local string) record.NameID {
	name, _ := tree.Lookup(record.Name{Kind: record.Element, Local: local})
	return name
}

func TestWhichValuesAreHeld(t *testing.T) {
	longest := strings.Repeat("x", extent.MostValueBytes)
	for content, want := range map[string]extent.Value{
		"":               {Holding: extent.Plain},
		"a &amp; &#98;":  {Text: "a & b", Holding: extent.Plain},
		longest:          {Text: longest, Holding: extent.Plain},
		"<![CDATA[a]]>b": {Text: "ab", Holding: extent.Spelled},
		"a<!--c-->b":     {Text: "ab", Holding: extent.Spelled},
		longest + "x":    {},
		"a<w/>":          {},
	} {
		store := storetest.Open(t, nativestore.Options{})
		store.Add("<v k='1'>" + content + "</v>")
		store.Reopen()
		tree := store.Column()
		block, at := tree.Indexes.Extents.Cursor(nameOf(tree, "v"), nil).Find(storetest.NthNamed(tree, "v", 0))
		if got := block.Value(at); got != want {
			t.Errorf("%q: got %+v, want %+v", content, got, want)
		}
	}
}

func TestACursorKeepsToItsPaths(t *testing.T) {
	store := storetest.Open(t, nativestore.Options{RecordBytes: 256})
	store.Add("<r>" + strings.Repeat("<a><n/></a>", 50) + strings.Repeat("<a><n/></a><b><n/></b>", 20) + "</r>")
	store.Reopen()
	tree, path := store.Column(), record.DocumentPath
	for _, local := range []string{"r", "b", "n"} {
		path = tree.Dictionary.Paths.Lookup(record.PathStep{Parent: path, Name: nameOf(tree, local)})
	}
	paths := make(record.PathSet, 1)
	paths.Add(path)
	cursor, reader, count := tree.Indexes.Extents.Cursor(nameOf(tree, "n"), paths), tree.NewReader(), 0
	for rest := record.Everything; len(cursor.From(rest)) > 0; count++ {
		next := cursor.From(rest)[0].Start
		if reader.Parent(reader.Node(next)).Name() != nameOf(tree, "b") {
			t.Fatalf("the node at %d lies on another path", next)
		}
		rest.Start = next + 1
	}
	if count != 20 || cursor.Err() != nil {
		t.Errorf("got %d nodes, and the error %v", count, cursor.Err())
	}
}

func TestTheCheckerSeesAWrongValueOrPath(t *testing.T) {
	column := func(text string) *xmltree.Tree {
		store := storetest.Open(t, nativestore.Options{})
		store.Add("<r><a/><b/><a><n/></a><b><n/></b></r>", text)
		return store.Column()
	}
	sound := column("<r><a><n>1</n></a></r>")
	for want, other := range map[string]string{"another value": "<r><a><n>2</n></a></r>", "another path": "<r><b><n>1</n></b></r>"} {
		spoiled, edited := sound.WithoutEdits(), sound.Indexes.Extents.Edit()
		theirs, name := column(other), nameOf(sound, "n")
		edited.Remove(name, record.Everything)
		directory := theirs.Indexes.Extents.Directory.Cursor()
		for found := directory.Seek(""); found; found = directory.Next() {
			if entry := *directory.Entry(); record.NameID(entry.Key[3]) == name {
				edited.Add(extent.Addition{name: {entry}})
			}
		}
		spoiled.Indexes.Extents = edited.Extents()
		if err := spoiled.Check(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMorePathsThanHaveIDs(t *testing.T) {
	store := storetest.Open(t, nativestore.Options{})
	for round := range 5 {
		var text strings.Builder
		for i := range 15_000 {
			fmt.Fprintf(&text, "<a%d><b%d/></a%[1]d>", i%120, round*1000+i/120)
		}
		code := store.Add("<r>" + text.String() + "</r>")[0]
		summary, err := store.Column().Summary()
		storetest.Must(t, err)
		if summary.Paths == nil || summary.HasPathIDs != (round < 4) {
			t.Errorf("round %d: %d paths, with ids: %v", round, len(summary.Paths), summary.HasPathIDs)
		}
		store.Reopen()
		txn := store.Begin(nativestore.ReadCommitted)
		txn.DeleteDocument(storetest.Column, code)
		storetest.Must(t, txn.Commit())
	}
}

func FuzzDecodeBlock(f *testing.F) {
	storetest.FuzzDecoder(f, extent.DecodeBlock, extent.NewBlock([]extent.Node{
		{Region: record.Region{Start: 8, End: 72, Depth: 1}, Path: 2},
		{Region: record.Region{Start: 16, End: 24, Depth: 2}, Path: 3, Value: extent.Value{Text: "gold", Holding: extent.Plain}},
		{Region: record.Region{Start: 32, End: 40, Depth: 2}, Path: 3, Value: extent.Value{Text: "gold", Holding: extent.Spelled}},
	}))
}
