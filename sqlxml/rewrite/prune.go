package rewrite

import (
	"slices"

	"xpg/sqlxml/plan"
)

// pruneColumns drops what nothing reads, unless computing it has an effect.
func pruneColumns(query *plan.Query, _ Options) {
	p := &pruner{needed: plan.ColumnSet{}, readers: map[*plan.CTE][]*plan.CTEScan{}}
	for _, output := range query.Outputs {
		p.needed[output.Column] = true
	}
	query.Root = p.pruneNode(query.Root)
}

// pruner visits every reader of a column before the node that produces it.
type pruner struct {
	needed  plan.ColumnSet
	readers map[*plan.CTE][]*plan.CTEScan
}

// pick returns the entries of list at indexes.
func pick[T any](list []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for i, index := range indexes {
		picked[i] = list[index]
	}
	return picked
}

func (p *pruner) neededAmong(columns []*plan.Column) (indexes []int) {
	for i, column := range columns {
		if p.needed[column] {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func (p *pruner) isUnused(item plan.Assignment) bool {
	return !p.needed[item.Column] && !plan.IsVolatile(item.Expr)
}

func (p *pruner) pruneNode(node plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		kept := p.neededAmong(n.Cols)
		n.Cols, n.Ordinals = pick(n.Cols, kept), pick(n.Ordinals, kept)
	case *plan.CTEScan:
		kept := p.neededAmong(n.Cols)
		n.Cols, n.Ordinals = pick(n.Cols, kept), pick(n.Ordinals, kept)
		p.readers[n.CTE] = append(p.readers[n.CTE], n)
	case *plan.XMLTable:
		n.Cols = pick(n.Cols, p.neededAmong(n.Columns()))
	case *plan.Project:
		n.Items = slices.DeleteFunc(n.Items, p.isUnused)
		if len(n.Items) == 0 {
			return p.pruneNode(n.Input)
		}
	case *plan.Aggregate:
		n.Calls = slices.DeleteFunc(n.Calls, func(call *plan.AggregateCall) bool {
			return !p.needed[call.Column] && !slices.ContainsFunc(call.Args, plan.IsVolatile)
		})
		if !slices.ContainsFunc(n.Calls, func(call *plan.AggregateCall) bool { return call.WithinGroup }) {
			n.Carried = slices.DeleteFunc(n.Carried, p.isUnused)
		}
	case *plan.Window:
		n.Calls = slices.DeleteFunc(n.Calls, func(call *plan.WindowCall) bool { return !p.needed[call.Column] })
		if len(n.Calls) == 0 {
			return p.pruneNode(n.Input)
		}
	case *plan.SetOp:
		if n.Kind == plan.UnionAll {
			kept := p.neededAmong(n.Cols)
			n.Cols = pick(n.Cols, kept)
			for i := range n.Branches {
				n.Branches[i].Values = pick(n.Branches[i].Values, kept)
			}
		}
	case *plan.With:
		n.Input = p.pruneNode(n.Input)
		for _, cte := range slices.Backward(n.CTEs) {
			p.pruneCTE(cte)
		}
		return n
	}
	for _, e := range node.Exprs() {
		p.markReads(*e)
	}
	// The right side of a join may read the left.
	for _, input := range slices.Backward(node.Inputs()) {
		*input = p.pruneNode(*input)
	}
	return node
}

func (p *pruner) markReads(e plan.Expr) {
	for _, operand := range e.Operands() {
		p.markReads(operand)
	}
	switch e := e.(type) {
	case *plan.Column:
		p.needed[e] = true
	case *plan.Subquery:
		e.Root = p.pruneNode(e.Root)
	}
}

func (p *pruner) pruneCTE(cte *plan.CTE) {
	var kept []int
	for _, reader := range p.readers[cte] {
		for i, ordinal := range reader.Ordinals {
			if !slices.Contains(kept, ordinal) {
				kept = append(kept, ordinal)
			}
			reader.Ordinals[i] = slices.Index(kept, ordinal)
		}
	}
	cte.Values = pick(cte.Values, kept)
	for _, value := range cte.Values {
		p.markReads(value)
	}
	cte.Input = p.pruneNode(cte.Input)
}
