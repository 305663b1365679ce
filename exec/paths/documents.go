package paths

import (
	"slices"

	"xpg/nativestore"
	"xpg/sqlxml/rewrite/twig"
)

// matches is a pattern's nodes in some documents.
type matches struct {
	documents []matchingDocument
	nodes     []region
}

type matchingDocument struct {
	start nativestore.Code
	owner uint64
	// first is the position of its first node.
	first int
}

// matchAll runs the pattern once over whole documents. It keeps their nodes only if asked.
func (p *Path) matchAll(keepNodes bool) (all matches) {
	parts := runAllRanges(p, func(r *runner, within span) (part matches, size int) {
		var document nativestore.DocumentInfo
		nodes := r.targets(within)
		for i, node := range nodes {
			if node.Start > document.End {
				document, _ = r.reader.DocumentAt(node.Start)
				part.documents = append(part.documents, matchingDocument{document.Start, document.Owner, i})
			}
		}
		if keepNodes {
			part.nodes = slices.Clone(nodes)
		}
		return part, len(nodes)
	})
	for _, part := range parts {
		for _, document := range part.documents {
			if last := len(all.documents) - 1; last < 0 || all.documents[last].start != document.start {
				document.first += len(all.nodes)
				all.documents = append(all.documents, document)
			}
		}
		all.nodes = append(all.nodes, part.nodes...)
	}
	return all
}

func (p *Path) goesOnlyDown() bool { return p.pattern.Descents() == len(p.pattern.Steps) }

// Owners follows FindsOwners. It returns the documents in which the path may find
// something, and their owners, each in order.
func (p *Path) Owners() (owners []uint64, documents []nativestore.Code) {
	for _, document := range p.matchAll(false).documents {
		owners, documents = append(owners, document.owner), append(documents, document.start)
	}
	slices.Sort(owners)
	return slices.Compact(owners), documents
}

// FindsOwners starts on a whole column, and reports whether that costs less than trying each document.
func (p *Path) FindsOwners(tree *nativestore.Tree) bool {
	// A fragment is an error that the caller must come to.
	if tree.Documents() < 2 || tree.HasFragments() || !p.plan(tree) {
		return false
	}
	p.begin(nativestore.Everything, p.goesOnlyDown())
	return p.pattern.IsEmpty || p.seeds != nil || p.isScoped() || p.narrowsRows()
}

// narrowsRows reports whether, without an index, it pays to find the documents first.
// The caller goes on to run the path on them, so they must be small and the minority.
func (p *Path) narrowsRows() bool {
	const smallRecords = 4
	documents := int64(p.tree.Documents())
	return int64(p.tree.Records()) <= smallRecords*documents && slices.ContainsFunc(p.pattern.Steps, func(step *twig.Step) bool {
		return p.pattern.Graph().Count(step.States)*rareShare <= documents
	})
}

// rareShare is how many documents there must be for each match. With fewer, a scan
// of the rows with a window over their documents does as well.
const rareShare = 4
