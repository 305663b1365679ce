package follow_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xpg/catalog/schemagraph"
	"xpg/exec/paths/follow"
	"xpg/exec/paths/walk"
	"xpg/nativestore"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/xpath"
)

type generator struct{ *rand.Rand }

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// element nests a and b, and keeps c and d as leaves with values of every kind.
func (g generator) element(depth int) string {
	name, content := g.pick("a", "b", "c", "c", "d"), ""
	if name > "b" || depth == 0 {
		content = g.pick("", "1", "2", "2", " 3 ", "x", "xy", "&lt;", "<![CDATA[x]]>", "x<!--y-->y", strings.Repeat("x", extent.MostValueBytes+1))
	} else {
		for range g.IntN(5) {
			content += g.element(depth - 1)
		}
	}
	return fmt.Sprintf("<%s%s>%s</%[1]s>", name, g.pick("", ` k="1"`, ` k="x"`, ` k="" j="2"`), content)
}

func (g generator) path(depth int) string {
	var steps []string
	for range 1 + g.IntN(2) {
		step := g.pick("", "", "", "", ".//", "parent::", "ancestor::", "self::", "following-sibling::", "preceding-sibling::") + g.pick("a", "b", "c", "d", "*")
		for range g.IntN(3) {
			step += "[" + g.pick("1", "1", "2", "last()", "self::a or self::c", g.condition(depth-1)) + "]"
		}
		steps = append(steps, g.pick(step, step, step, "..", "."))
	}
	return strings.Join(steps, "/") + g.pick("", "", "/@k", "/text()")
}

func (g generator) condition(depth int) string {
	operand := g.pick(".", "@k", "c", "d", "text()", "../@k")
	if depth > 0 && g.IntN(2) == 0 {
		operand = g.path(depth)
	}
	form := g.pick("%s", "%s = 'x'", "%s != 'x'", "%s = ''", "%s > 1", "2 >= %s", "%s = 2", "contains(%s, 'y')", "starts-with(%s, 'x')", "count(%s) = 1")
	if simple := fmt.Sprintf(form, operand); depth <= 0 || g.IntN(2) == 0 {
		return simple
	}
	return fmt.Sprintf(g.pick("not(%s) and %s", "%s or not(%s)"), fmt.Sprintf(form, operand), g.condition(depth-1))
}

// bench has the rows of one name in a column, as regions and as the walker's nodes.
type bench struct {
	graph   *schemagraph.Graph
	states  schemagraph.Set
	regions []record.Region
	nodes   []walk.Node
	walker  *walk.Walker
}

func newBench(t *testing.T, tree *xmltree.Tree, local string) *bench {
	graph, err := schemagraph.Of(tree)
	storetest.Must(t, err)
	name, _ := tree.Lookup(record.Name{Kind: record.Element, Local: local})
	b, reader := &bench{graph: graph, states: graph.Named(name), walker: walk.New(nil)}, tree.NewReader()
	b.walker.Use(reader, record.Node{})
	for n := reader.First(record.Everything); n.Exists(); n = reader.Next(n, record.Everything.End) {
		if n.Name() == name {
			b.regions, b.nodes = append(b.regions, n.Region()), append(b.nodes, walk.At(n))
		}
	}
	return b
}

func parse(t *testing.T, text string) xpath.Expr {
	e, err := xpath.Parse(text, nil)
	storetest.Must(t, err)
	return e
}

// checkPath returns how many nodes the extents have surely found.
func (b *bench) checkPath(t *testing.T, text string) (found int) {
	path := follow.Compile(parse(t, text), b.graph, b.states)
	if path == nil {
		return 0
	}
	result, err := path.From(b.regions)
	storetest.Must(t, err)
	got, expr := make([][]record.Code, len(b.nodes)), b.walker.Compile(parse(t, text))
	for _, hit := range result.Hits {
		got[hit.Row] = append(got[hit.Row], hit.Region().Start)
	}
	for row, node := range b.nodes {
		if slices.Contains(result.Unknown, int32(row)) {
			continue
		}
		var want []record.Code
		for _, n := range expr.Nodes(node) {
			stored := n.Stored()
			if path.EndsInText {
				stored = b.walker.Reader().Parent(stored)
			}
			want = append(want, stored.Start())
		}
		if !slices.Equal(got[row], want) {
			t.Fatalf("%s from row %d: got %v, want %v", text, row, got[row], want)
		}
		found += len(want)
	}
	return found
}

// checkTest returns how many rows the extents have passed.
func (b *bench) checkTest(t *testing.T, text string) (passed int) {
	test := follow.CompileTest(parse(t, text), b.graph, b.states)
	if test == nil {
		return 0
	}
	verdicts, err := test.Of(b.regions)
	storetest.Must(t, err)
	expr := b.walker.Compile(parse(t, text))
	for row, verdict := range verdicts {
		if want := expr.Boolean(b.nodes[row]); verdict != follow.Unknown && want != (verdict == follow.Yes) {
			t.Fatalf("%s at row %d: want %v", text, row, want)
		}
		passed += int(verdict / follow.Yes)
	}
	return passed
}

func TestTheExtentsAgreeWithTheWalker(t *testing.T) {
	found, passed := 0, 0
	for seed := range uint64(12) {
		g := generator{rand.New(rand.NewPCG(seed, 0))}
		store := storetest.Open(t, nativestore.Options{RecordBytes: []int{200, 1000, 0}[seed%3]})
		var documents []string
		for range 40 {
			documents = append(documents, g.element(4))
		}
		if seed%4 == 3 {
			// So deep a document leaves the column with no summary of its paths.
			documents = append(documents, strings.Repeat("<e>", 120)+strings.Repeat("</e>", 120))
		}
		store.Add(documents...)
		b := newBench(t, store.Column(), g.pick("a", "b", "c"))
		for range 300 {
			found, passed = found+b.checkPath(t, g.path(1)), passed+b.checkTest(t, g.condition(2))
		}
	}
	if found < 5000 || passed < 5000 {
		t.Errorf("the extents found only %d nodes, and passed only %d", found, passed)
	}
}

func TestRowsThatWouldTakeLongAreLeftToTheWalker(t *testing.T) {
	const depth = 900
	store := storetest.Open(t, nativestore.Options{})
	store.Add(strings.Repeat("<a><c/>", depth) + strings.Repeat("</a>", depth))
	b := newBench(t, store.Column(), "a")
	if found := b.checkPath(t, "c"); found == 0 || found == depth {
		t.Errorf("%d of %d rows were answered, though each holds all the later ones' children", found, depth)
	}
}
