package follow

import (
	"cmp"

	"xpg/catalog/schemagraph"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// Hit is a node that a path has led to.
type Hit struct {
	Block    *extent.Block
	Position int32
	// Row is the position of the node that the path began at.
	Row int32
}

// Region returns the node's code.
func (h Hit) Region() record.Region { return h.Block.Regions[h.Position] }

// Value returns what is held of the node's value.
func (h Hit) Value() extent.Value { return h.Block.Value(int(h.Position)) }

// Result is where a path leads from each of some rows. It lasts until the path is used again.
type Result struct {
	// Hits is in the order of the rows, and then of the document.
	Hits []Hit
	// Unknown lists the rows whose hits may be wrong, in no order and perhaps twice.
	Unknown []int32
}

// Path is a compiled relative path.
type Path struct {
	// States has those of the nodes that it leads to.
	States schemagraph.Set
	// EndsInText says that the path stands for the only text of each of its hits.
	EndsInText bool
	// EndsInAttribute says that its hits are attributes.
	EndsInAttribute bool

	hops []*hop
	// contexts has the nodes that the hop in hand starts from.
	contexts []record.Region
	unknown  []int32
}

// From follows the path from some nodes of the states that it was compiled for. It is fastest if they are in order.
func (p *Path) From(rows []record.Region) (Result, error) {
	var hits []Hit
	p.unknown = p.unknown[:0]
	for i, h := range p.hops {
		if i > 0 {
			p.contexts = regionsOf(p.contexts[:0], hits)
			rows = p.contexts
		}
		found, err := h.from(rows)
		if err != nil {
			return Result{}, err
		}
		if i > 0 {
			found.renumber(hits)
		}
		hits, p.unknown = found.Hits, append(p.unknown, found.Unknown...)
	}
	if p.EndsInText {
		hits = p.keepTexts(hits)
	}
	return Result{hits, p.unknown}, nil
}

// renumber turns the rows of a result that began at some hits into the rows of those.
func (r Result) renumber(contexts []Hit) {
	for i := range r.Hits {
		r.Hits[i].Row = contexts[r.Hits[i].Row].Row
	}
	for i, context := range r.Unknown {
		r.Unknown[i] = contexts[context].Row
	}
}

func (p *Path) keepTexts(hits []Hit) []Hit {
	kept := hits[:0]
	for _, hit := range hits {
		if value := hit.Value(); value.Holding != extent.Plain {
			p.unknown = append(p.unknown, hit.Row)
		} else if value.Text != "" {
			kept = append(kept, hit)
		}
	}
	return kept
}

func regionsOf(dst []record.Region, hits []Hit) []record.Region {
	for _, hit := range hits {
		dst = append(dst, hit.Region())
	}
	return dst
}

func inDocumentOrder(a, b Hit) int {
	if a.Row != b.Row {
		return int(a.Row - b.Row)
	}
	return cmp.Compare(a.Region().Start, b.Region().Start)
}
