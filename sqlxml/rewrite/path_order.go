package rewrite

import (
	"slices"
	"strings"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// sortBeforePaths sorts a table's rows in place of the many more that an XMLTABLE makes
// of them. It holds when the keys are the table's primary key, and then perhaps the
// ordinality: each row's nodes come together, and in that order. Under a LIMIT, it
// also spares the documents that come too late.
func sortBeforePaths(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		sort, ok := node.(*plan.Sort)
		if !ok || plan.NodeIsVolatile(sort) {
			return node
		}
		join, ok := belowRowSteps(sort.Input).(*plan.Join)
		if !ok || len(join.Keys) > 0 || join.Kind != plan.InnerJoin && join.Kind != plan.LeftJoin {
			return node
		}
		scan, isScan := unfiltered(join.Left).(*plan.Scan)
		table, isTable := unfiltered(join.Right).(*plan.XMLTable)
		if !isScan || !isTable {
			return node
		}
		keys := sort.Keys
		if last := keys[len(keys)-1]; !last.Descending && slices.ContainsFunc(table.Cols, func(c plan.XMLColumn) bool { return c.Ordinality && last.Expr == c.Column }) {
			keys = keys[:len(keys)-1]
		}
		if !identifyRow(keys, scan) {
			return node
		}
		join.Left = &plan.Sort{Input: join.Left, Keys: keys}
		return sort.Input
	})
}

// orderByCodes drops a sort by node-id() of an XMLTABLE's rows. That number is a node's code, so
// the rows come in its order if the documents are read in theirs. Reading backward costs
// more than it saves, unless a LIMIT stops it.
func orderByCodes(query *plan.Query, options Options) {
	if query.Writes {
		return
	}
	limited := map[plan.Node]bool{}
	options.visit(query, func(node plan.Node) {
		if limit, ok := node.(*plan.Limit); ok && limit.Count != nil {
			limited[belowRowSteps(limit.Input)] = true
		}
	})
	options.transform(query, func(node plan.Node) plan.Node {
		sort, ok := node.(*plan.Sort)
		if !ok || sort.Keys[0].Descending && !limited[sort] {
			return node
		}
		scan, table := scanAndTable(belowRowSteps(sort.Input))
		// A sort that runs for each enclosing row gets its rows through a hash table.
		if table == nil || !identifiesRows(sort.Keys[0].Expr, table) || plan.NodeIsVolatile(sort) || len(plan.FreeInNode(sort)) > 0 {
			return node
		}
		column, _ := table.Document.(*plan.Column)
		i := slices.Index(scan.Cols, column)
		if i < 0 || scan.Table.Columns[scan.Ordinals[i]].Store == 0 || scan.Range != nil || scan.Address != nil {
			return node
		}
		table.Backward = sort.Keys[0].Descending
		scan.Order = &plan.DocumentOrder{Ordinal: scan.Ordinals[i], Backward: table.Backward}
		return sort.Input
	})
}

// scanAndTable returns the two sides, less their filters, of an inner join of a scan and an XMLTABLE, or no table.
func scanAndTable(node plan.Node) (*plan.Scan, *plan.XMLTable) {
	join, ok := node.(*plan.Join)
	if !ok || !isPlainInner(join) {
		return nil, nil
	}
	scan, isScan := unfiltered(join.Left).(*plan.Scan)
	table, _ := unfiltered(join.Right).(*plan.XMLTable)
	if !isScan || scan.Order != nil {
		return nil, nil
	}
	return scan, table
}

// identifiesRows reports whether a key is the code of each of a table's rows, which may be read in either direction.
func identifiesRows(key plan.Expr, table *plan.XMLTable) bool {
	// A namespace node has no code of its own.
	rowPath, ok := table.RowPath.(*plan.Const)
	if !ok || strings.Contains(rowPath.Value.Text(), "namespace") || slices.ContainsFunc(table.Cols, func(c plan.XMLColumn) bool { return c.Ordinality }) {
		return false
	}
	return slices.ContainsFunc(table.Cols, func(c plan.XMLColumn) bool {
		path, ok := c.Path.(*plan.Const)
		return ok && key == c.Column && c.Column.Typ == types.Int8 && path.Value.Text() == "node-id()"
	})
}

func belowRowSteps(node plan.Node) plan.Node {
	for {
		switch node.(type) {
		case *plan.Filter, *plan.Project:
			node = *node.Inputs()[0]
		default:
			return node
		}
	}
}

// identifyRow reports whether keys are columns of a scan, among them its table's primary key.
func identifyRow(keys []plan.SortKey, scan *plan.Scan) bool {
	var attnums []int16
	for _, key := range keys {
		column, _ := key.Expr.(*plan.Column)
		if !slices.Contains(scan.Cols, column) {
			return false
		}
		attnums = append(attnums, column.Attnum)
	}
	for _, index := range scan.Table.Indexes {
		covered := index.Primary
		for _, key := range index.Keys {
			covered = covered && slices.Contains(attnums, key.Column)
		}
		if covered {
			return true
		}
	}
	return false
}
