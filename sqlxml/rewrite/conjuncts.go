package rewrite

import (
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// partition splits conjuncts into those for which test holds and the others.
func partition(conjuncts []plan.Expr, test func(plan.Expr) bool) (yes, no []plan.Expr) {
	for _, conjunct := range conjuncts {
		if test(conjunct) {
			yes = append(yes, conjunct)
		} else {
			no = append(no, conjunct)
		}
	}
	return yes, no
}

// splitByReads returns the conjuncts that read none of columns and are not volatile, and the others.
func splitByReads(conjuncts []plan.Expr, columns plan.ColumnSet) (independent, rest []plan.Expr) {
	return partition(conjuncts, func(e plan.Expr) bool { return !reads(e, columns) && !plan.IsVolatile(e) })
}

// reads reports whether e needs one of columns from outside.
func reads(e plan.Expr, columns plan.ColumnSet) bool {
	switch e := e.(type) {
	case *plan.Column:
		return columns[e]
	case *plan.Subquery:
		return plan.Free(e).Intersects(columns)
	}
	return slices.ContainsFunc(e.Operands(), func(operand plan.Expr) bool { return reads(operand, columns) })
}

// flatten splits each conjunct at its ANDs.
func flatten(conjuncts []plan.Expr) (flat []plan.Expr) {
	for _, conjunct := range conjuncts {
		flat = append(flat, plan.Conjuncts(conjunct)...)
	}
	return flat
}

// filtered puts conjuncts directly above node, the costly ones last.
func filtered(node plan.Node, conjuncts []plan.Expr) plan.Node {
	if len(conjuncts) == 0 {
		return node
	}
	if filter, ok := node.(*plan.Filter); ok && !filter.Once {
		node, conjuncts = filter.Input, slices.Concat(filter.Conjuncts, conjuncts)
	}
	costly, cheap := partition(conjuncts, func(e plan.Expr) bool {
		return plan.Contains(e, func(part plan.Expr) bool {
			_, isSubquery := part.(*plan.Subquery)
			return isSubquery || part.Type() == types.XML
		})
	})
	return &plan.Filter{Input: node, Conjuncts: append(cheap, costly...)}
}

// unfiltered returns what lies under a filter of rows, and any other node as it is.
func unfiltered(node plan.Node) plan.Node {
	if filter, ok := node.(*plan.Filter); ok && !filter.Once {
		return filter.Input
	}
	return node
}

// operandsOf returns the operands of e if it is a Special of this kind.
func operandsOf(e plan.Expr, kind plan.SpecialKind) []plan.Expr {
	if special, ok := e.(*plan.Special); ok && special.Kind == kind {
		return special.Args
	}
	return nil
}

// mirrored gives, for each comparison that an index can serve, the one that holds with the sides swapped.
var mirrored = map[string]string{"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}

func isText(typ *types.Type) bool { return typ == types.TextType || typ == types.Varchar }
