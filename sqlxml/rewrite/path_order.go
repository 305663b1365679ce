package rewrite

import (
	"slices"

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
