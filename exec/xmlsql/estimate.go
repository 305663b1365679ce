package xmlsql

import (
	"slices"

	"xpg/exec/paths"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// Estimator describes an XMLTABLE over a stored column to the planner.
type Estimator struct {
	Tree *xmltree.Tree
	// MayTellValues lets an estimate depend on whether the column has the values that a path names.
	MayTellValues bool
	// Compared has the columns whose distinct values are worth counting. It is empty if there is no join to choose.
	Compared plan.ColumnSet
}

// Estimate guesses the rows of a table in the whole column, and describes each of its
// columns. ok is false unless the row path is a constant that joins can take.
func (e Estimator) Estimate(table *plan.XMLTable) (rows float64, columns []plan.Source, ok bool) {
	planner := paths.NewPlanner(paths.Options{})
	defer planner.Release()
	rowSource, _ := xpath.FromRoot(constantPath(table.RowPath, table)).(*xpath.Path)
	if rowSource == nil || planner.Path(rowSource) == nil {
		return 0, nil, false
	}
	rowPath := planner.Path(rowSource)
	rows, ok = rowPath.EstimateNodes(e.Tree)
	if !ok {
		return 0, nil, false
	}
	if e.MayTellValues && len(e.Compared) > 0 {
		if better, ok := rowPath.EstimateByValues(); ok {
			rows = better
		}
	}
	columns = make([]plan.Source, len(table.Cols))
	for i, column := range table.Cols {
		if e.Compared[column.Column] {
			columns[i] = e.describe(planner, rowSource, constantPath(column.Path, table))
		}
		columns[i].Rows = max(rows, 1)
		columns[i].Distinct = min(columns[i].Distinct, columns[i].Rows)
	}
	return rows, columns, true
}

// describe guesses the distinct values and the NULLs of a column, whose path may be nil.
func (e Estimator) describe(planner *paths.Planner, rows *xpath.Path, column xpath.Expr) (source plan.Source) {
	identified := nodeOfID(column)
	if identified != nil {
		column = identified
	}
	relative, _ := column.(*xpath.Path)
	if relative == nil || relative.Absolute || relative.Start != nil {
		return source
	}
	all, _ := planner.Path(withoutPredicates(rows.Steps)).EstimateNodes(e.Tree)
	values := planner.Path(withoutPredicates(slices.Concat(rows.Steps, relative.Steps)))
	count, ok := values.EstimateNodes(e.Tree)
	if !ok || count == 0 || all == 0 {
		return source
	}
	if !slices.ContainsFunc(relative.Steps, goesUp) {
		source.NullFraction = 1 - min(count/all, 1)
	}
	source.Distinct = count
	if identified == nil {
		source.Distinct, source.Commonness = values.EstimateDistinct()
	}
	return source
}

func goesUp(s xpath.Step) bool { return s.Axis == xpath.Parent || s.Axis == xpath.Ancestor }

func withoutPredicates(steps []xpath.Step) *xpath.Path {
	path := &xpath.Path{Absolute: true, Steps: slices.Clone(steps)}
	for i := range path.Steps {
		path.Steps[i].Predicates = nil
	}
	return path
}

// nodeOfID returns the argument of node-id(), which has no steps if it is left out, or nil for any other expression.
func nodeOfID(e xpath.Expr) xpath.Expr {
	call, ok := e.(*xpath.Call)
	switch {
	case !ok || call.Function != xpath.FuncNodeID:
		return nil
	case len(call.Args) == 0:
		return &xpath.Path{}
	}
	return call.Args[0]
}

// constantPath parses one of a table's paths. It returns nil unless that and the namespaces are sound constants.
func constantPath(path plan.Expr, table *plan.XMLTable) xpath.Expr {
	text, ok := path.(*plan.Const)
	if !ok {
		return nil
	}
	namespaces := xpath.Namespaces{}
	for _, namespace := range table.Namespaces {
		uri, ok := namespace.URI.(*plan.Const)
		if !ok {
			return nil
		}
		namespaces[namespace.Prefix] = uri.Value.Text()
	}
	e, err := parsePath(text.Value.Text(), namespaces)
	if err != nil {
		return nil
	}
	return e
}
