package paths

import (
	"slices"

	"xpg/nativestore"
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
		part.documents = make([]matchingDocument, 0, len(nodes))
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
	var documents, nodes int
	for _, part := range parts {
		documents, nodes = documents+len(part.documents), nodes+len(part.nodes)
	}
	all = matches{make([]matchingDocument, 0, documents), make([]region, 0, nodes)}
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
	found := p.matchAll(false).documents
	owners, documents = make([]uint64, 0, len(found)), make([]nativestore.Code, 0, len(found))
	for _, document := range found {
		owners, documents = append(owners, document.owner), append(documents, document.start)
	}
	slices.Sort(owners)
	return slices.Compact(owners), documents
}

// FindsOwners starts on a whole column, and reports whether that costs less than trying each document.
// A caller that may stop early gains less.
func (p *Path) FindsOwners(tree *nativestore.Tree, readsAll bool) bool {
	// A fragment is an error that the caller must come to.
	if tree.Documents() < 2 || tree.HasFragments() || !p.plan(tree) {
		return false
	}
	p.begin(nativestore.Everything, p.goesOnlyDown())
	return p.pattern.IsEmpty || p.seeds != nil || p.isScoped() || p.narrowsRows(readsAll)
}

// narrowsRows reports whether, without an index, it pays to find the documents first.
// The caller goes on to run the path on them, so they must be small and the minority.
func (p *Path) narrowsRows(readsAll bool) bool {
	const smallRecords = 4
	share := int64(rareShare)
	if readsAll {
		share /= 2
	}
	documents := int64(p.tree.Documents())
	return int64(p.tree.Records()) <= smallRecords*documents && p.pattern.MostDocuments*share <= documents
}

// rareShare is how many documents there must be for each match. With fewer, a scan
// of the rows with a window over their documents does as well.
const rareShare = 4
