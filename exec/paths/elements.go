package paths

import (
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/exec/paths/follow"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// fromElements is a path for contexts that are stored elements, each standing as a document.
type fromElements struct {
	graph *schemagraph.Graph
	// path begins at the elements themselves, and is nil if only the walker can take it.
	path *follow.Path
	followed
}

// FromElements returns the pairs of as many of some elements as the extents can answer for, and their
// number. Only their starts need be given. The pairs last until the next call, and the caller may change them.
func (p *Path) FromElements(tree *xmltree.Tree, elements []region) (pairs Pairs, taken int) {
	if len(elements) < ManyNodes || !tree.Indexed() {
		return pairs, 0
	}
	own := &p.fromElements
	if own.graph == nil || own.graph.Tree != tree {
		graph, err := schemagraph.Of(tree)
		if err != nil {
			return pairs, 0 // the walker will meet it too
		}
		own.graph, own.path = graph, pathFromElements(p.source, graph)
	}
	if own.path == nil {
		return pairs, 0
	}
	result, err := own.path.From(elements)
	p.planner.Walker.Fail(err)
	taken = int(slices.Min(append(result.Unknown, int32(len(elements)))))
	known, _ := slices.BinarySearchFunc(result.Hits, taken, func(hit follow.Hit, row int) int { return int(hit.Row) - row })
	p.history.hasFollowed = p.history.hasFollowed || taken > 0
	return own.pairsOf(result.Hits[:known], own.path, own.graph), taken
}

// pathFromElements turns /a/b into self::a/b.
func pathFromElements(source *xpath.Path, graph *schemagraph.Graph) *follow.Path {
	relative := &xpath.Path{Steps: slices.Clone(source.Steps)}
	first := &relative.Steps[0]
	if first.Axis != xpath.Child || first.Test.Kind != xpath.NameTest || !xpath.IsLocal(relative) {
		return nil
	}
	first.Axis = xpath.Self
	return follow.Compile(relative, graph, twig.StatesAlong(graph, schemagraph.Documents, twig.Descendant, first.Test, record.Element))
}
