package schemagraph_test

import (
	"fmt"
	"strings"
	"testing"

	"xpg/catalog/schemagraph"
	"xpg/nativestore"
	"xpg/nativestore/storetest"
)

// shop has name under both person and item, and only there.
const shop = `<shop><people><person><name/></person><person><name/></person></people><item><name/><part><part/></part></item></shop>`

func graphOf(t *testing.T, store *storetest.Store) *schemagraph.Graph {
	graph, err := schemagraph.Of(store.Column())
	storetest.Must(t, err)
	return graph
}

func named(g *schemagraph.Graph, local string) schemagraph.Set {
	for _, name := range g.Names() {
		if g.Tree.Name(name).Local == local {
			return g.Named(name)
		}
	}
	return nil
}

func TestEachPathIsAState(t *testing.T) {
	store := storetest.Open(t, nativestore.Options{})
	store.Add(shop)
	g := graphOf(t, store)
	names, parts := named(g, "name"), named(g, "part")
	if !g.HasPaths || len(names) != 2 {
		t.Fatalf("name has the states %v", names)
	}
	for what, test := range map[string]struct {
		states schemagraph.Set
		nodes  int64
	}{
		"//name":              {names, 3},
		"//person/name":       {g.AllUnder(named(g, "person"), names, schemagraph.OneLevel), 2},
		"//people/name":       {g.SomeUnder(named(g, "people"), names, schemagraph.OneLevel), 0},
		"//people//name":      {g.SomeUnder(named(g, "people"), names, schemagraph.AnyLevels), 2},
		"//part//part":        {g.SomeUnder(parts, parts, schemagraph.AnyLevels), 1},
		"//name/..":           {g.Above(names, schemagraph.OneLevel), 3},
		"//name/ancestor::*":  {g.Above(names, schemagraph.AnyLevels).Without(schemagraph.Documents), 5},
		"the documents alone": {schemagraph.Documents, 1},
	} {
		if got := g.Count(test.states); got != test.nodes {
			t.Errorf("%s: got %d nodes, want %d", what, got, test.nodes)
		}
	}
	if depth := g.LeastDepth(names); depth != 3 {
		t.Errorf("the highest name lies at %d", depth)
	}
	if g.PathsOf(names) != nil || g.PathsOf(names[:1]) == nil {
		t.Error("the paths must narrow some of a name's states, and not all of them")
	}
}

func TestAGraphFollowsItsColumn(t *testing.T) {
	store := storetest.Open(t, nativestore.Options{})
	store.Add(shop)
	first := graphOf(t, store)
	if graphOf(t, store) != first {
		t.Error("one version's graph was built twice")
	}
	store.Add("<name/>")
	if got := named(graphOf(t, store), "name"); len(got) != 3 {
		t.Errorf("after a new path, name has the states %v", got)
	}
}

func TestWithTooManyPathsEachNameIsAState(t *testing.T) {
	// Each node of a binary tree is on a path of its own.
	tree := ""
	for range 16 {
		tree = fmt.Sprintf("<l>%s</l><r>%[1]s</r>", tree)
	}
	store := storetest.Open(t, nativestore.Options{})
	store.Add(strings.Replace(shop, "<part/>", tree, 1))
	g := graphOf(t, store)
	names := named(g, "name")
	if g.HasPaths || len(names) != 1 || g.Count(names) != 3 {
		t.Fatalf("name has the states %v", names)
	}
	for above, want := range map[string][2]int{"shop": {1, 1}, "people": {1, 0}, "part": {0, 0}} {
		some, all := g.SomeUnder(named(g, above), names, schemagraph.AnyLevels), g.AllUnder(named(g, above), names, schemagraph.AnyLevels)
		if len(some) != want[0] || len(all) != want[1] {
			t.Errorf("under %s: some of %v, and all of %v", above, some, all)
		}
	}
	if g.AllUnder(named(g, "person"), names, schemagraph.OneLevel) != nil {
		t.Error("person is taken for the only parent of name")
	}
	if g.HasPathIDs || g.LeastDepth(names) != 1 {
		t.Error("a state of many paths claims to know its path or its depth")
	}
}
