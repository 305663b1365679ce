package nativestore

import (
	"fmt"
	"strings"
	"testing"

	"xpg/nativestore/blocks"
	"xpg/tests/auction"
)

// BenchmarkUpdateCost is the experiment of the OrientStore+ paper: ten children
// <a>Value</a>, at random places under each of some random elements. It reports what
// the one commit writes.
func BenchmarkUpdateCost(b *testing.B) {
	text, err := auction.ForBenchmark()
	must(b, err)
	for _, parents := range []int{10, 100, 250, 500} {
		b.Run(fmt.Sprint(parents, "-parents"), func(b *testing.B) {
			s, g := openStore(b, Options{NoUpkeep: true}), newGenerator(parents)
			document := s.add(text)[0]
			stored, records := s.column().Records(), 0
			blocksBefore, bytesBefore := s.Written()
			for b.Loop() {
				oldest, txn := s.db.NewID(), s.Begin(ReadCommitted)
				current := columnOf(b, txn.View())
				tree := current
				for range parents {
					tree = insertChildren(b, g, tree, document)
				}
				if inPlace, err := txn.ReplaceDocument(testColumn, document, current, tree); !inPlace {
					b.Fatal("the update was not in place: ", err)
				}
				must(b, txn.Commit())
				records += recordsSince(s.column(), oldest)
			}
			blocksAfter, bytesAfter := s.Written()
			b.ReportMetric(float64(stored), "records-stored")
			b.ReportMetric(float64(records)/float64(b.N), "records/op")
			b.ReportMetric(float64(int(blocksAfter-blocksBefore)-records)/float64(b.N), "index-blocks/op")
			b.ReportMetric(float64(bytesAfter-bytesBefore)/1024/float64(b.N), "KiB/op")
		})
	}
}

func insertChildren(b *testing.B, g *generator, tree *Tree, document Code) *Tree {
	r, parent := tree.NewReader(), Node{}
	for span := r.Node(document).Span(); !parent.Exists() || parent.Kind() != Element; {
		parent = r.First(Span{span.Start + Code(g.Uint64N(uint64(span.End-span.Start))), span.End})
	}
	for range 10 {
		r := tree.NewReader()
		places := []Code{parent.Start()}
		for child := r.FirstContent(r.Node(parent.Start())); child.Exists(); child = r.NextSibling(child) {
			places = append(places, child.Start())
		}
		update := Update{Action: InsertAfter, Content: contentOf(b, "<a>"+strings.Repeat("v", 1+g.IntN(100))+"</a>")}
		place := g.IntN(len(places))
		if place == 0 {
			update.Action = InsertFirst
		}
		// A relabelling may move the parent, but not to another place in its extent.
		rank := rankInExtent(tree, parent)
		var err error
		tree, err = tree.Updated(document, places[place:place+1], update)
		must(b, err)
		parent = tree.NewReader().Node(nthNamed(tree, tree.Name(parent.Name()).Local, rank))
	}
	return tree
}

func rankInExtent(tree *Tree, n Node) (rank int) {
	extent := tree.Extent(n.Name())
	for regions := extent.From(0); ; regions = extent.From(regions[len(regions)-1].Start + 1) {
		at := SearchRegions(regions, n.Start())
		if rank += at; at < len(regions) {
			return rank
		}
	}
}

func recordsSince(tree *Tree, oldest blocks.ID) (count int) {
	directory := tree.records.Cursor()
	for found := directory.Seek(""); found; found = directory.Next() {
		if directory.Entry().Block.ID() > oldest {
			count++
		}
	}
	return count
}
