package paths

import (
	"cmp"
	"slices"

	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Match is a document in which a pattern has nodes.
type Match struct {
	Start record.Code
	// Owner is the id of the document's row.
	Owner uint64
	// first is the position of its first node.
	first int
}

// matches is a pattern's nodes in some documents, which are in order.
type matches struct {
	documents []Match
	// nodes may be left empty; count is their number even then.
	nodes []region
	count int
	// end is that of the last document.
	end record.Code
}

func (m *matches) clear() { *m = matches{documents: m.documents[:0], nodes: m.nodes[:0]} }

// note counts the next node, and lists its document if that is new.
func (m *matches) note(reader *xmltree.Reader, node record.Code) {
	if node > m.end {
		m.noteDocument(reader, node)
	}
	m.count++
}

func (m *matches) noteDocument(reader *xmltree.Reader, node record.Code) {
	document, _ := reader.DocumentAt(node)
	m.documents, m.end = append(m.documents, Match{document.Start, document.Owner, m.count}), document.End
}

// add appends the next part, in which the last document may go on.
func (m *matches) add(part *matches) {
	for _, document := range part.documents {
		if document.Start > m.end {
			document.first += m.count
			m.documents = append(m.documents, document)
		}
	}
	m.nodes, m.count, m.end = append(m.nodes, part.nodes...), m.count+part.count, part.end
}

// seek returns the position of the first document that is not before a code. It is fastest just past near.
func (m *matches) seek(code record.Code, near int) int {
	documents := m.documents
	if near == 0 || documents[near-1].Start < code {
		for at := near; at < near+2; at++ {
			if at == len(documents) || documents[at].Start >= code {
				return at
			}
		}
	}
	at, _ := slices.BinarySearchFunc(documents, code, func(m Match, code record.Code) int { return cmp.Compare(m.Start, code) })
	return at
}

// positions returns those of the nodes of the document at a position.
func (m *matches) positions(at int) (from, to int) {
	if at+1 < len(m.documents) {
		return m.documents[at].first, m.documents[at+1].first
	}
	return m.documents[at].first, m.count
}

// findMatches runs the pattern, once begun, over whole documents. It keeps the nodes
// unless they are more than mostNodes.
func (p *Path) findMatches(all *matches, mostNodes int) {
	if p.parts == nil {
		p.parts = spareParts.Get()
	}
	parts, withNodes := p.parts, mostNodes > 0
	if missing := p.planner.Slots() - len(*parts); missing > 0 {
		*parts = append(*parts, make([]matches, missing)...)
	}
	run := func(r *runner, within span, slot int) outcome {
		// Slots lie side by side, so a goroutine that wrote to its own for each node would slow the others.
		part := (*parts)[slot]
		part.clear()
		r.eachTarget(within, func(batch []region) {
			for i := range batch {
				part.note(r.reader, batch[i].Start)
			}
			if withNodes {
				part.nodes = append(part.nodes, batch...)
			}
		})
		(*parts)[slot] = part
		return outcome{result: &(*parts)[slot], nodes: part.count}
	}
	all.clear()
	for part := p.nextRange(run); part != nil; part = p.nextRange(run) {
		all.add(part.(*matches))
		if all.count > mostNodes {
			all.nodes = all.nodes[:0]
		}
	}
}
