package rewrite

import (
	"xpg/sqlxml/plan"
)

// supplyArguments gives xpg_argument() its one row from the equality that filters it.
// A view over it so takes arguments from WHERE, which is all that postgres_fdw ships.
func supplyArguments(query *plan.Query, options Options) {
	options.visit(query, func(node plan.Node) {
		filter, ok := node.(*plan.Filter)
		if !ok {
			return
		}
		column := argumentColumn(filter.Input)
		if column == nil {
			return
		}
		for _, conjunct := range filter.Conjuncts {
			key, ok := plan.Equality(conjunct)
			if key.Right == column {
				key.Left, key.Right = key.Right, key.Left
			}
			if ok && key.Left == column && plan.Repeatable(key.Right) && !plan.Free(key.Right)[column] {
				filter.Input = &plan.Values{Cols: []*plan.Column{column}, Rows: [][]plan.Expr{{key.Right}}}
				return
			}
		}
	})
}

// argumentColumn returns the column of a node that is xpg_argument() in FROM, or nil.
func argumentColumn(node plan.Node) *plan.Column {
	set, ok := node.(*plan.ProjectSet)
	if !ok || len(set.Calls) != 1 || len(set.Columns()) != 1 {
		return nil
	}
	if input, ok := set.Input.(*plan.Values); !ok || len(input.Rows) != 1 {
		return nil
	}
	if call, ok := set.Calls[0].Call.(*plan.Call); !ok || call.Func.Name != "xpg_argument" {
		return nil
	}
	return set.Columns()[0]
}
