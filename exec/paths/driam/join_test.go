package driam

import (
	"math/rand/v2"
	"slices"
	"testing"

	"xpg/exec/spill"
)

// randomTree returns the regions of a random tree, in document order.
func randomTree(random *rand.Rand, size, depthBias int) (nodes []Region) {
	var open []int
	code := Code(0)
	closeOne := func() {
		code++
		nodes[open[len(open)-1]].End, open = code, open[:len(open)-1]
	}
	for range size {
		for len(open) > 1 && random.IntN(2+depthBias) == 0 {
			closeOne()
		}
		code += 1 + Code(random.IntN(3))
		open, nodes = append(open, len(nodes)), append(nodes, Region{Start: code, Depth: uint16(len(open) + 1)})
	}
	for len(open) > 0 {
		closeOne()
	}
	return nodes
}

func sample(random *rand.Rand, nodes []Region, shuffled bool) []Region {
	oneIn := 1 + random.IntN(6)
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(Region) bool { return random.IntN(oneIn) != 0 })
	if shuffled {
		random.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	}
	return nodes
}

func holds(above, below Region, deep bool) bool {
	return above.Start < below.Start && below.Start <= above.End && (deep || above.Depth+1 == below.Depth)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestJoinAgreesWithNestedLoops(t *testing.T) {
	spills := 0
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		tree, deep := randomTree(random, 200, int(seed/16%3)), seed&1 != 0
		above, below := sample(random, tree, seed&2 != 0), sample(random, tree, seed&4 != 0)
		if seed%5 == 0 {
			above = slices.DeleteFunc(above, func(node Region) bool { return node.Depth != tree[len(tree)/2].Depth })
		}
		if seed%7 == 0 {
			// The order is lost only after some parts have been written.
			above = append(above[len(above)/3:], above[:len(above)/3]...)
		}
		join := &Join{Budget: int64(seed&8) * intervalBytes, Spill: spill.NewFile(spill.Folder(t.TempDir()))}
		must(t, join.Add(above))
		spills += join.Spills()

		matched, pairs := make([]bool, len(below)), map[[2]Region]int{}
		must(t, join.Match(below, deep, matched))
		must(t, join.Mark(below, deep))
		must(t, join.Pairs(below, func(ancestor int, node Region) { pairs[[2]Region{above[ancestor], node}]++ }))
		for i, node := range below {
			if want := slices.ContainsFunc(above, func(a Region) bool { return holds(a, node, deep) }); matched[i] != want {
				t.Fatalf("seed %d: %v matched is %v", seed, node, matched[i])
			} else if first, last := join.Inside(node.Start); want && (first != node.Start || last < node.Start) {
				t.Fatalf("seed %d: a scan would skip %v", seed, node)
			}
		}
		for i, ancestor := range above {
			if want := slices.ContainsFunc(below, func(n Region) bool { return holds(ancestor, n, deep) }); join.IsMarked(i) != want {
				t.Fatalf("seed %d: %v marked is %v", seed, ancestor, !want)
			}
			for _, node := range below {
				if count := pairs[[2]Region{ancestor, node}]; count > 1 || count == 1 != holds(ancestor, node, true) {
					t.Fatalf("seed %d: %v and %v are paired %d times", seed, ancestor, node, count)
				}
			}
		}
		join.Reset()
	}
	if spills == 0 {
		t.Error("no join spilled")
	}
}

func TestOutermostKeepsOneOfAChain(t *testing.T) {
	var join Join
	must(t, join.AddOutermost([]Region{{Start: 1, End: 10, Depth: 1}, {Start: 2, End: 9, Depth: 2}, {Start: 11, End: 12, Depth: 1}}))
	if join.Len() != 2 {
		t.Errorf("kept %d ancestors, want 2", join.Len())
	}
}
