package rewrite

import (
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// pushIntoPaths tells each XMLTABLE what the filter above it asks of its columns, so
// that its row path can start from the value index. The filter stays. Skipping a row
// would change the numbers of those after it, so FOR ORDINALITY prevents this.
func pushIntoPaths(query *plan.Query, options Options) {
	options.visit(query, func(node plan.Node) {
		filter, ok := node.(*plan.Filter)
		if !ok {
			return
		}
		if table, ok := filter.Input.(*plan.XMLTable); ok {
			table.Hints = columnHints(table, filter.Conjuncts)
		}
	})
}

func columnHints(table *plan.XMLTable, conjuncts []plan.Expr) (hints []plan.PathHint) {
	for _, column := range table.Cols {
		if column.Ordinality {
			return nil
		}
	}
	for _, conjunct := range conjuncts {
		subject, hint := valueComparison(conjunct)
		for _, column := range table.Cols {
			// A type modifier rounds or trims, and a default needs no node.
			if subject == column.Column && column.Column.Typmod < 0 && column.Default == nil && plan.IsFixed(column.Path) {
				hint.Path = column.Path
				hints = append(hints, hint)
			}
		}
	}
	return hints
}

// valueComparison reads a conjunct as a text or a number that is compared with a fixed value.
func valueComparison(conjunct plan.Expr) (subject plan.Expr, hint plan.PathHint) {
	switch e := conjunct.(type) {
	case *plan.Call:
		if len(e.Args) != 2 {
			return nil, hint
		}
		if plan.IsFixed(e.Args[1]) && (mirrored[e.Operator] != "" || e.Operator == "~~") {
			subject, hint = e.Args[0], plan.PathHint{Operator: e.Operator, Value: e.Args[1]}
		} else if plan.IsFixed(e.Args[0]) && mirrored[e.Operator] != "" {
			subject, hint = e.Args[1], plan.PathHint{Operator: mirrored[e.Operator], Value: e.Args[0]}
		}
	case *plan.Special:
		if e.Kind == plan.AnyOf && e.Operator == "=" && plan.IsFixed(e.Args[1]) {
			subject, hint = e.Args[0], plan.PathHint{Operator: "=", Value: e.Args[1]}
		} else if e.Kind == plan.Or {
			return equalToEither(e.Args)
		}
	}
	if subject == nil {
		return nil, hint
	}
	valueType := hint.Value.Type()
	if valueType.IsArray() {
		valueType = valueType.Elem
	}
	subject = withoutLosslessCasts(subject)
	isNumbers := isExactEnough(subject.Type()) && isExactEnough(valueType)
	isTexts := isText(subject.Type()) && isText(valueType) && (hint.Operator == "=" || hint.Operator == "~~")
	if !isNumbers && !isTexts {
		return nil, hint
	}
	return subject, hint
}

// equalToEither reads the sides of "a = 1 OR a = 2" as "a = ANY (ARRAY[1, 2])".
func equalToEither(sides []plan.Expr) (subject plan.Expr, _ plan.PathHint) {
	values := make([]plan.Expr, len(sides))
	for i, side := range sides {
		own, hint := valueComparison(side)
		if own == nil || hint.Operator != "=" || hint.Value.Type().IsArray() ||
			i > 0 && (!plan.Equal(own, subject) || hint.Value.Type() != values[0].Type()) {
			return nil, plan.PathHint{}
		}
		subject, values[i] = own, hint.Value
	}
	return subject, plan.PathHint{Operator: "=", Value: &plan.Special{Kind: plan.Array, Args: values, Typ: values[0].Type().Array}}
}

// isExactEnough reports whether a type's values order as the doubles nearest to their texts do.
func isExactEnough(typ *types.Type) bool {
	return plan.IsInteger(typ) || typ == types.Numeric || typ == types.Float8
}

func withoutLosslessCasts(e plan.Expr) plan.Expr {
	for {
		cast, ok := e.(*plan.Cast)
		if !ok || cast.Typmod >= 0 {
			return e
		}
		from := cast.Arg.Type()
		widens := plan.IsInteger(from) && isExactEnough(cast.Typ) || from == types.Numeric && cast.Typ == types.Float8
		if !widens && (!isText(from) || !isText(cast.Typ)) {
			return e
		}
		e = cast.Arg
	}
}
