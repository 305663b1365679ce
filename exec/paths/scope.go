package paths

import (
	"slices"

	"xpg/nativestore/record"
)

// Scope says that a caller will discard the nodes that are not, or lie in none of, some nodes.
type Scope struct {
	// Holders has the starts of those nodes, in order. It may have codes at which no node starts.
	Holders []record.Code
	// IsExact says that what lies in a holder is discarded too.
	IsExact bool
}

// SetScope narrows the path from now on, unless it has a narrower scope.
func (p *Path) SetScope(scope Scope) {
	if p.scope == nil || len(scope.Holders) < len(p.scope.Holders) {
		p.scope = &scope
	}
}

func (p *Path) isScoped() bool { return p.scope != nil && p.IsWhole() && p.goesOnlyDown() }

// holdersIn returns the parts of some whole documents that a scope leaves, in order and apart.
func (r *runner) holdersIn(scope *Scope, documents span) (holders []region) {
	first, _ := slices.BinarySearch(scope.Holders, documents.Start)
	for _, code := range scope.Holders[first:] {
		if code > documents.End || !r.Going() {
			break
		}
		if len(holders) > 0 && code <= holders[len(holders)-1].End {
			continue
		}
		if scope.IsExact {
			holders = append(holders, region{Start: code, End: code})
		} else if holder := r.reader.Find(code); holder.Exists() {
			holders = append(holders, holder.Region())
		}
	}
	return holders
}

// areWorthVisiting reports whether going to each holder costs less than a search of the value index might.
func areWorthVisiting(holders []region) bool {
	const mostSize, visitCost = 1 << 17, 64
	var size int64
	for _, holder := range holders {
		size += visitCost + span{Start: holder.Start, End: holder.End}.Size()
	}
	return size <= mostSize
}

// targetsIn returns the pattern's nodes in some holders.
func (r *runner) targetsIn(holders []region) (nodes []region) {
	for _, holder := range holders {
		r.eachTarget(span{Start: holder.Start, End: holder.End}, func(batch []region) { nodes = append(nodes, batch...) })
	}
	return nodes
}
