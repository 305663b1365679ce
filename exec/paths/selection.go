package paths

import (
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/rewrite/twig"
)

// Selection is what a path's pattern finds in a whole column. Goroutines may share it.
type Selection struct {
	matches
	tree    *xmltree.Tree
	pattern *twig.Pattern
}

// Documents returns, in the order of their codes, those in which the path may find something.
func (s *Selection) Documents() []Match { return s.documents }

// Tree returns the column.
func (s *Selection) Tree() *xmltree.Tree { return s.tree }

// Use is what the holder of a Selection wants to know of each document.
type Use int

// Each use needs more than the one before.
const (
	ForRows Use = iota
	ForExistence
	ForNodes
)

func (u Use) needsNodes(pattern *twig.Pattern) bool {
	return u == ForNodes || u == ForExistence && len(pattern.Rest) > 0
}

// BeginSelection starts on a whole column, and reports whether that costs less than
// trying each document. A caller that may stop early gains less.
func (p *Path) BeginSelection(tree *xmltree.Tree, readsAll bool) bool {
	// A fragment is an error that the caller must come to.
	if tree.Documents() < 2 || tree.Indexes.HasFragments() || !p.plan(tree) {
		return false
	}
	p.begin(record.Everything, p.goesOnlyDown())
	// With fewer documents than this for each match, a scan of the rows with a lookahead does as well.
	documentsPerMatch := int64(4)
	if readsAll {
		documentsPerMatch = 2
	}
	return p.pattern.IsEmpty || p.seeds != nil || p.isScoped() ||
		hasSmallDocuments(tree) && p.pattern.MostDocuments*documentsPerMatch <= int64(tree.Documents())
}

func hasSmallDocuments(tree *xmltree.Tree) bool {
	const smallRecords = 4
	return tree.Records() <= smallRecords*tree.Documents()
}

// Select follows BeginSelection. What it returns lasts until the planner's Release.
func (p *Path) Select(use Use) *Selection {
	// Many nodes in a large document are better found again, by workers that also read them.
	const fewNodes, regionBytes = 1024, 24
	var mostNodes int
	if use.needsNodes(p.pattern) {
		mostNodes = fewNodes
		if hasSmallDocuments(p.tree) {
			mostNodes = max(fewNodes, int(p.planner.options.WorkMem/regionBytes))
		}
	}
	p.selection = spareSelections.Get()
	p.selection.tree, p.selection.pattern = p.tree, p.pattern
	p.findMatches(&p.selection.matches, mostNodes)
	return p.selection
}

// Adopt gives a new Path the Selection of another with the same source and hints, so that
// Ahead knows every document. It reports false if the Selection does not serve the use.
func (p *Path) Adopt(s *Selection, use Use) bool {
	if use.needsNodes(s.pattern) && len(s.nodes) < s.count {
		return false
	}
	p.tree, p.pattern, p.isSeparable = s.tree, s.pattern, s.pattern.IsSeparable()
	p.lookahead = lookahead{matches: s.matches, codes: record.Everything, isFilled: true}
	return true
}
