package driam

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"xpg/exec/spill"
	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/tests/auction"
)

// stackTreeDesc is the baseline: a merge of two sorted lists, with a stack of the open ancestors.
func stackTreeDesc(above, below []Region, visit func(ancestor int, node Region)) {
	var stack []int
	next := 0
	popBefore := func(code Code) {
		for len(stack) > 0 && above[stack[len(stack)-1]].End < code {
			stack = stack[:len(stack)-1]
		}
	}
	for _, node := range below {
		for ; next < len(above) && above[next].Start < node.Start; next++ {
			popBefore(above[next].Start)
			stack = append(stack, next)
		}
		popBefore(node.Start)
		for _, ancestor := range stack {
			visit(ancestor, node)
		}
	}
}

func sortedCopy(buffer, regions []Region) []Region {
	buffer = append(buffer[:0], regions...)
	slices.SortFunc(buffer, func(a, b Region) int { return cmp.Compare(a.Start, b.Start) })
	return buffer
}

func elementLists(b *testing.B) map[string][]Region {
	text, err := auction.ForBenchmark()
	must(b, err)
	tree, _, err := ingest.ParseTree(text, xmltext.Document)
	must(b, err)
	lists, reader := map[string][]Region{}, tree.NewReader()
	for n := reader.First(record.Everything); n.Exists(); n = reader.Next(n, record.Everything.End) {
		if name := tree.Name(n.Name()).Local; n.Kind() == record.Element {
			lists[name] = append(lists[name], n.Region())
		}
	}
	return lists
}

// BenchmarkExperiment repeats the DRIAM paper's experiment. Tight memory holds a
// tenth of the ancestors, and scant memory a hundredth; the baseline always sorts in memory.
func BenchmarkExperiment(b *testing.B) {
	lists := elementLists(b)
	for _, pair := range [][2]string{{"item", "quantity"}, {"item", "name"}, {"person", "profile"}, {"open_auction", "bidder"}, {"item", "keyword"}} {
		above, below := slices.Clone(lists[pair[0]]), slices.Clone(lists[pair[1]])
		want, pairs := 0, 0
		stackTreeDesc(above, below, func(int, Region) { want++ })
		count := func(int, Region) { pairs++ }
		for _, order := range []string{"sorted", "shuffled"} {
			measure := func(algorithm string, join func()) {
				b.Run(fmt.Sprintf("%s(%d)_%s(%d)/%s/%s", pair[0], len(above), pair[1], len(below), order, algorithm), func(b *testing.B) {
					for b.Loop() {
						pairs = 0
						join()
						if pairs != want {
							b.Fatalf("got %d pairs, want %d", pairs, want)
						}
					}
				})
			}
			var first, second []Region
			measure("stack", func() {
				if order == "sorted" {
					stackTreeDesc(above, below, count)
					return
				}
				first, second = sortedCopy(first, above), sortedCopy(second, below)
				stackTreeDesc(first, second, count)
			})
			for i, budget := range []int{0, len(above) * intervalBytes / 10, len(above) * intervalBytes / 100} {
				join := &Join{Budget: int64(budget), Spill: spill.NewFile(spill.Folder(b.TempDir()))}
				measure([]string{"driam", "driam_tight", "driam_scant"}[i], func() {
					must(b, join.Add(above))
					must(b, join.Pairs(below, count))
					join.Reset()
				})
			}
			for _, list := range [][]Region{above, below} {
				rand.New(rand.NewPCG(1, 0)).Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
			}
		}
	}
}
