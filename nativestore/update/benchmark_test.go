package update_test

import (
	"fmt"
	"strings"
	"testing"

	"xpg/nativestore"
	"xpg/nativestore/blocks"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/update"
	"xpg/nativestore/xmltree"
	"xpg/tests/auction"
)

// BenchmarkUpdateCost is the experiment of the OrientStore+ paper: ten children
// <a>Value</a>, at random places under each of some random elements. It reports what
// the one commit writes.
func BenchmarkUpdateCost(b *testing.B) {
	text, err := auction.ForBenchmark()
	storetest.Must(b, err)
	for _, parents := range []int{10, 100, 250, 500} {
		b.Run(fmt.Sprint(parents, "-parents"), func(b *testing.B) {
			s, g := storetest.Open(b, nativestore.Options{NoUpkeep: true}), storetest.NewGenerator(parents)
			document := s.Add(text)[0]
			stored, records := s.Column().Records(), 0
			blocksBefore, bytesBefore := s.Written()
			for b.Loop() {
				b.StopTimer()
				oldest, txn := newestRecord(s.Column()), s.Begin(nativestore.ReadCommitted)
				b.StartTimer()
				current := storetest.ColumnOf(b, txn.View())
				tree := current
				for range parents {
					tree = insertChildren(b, g, tree, document)
				}
				if inPlace, err := txn.ReplaceDocument(storetest.Column, document, current, tree); !inPlace {
					b.Fatal("the update was not in place: ", err)
				}
				storetest.Must(b, txn.Commit())
				records += recordsSince(s.Column(), oldest)
			}
			blocksAfter, bytesAfter := s.Written()
			b.ReportMetric(float64(stored), "records-stored")
			b.ReportMetric(float64(records)/float64(b.N), "records/op")
			b.ReportMetric(float64(int(blocksAfter-blocksBefore)-records)/float64(b.N), "index-blocks/op")
			b.ReportMetric(float64(bytesAfter-bytesBefore)/1024/float64(b.N), "KiB/op")
		})
	}
}

func insertChildren(b *testing.B, g *storetest.Generator, tree *xmltree.Tree, document record.Code) *xmltree.Tree {
	r, parent := record.NewReader(&tree.Forest), record.Node{}
	for span := r.Node(document).Span(); !parent.Exists() || parent.Kind() != record.Element; {
		parent = r.First(record.Span{Start: span.Start + record.Code(g.Uint64N(uint64(span.End-span.Start))), End: span.End})
	}
	for range 10 {
		r := record.NewReader(&tree.Forest)
		places := []record.Code{parent.Start()}
		for child := r.FirstContent(r.Node(parent.Start())); child.Exists(); child = r.NextSibling(child) {
			places = append(places, child.Start())
		}
		change := update.Update{Action: update.InsertAfter, Content: storetest.ContentOf(b, "<a>"+strings.Repeat("v", 1+g.IntN(100))+"</a>")}
		place := g.IntN(len(places))
		if place == 0 {
			change.Action = update.InsertFirst
		}
		// A relabelling may move the parent, but not to another place in its extent.
		rank := rankInExtent(tree, parent)
		var err error
		tree, err = update.Apply(tree, document, places[place:place+1], change)
		storetest.Must(b, err)
		parent = record.NewReader(&tree.Forest).Node(storetest.NthNamed(tree, tree.Name(parent.Name()).Local, rank))
	}
	return tree
}

func rankInExtent(tree *xmltree.Tree, n record.Node) (rank int) {
	cursor, rest := tree.Indexes.Extents.Cursor(n.Name(), nil), record.Everything
	for {
		regions := cursor.From(rest)
		at := record.SearchRegions(regions, n.Start())
		rank, rest.Start = rank+at, regions[len(regions)-1].Start+1
		if at < len(regions) {
			return rank
		}
	}
}

func recordsSince(tree *xmltree.Tree, oldest blocks.ID) (count int) {
	directory := tree.CodeRecord.Cursor()
	for found := directory.Seek(""); found; found = directory.Next() {
		if directory.Entry().Block.ID() > oldest {
			count++
		}
	}
	return count
}

func newestRecord(tree *xmltree.Tree) (newest blocks.ID) {
	directory := tree.CodeRecord.Cursor()
	for found := directory.Seek(""); found; found = directory.Next() {
		newest = max(newest, directory.Entry().Block.ID())
	}
	return newest
}
