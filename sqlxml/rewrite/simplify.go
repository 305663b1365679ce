package rewrite

import (
	"slices"

	"xpg/catalog"
	"xpg/sqlxml/plan"
)

// estimateSizes notes how big each table and WITH query is, for the rules that choose by size.
func estimateSizes(query *plan.Query, options Options) {
	const unknownSize = 1000
	options.transform(query, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Scan:
			n.Rows = unknownSize
			if options.TableRows != nil {
				n.Rows = options.TableRows(n.Table)
			}
			describeColumns(n, options)
		case *plan.XMLTable:
			if document, ok := n.Document.(*plan.Column); ok {
				rows := max(document.Source.Rows, 1) * plan.EstimateRows(n)
				for _, column := range n.Cols {
					column.Column.Source.Rows = rows
				}
			}
		case *plan.With:
			for _, cte := range n.CTEs {
				cte.Rows = plan.EstimateRows(cte.Input)
			}
		}
		return node
	})
}

// describeColumns scales the statistics of a scan's columns to the table's present size.
func describeColumns(scan *plan.Scan, options Options) {
	var statistics *catalog.Statistics
	if options.Statistics != nil && scan.Table.Storage != 0 {
		statistics = options.Statistics(scan.Table)
	}
	for i, column := range scan.Cols {
		var source plan.Source
		if statistics != nil {
			found := statistics.Columns[scan.Table.Columns[scan.Ordinals[i]].Number]
			source = plan.Source{Rows: statistics.Rows, Distinct: found.Distinct, NullFraction: found.NullFraction}
		}
		// Where most values differed, new rows are taken to bring new ones.
		if source.Distinct > source.Rows/10 {
			source.Distinct *= scan.Rows / source.Rows
		}
		if slices.ContainsFunc(scan.Table.Indexes, func(index *catalog.Index) bool {
			return index.Unique && index.Plain() && len(index.Keys) == 1 && index.Keys[0].Column == column.Attnum
		}) {
			source.Distinct = scan.Rows * (1 - source.NullFraction)
		}
		if source.Distinct > 0 {
			source.Distinct = max(source.Distinct, 1)
		}
		source.Rows = max(scan.Rows, 1)
		column.Source = source
	}
}

// inlineWith merges a WITH query into its only reader, and drops one that has none.
// A query that writes, is volatile or asks to be materialized is not merged.
func inlineWith(query *plan.Query, options Options) {
	readers := map[*plan.CTE]int{}
	options.visit(query, func(node plan.Node) {
		if scan, ok := node.(*plan.CTEScan); ok {
			readers[scan.CTE]++
		}
	})
	inlined := func(cte *plan.CTE) bool { return readers[cte] == 1 && !cte.Materialized }
	options.transform(query, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.CTEScan:
			if inlined(n.CTE) {
				project := &plan.Project{Input: n.CTE.Input}
				for i, column := range n.Cols {
					project.Items = append(project.Items, plan.Assignment{Column: column, Expr: n.CTE.Values[n.Ordinals[i]]})
				}
				return project
			}
		case *plan.With:
			n.CTEs = slices.DeleteFunc(n.CTEs, func(cte *plan.CTE) bool { return inlined(cte) || readers[cte] == 0 && !cte.Writes })
			if len(n.CTEs) == 0 {
				return n.Input
			}
		}
		return node
	})
}

// mergeAliases removes the projections that only rename a column of their input, as those of views do.
func mergeAliases(query *plan.Query, options Options) {
	originals := map[*plan.Column]plan.Expr{}
	options.transform(query, func(node plan.Node) plan.Node {
		project, ok := node.(*plan.Project)
		if !ok {
			return node
		}
		var available plan.ColumnSet
		project.Items = slices.DeleteFunc(project.Items, func(item plan.Assignment) bool {
			column, ok := item.Expr.(*plan.Column)
			if !ok {
				return false
			}
			if original := originals[column]; original != nil {
				column = original.(*plan.Column)
			}
			if available == nil {
				available = plan.SetOf(project.Input.Columns())
			}
			if available[column] {
				originals[item.Column] = column
			}
			return available[column]
		})
		return trimProject(project)
	})
	if len(originals) == 0 {
		return
	}
	plan.ReplaceInNode(query.Root, func(e plan.Expr) plan.Expr {
		column, _ := e.(*plan.Column)
		return originals[column]
	})
	// The result keeps its own columns, since they tell a client where they come from.
	outputs := &plan.Project{Input: query.Root}
	for _, output := range query.Outputs {
		if original := originals[output.Column]; original != nil {
			outputs.Items = append(outputs.Items, plan.Assignment{Column: output.Column, Expr: original})
			delete(originals, output.Column)
		}
	}
	query.Root = trimProject(outputs)
}

func trimProject(project *plan.Project) plan.Node {
	if len(project.Items) == 0 {
		return project.Input
	}
	return project
}

// flattenUnions merges a chain of UNION ALL into one node, so that a row does not climb the whole chain.
func flattenUnions(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		if union, ok := node.(*plan.SetOp); ok && union.Kind == plan.UnionAll {
			first := union.Branches[0]
			inner, ok := first.Input.(*plan.SetOp)
			if ok && inner.Kind == plan.UnionAll &&
				slices.EqualFunc(first.Values, inner.Cols, func(value plan.Expr, column *plan.Column) bool { return value == column }) {
				union.Branches = append(inner.Branches, union.Branches[1:]...)
			}
		}
		return node
	})
}
