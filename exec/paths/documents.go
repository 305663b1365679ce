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

// eachMatch runs the pattern once over whole documents, and passes on its nodes a range
// at a time. A document may go on from one part into the next.
func (p *Path) eachMatch(withNodes bool, take func(part *matches)) {
	if p.parts == nil {
		p.parts = make([]*matches, p.planner.Slots())
	}
	run := func(r *runner, within span, slot int) outcome {
		if p.parts[slot] == nil {
			p.parts[slot] = new(matches)
		}
		part := p.parts[slot]
		nodes := r.targets(within)
		if part.documents = slices.Grow(part.documents[:0], len(nodes)); withNodes {
			part.nodes = append(part.nodes[:0], nodes...)
		}
		var document nativestore.DocumentInfo
		for i, node := range nodes {
			if node.Start > document.End {
				document, _ = r.reader.DocumentAt(node.Start)
				part.documents = append(part.documents, matchingDocument{document.Start, document.Owner, i})
			}
		}
		return outcome{result: part, nodes: len(nodes)}
	}
	for part := p.nextRange(run); part != nil; part = p.nextRange(run) {
		take(part.(*matches))
	}
}

func (m *matches) add(part *matches) {
	for _, document := range part.documents {
		if last := len(m.documents) - 1; last < 0 || m.documents[last].start != document.start {
			document.first += len(m.nodes)
			m.documents = append(m.documents, document)
		}
	}
	m.nodes = append(m.nodes, part.nodes...)
}

func (p *Path) goesOnlyDown() bool { return p.pattern.Descents() == len(p.pattern.Steps) }

// Owners follows FindsOwners. It returns the documents in which the path may find
// something, and their owners, each in order.
func (p *Path) Owners() (owners []uint64, documents []nativestore.Code) {
	if p.seeds == nil && !p.isScoped() {
		owners, documents = make([]uint64, 0, p.pattern.MostDocuments), make([]nativestore.Code, 0, p.pattern.MostDocuments)
	}
	p.eachMatch(false, func(part *matches) {
		for _, document := range part.documents {
			owners, documents = append(owners, document.owner), append(documents, document.start)
		}
	})
	slices.Sort(owners)
	return slices.Compact(owners), slices.Compact(documents)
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
