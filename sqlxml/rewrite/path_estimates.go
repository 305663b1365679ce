package rewrite

import (
	"xpg/catalog"
	"xpg/sqlxml/plan"
)

// PathQuestion asks the store about an XMLTABLE over a column of a table.
type PathQuestion struct {
	Relation *catalog.Relation
	Ordinal  int
	Table    *plan.XMLTable
	// Compared has the columns whose values bear on the choice of joins.
	Compared plan.ColumnSet
}

// PathEstimate is the store's answer to a PathQuestion.
type PathEstimate struct {
	RowsPerDocument float64
	// Columns describes each of the XMLTABLE's.
	Columns []plan.Source
}

// estimatePaths gives each XMLTABLE over a stored column the size that the column's indexes promise.
func estimatePaths(query *plan.Query, options Options) {
	if options.Paths == nil {
		return
	}
	stored, scans := map[plan.Expr]PathQuestion{}, 0
	var tables []*plan.XMLTable
	options.visit(query, func(node plan.Node) {
		switch n := node.(type) {
		case *plan.XMLTable:
			tables = append(tables, n)
		case *plan.Scan:
			scans++
			for i, column := range n.Cols {
				if n.Table.Columns[n.Ordinals[i]].Store != 0 {
					stored[column] = PathQuestion{Relation: n.Table, Ordinal: n.Ordinals[i]}
				}
			}
		}
	})
	if len(tables) == 0 {
		return
	}
	var compared plan.ColumnSet
	if scans > 1 || len(tables) > 1 {
		compared = comparedColumns(query)
	}
	for _, table := range tables {
		options.checkInterrupt()
		question, isStored := stored[table.Document]
		if !isStored {
			continue
		}
		question.Table, question.Compared = table, compared
		if estimate := options.Paths(question); estimate != nil {
			table.Rows = estimate.RowsPerDocument
			for i, column := range table.Cols {
				column.Column.Source = estimate.Columns[i]
			}
		}
	}
	options.transform(query, func(node plan.Node) plan.Node {
		if with, ok := node.(*plan.With); ok {
			for _, cte := range with.CTEs {
				cte.Rows = plan.EstimateRows(cte.Input)
			}
		}
		return node
	})
}

// comparedColumns returns those that a query tests for equality or for NULL, or groups by.
func comparedColumns(query *plan.Query) plan.ColumnSet {
	compared := plan.ColumnSet{}
	note := func(operands ...plan.Expr) {
		for _, operand := range operands {
			if column, ok := withoutLosslessCasts(operand).(*plan.Column); ok {
				compared[column] = true
			}
		}
	}
	plan.Visitor{
		OnNode: func(node plan.Node) {
			if aggregate, ok := node.(*plan.Aggregate); ok {
				for _, key := range aggregate.Keys {
					note(key.Expr)
				}
			}
		},
		OnExpr: func(e plan.Expr) {
			if call, ok := e.(*plan.Call); ok && call.Operator == "=" {
				note(call.Args...)
			} else if test, ok := e.(*plan.Special); ok && (test.Kind == plan.IsNull || test.Kind == plan.IsNotNull) {
				note(test.Args...)
			}
		},
	}.Node(query.Root)
	return compared
}
