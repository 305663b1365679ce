package paths

import (
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/rewrite/twig"
)

// Located is what a path's pattern finds in a whole column. Goroutines may share it.
type Located struct {
	matches
	tree    *xmltree.Tree
	pattern *twig.Pattern
}

// Documents returns, in the order of their codes, those in which the path may find something.
func (l *Located) Documents() []Match { return l.documents }

func (l *Located) hasNodes() bool { return len(l.nodes) == l.count }

// Use is what the holder of a Located wants to know of each document.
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

// Demand is how much of a table a statement is known to read.
type Demand int

// The less it reads, the less a search of the whole column gains.
const (
	ReadsSome Demand = iota
	ReadsAll
	ReadsFew
)

// BeginColumn starts on a whole column, and reports whether that costs less than
// giving the path the table's documents, a batch at a time.
func (p *Path) BeginColumn(tree *xmltree.Tree, demand Demand) bool {
	// A fragment is an error that the caller must come to.
	if tree.Documents() < 2 || tree.Indexes.HasFragments() || !p.plan(tree) {
		return false
	}
	p.dropContexts()
	if demand == ReadsFew && p.isCommon() {
		return false
	}
	p.begin(record.Everything, p.goesOnlyDown())
	// With fewer documents than this for each match, a scan of the rows does as well.
	documentsPerMatch := int64(4)
	if demand == ReadsAll {
		documentsPerMatch = 2
	}
	return p.pattern.IsEmpty || p.seeds != nil || p.isScoped() ||
		hasSmallDocuments(tree) && p.pattern.MostDocuments*documentsPerMatch <= int64(tree.Documents())
}

// isCommon reports whether so many documents may match that a scan will soon come to some.
func (p *Path) isCommon() bool {
	const leastMatches, documentsPerMatch = 1024, 64
	many := max(leastMatches, p.tree.Documents()/documentsPerMatch)
	if p.pattern.IsEmpty || p.isScoped() || p.pattern.MostDocuments < int64(many) {
		return false
	}
	p.pattern.Rewrite(p.planner.options.Switches)
	best := p.runner(0).bestProbe(record.Everything)
	return best == nil || len(best.hits) >= many
}

func hasSmallDocuments(tree *xmltree.Tree) bool {
	const smallRecords = 4
	return tree.Records() <= smallRecords*tree.Documents()
}

// Locate follows BeginColumn. What it returns lasts until the planner's Release.
func (p *Path) Locate(use Use) *Located {
	// Many nodes in a large document are better found again, by workers that also read them.
	const fewNodes, regionBytes = 1024, 24
	var mostNodes int
	if use.needsNodes(p.pattern) {
		mostNodes = fewNodes
		if hasSmallDocuments(p.tree) {
			mostNodes = max(fewNodes, int(p.planner.options.WorkMem/regionBytes))
		}
	}
	p.own = spareLocated.Get()
	p.own.tree, p.own.pattern = p.tree, p.pattern
	p.findMatches(&p.own.matches, mostNodes)
	return p.own
}

// Adopt gives a new Path what another with the same source and hints has located, so that
// it need run no join. It does nothing if that does not serve the use.
func (p *Path) Adopt(l *Located, use Use) {
	if !use.needsNodes(l.pattern) || l.hasNodes() {
		p.tree, p.pattern, p.isSeparable, p.located = l.tree, l.pattern, l.pattern.IsSeparable(), l
	}
}

// knows reports whether the path has adopted the matches in a tree.
func (p *Path) knows(tree *xmltree.Tree) bool { return p.located != nil && tree == p.tree }

// seekLocated moves locatedAt to a document, and reports whether that has any match.
func (p *Path) seekLocated(document record.Code) bool {
	p.locatedAt = p.located.seek(document, p.locatedAt)
	return p.locatedAt < len(p.located.documents) && p.located.documents[p.locatedAt].Start == document
}
