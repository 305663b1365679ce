package operators

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/operators/expr"
	"xpg/exec/xmlsql"
	"xpg/internal/builtin"
	"xpg/internal/builtin/aggregates"
	"xpg/sqlxml/plan"
)

// partialNode is the first stage of an aggregate, which several goroutines run, each
// over a portion of what its driver yields.
type partialNode struct {
	*plan.Aggregate
	scan *plan.Scan
	// driver is scan, in units of rowsPerUnit; or the XMLTABLE over it, in ranges of codes.
	driver      plan.Node
	rowsPerUnit int
	// hashJoins are those whose tables never change. The session's goroutine builds
	// them before it calls for help, and then all the goroutines probe them.
	hashJoins []*plan.Join
	tables    map[*plan.Join]*joinTable
}

// inTwoStages returns an aggregate with the same answer whose input is a partialNode,
// if node reads enough XML or rows for that to pay and nothing in it needs the session.
func (b *Builder) inTwoStages(node *plan.Aggregate) *plan.Aggregate {
	if b.portion != nil || node.Sets != nil || b.pathHost().Options().Workers == 0 {
		return node
	}
	partial := &partialNode{Aggregate: &plan.Aggregate{Input: node.Input}}
	hasDriver := b.findDriver(partial) || driveByRows(node, partial)
	if !hasDriver || !runsAnywhere(node, partial) {
		return node
	}
	partial.tables = map[*plan.Join]*joinTable{}
	final := &plan.Aggregate{Input: partial, Groupings: node.Groupings}
	relay := func(items []plan.Assignment) (first, second []plan.Assignment) {
		for _, item := range items {
			between := plan.NewColumn(item.Column.Name, item.Column)
			first, second = append(first, plan.Assignment{Column: between, Expr: item.Expr}), append(second, plan.Assignment{Column: item.Column, Expr: between})
		}
		return first, second
	}
	partial.Keys, final.Keys = relay(node.Keys)
	partial.Carried, final.Carried = relay(node.Carried)
	for _, call := range node.Calls {
		split, ok := aggregates.Split(call.Func, call.Column.Typ)
		if !ok || call.Distinct || call.Order != nil {
			return node
		}
		last := &plan.AggregateCall{Column: call.Column, Func: split.Final}
		for i, function := range split.Partials {
			first := &plan.AggregateCall{Column: expr.ScratchColumn(split.Types[i]), Func: function, Args: call.Args, Filter: call.Filter}
			partial.Calls, last.Args = append(partial.Calls, first), append(last.Args, first.Column)
		}
		final.Calls = append(final.Calls, last)
	}
	return final
}

// sourceOfRows follows a node's rows down through the steps that take one row at a
// time. It also returns the last join on the way, if any.
func sourceOfRows(node plan.Node) (source plan.Node, lowest *plan.Join) {
	for {
		switch n := node.(type) {
		case *plan.Filter, *plan.Project, *plan.ProjectSet:
			node = *n.Inputs()[0]
		case *plan.Join:
			if n.Kind == plan.RightJoin || n.Kind == plan.FullJoin {
				return node, lowest
			}
			node, lowest = n.Left, n
		default:
			return node, lowest
		}
	}
}

func (b *Builder) findDriver(p *partialNode) bool {
	source, lowest := sourceOfRows(p.Input)
	p.scan, _ = source.(*plan.Scan)
	if p.scan == nil {
		return false
	}
	const largeRecords, manyDocuments = 64, 64
	var records, documents int
	for _, ordinal := range p.scan.Ordinals {
		if p.scan.Table.Columns[ordinal].Store != 0 {
			tree, err := b.ctx.Tables.Column(p.scan.Table, ordinal)
			if err != nil {
				return false
			}
			records, documents = records+tree.Records(), max(documents, tree.Documents())
		}
	}
	if documents >= manyDocuments {
		p.driver, p.rowsPerUnit = p.scan, unitSize(documents)
	} else if lowest != nil && lowest.Kind == plan.InnerJoin && !isHashed(lowest) {
		source, _ := sourceOfRows(lowest.Right)
		table, ok := source.(*plan.XMLTable)
		if ok && len(plan.Free(table.Document)) > 0 && !slices.ContainsFunc(table.Cols, func(c plan.XMLColumn) bool { return c.Ordinality }) {
			p.driver = table
		}
	}
	return p.driver != nil && records >= largeRecords
}

// driveByRows makes the scan of a large table the driver, if the groups are expected
// to be few enough that merging them costs little. It reports whether it has.
func driveByRows(node *plan.Aggregate, p *partialNode) bool {
	const manyRows, rowsPerGroup = 100_000, 20
	if p.scan == nil || p.scan.Rows < manyRows || !readsWholeTable(p.scan) || plan.EstimateRows(node)*rowsPerGroup > p.scan.Rows {
		return false
	}
	p.driver, p.rowsPerUnit = p.scan, unitSize(int(p.scan.Rows))
	return true
}

func readsWholeTable(scan *plan.Scan) bool {
	return scan.Range == nil && scan.Address == nil && scan.Table.Kind == catalog.KindTable && scan.Table.Rows == nil
}

// unitSize is how many of some rows a goroutine claims at a time.
func unitSize(rows int) int {
	const units, most = 32, 2048
	return min(rows/units+1, most)
}

// runsAnywhere reports whether an aggregate needs nothing but one scan, the fixed tables of
// hash joins, its parameters and the settings. It lists those joins.
func runsAnywhere(root *plan.Aggregate, p *partialNode) bool {
	ok := len(plan.FreeInNode(root)) == 0
	check := plan.Visitor{
		OnNode: func(node plan.Node) {
			switch n := node.(type) {
			case *plan.Filter, *plan.Project, *plan.ProjectSet, *plan.Join, *plan.Values:
			case *plan.XMLTable:
				ok = ok && !slices.ContainsFunc(n.Columns(), func(c *plan.Column) bool { return !xmlsql.NeedsNoSession(c.Typ) })
			default:
				ok = false
			}
		},
		OnExpr: func(e plan.Expr) {
			switch e := e.(type) {
			case *plan.Param, *plan.KeyList:
			case *plan.Cast:
				ok = ok && xmlsql.NeedsNoSession(e.Typ) && xmlsql.NeedsNoSession(e.Arg.Type())
			case *plan.Call:
				ok = ok && (e.Func.Volatility == builtin.Immutable || pathFunctions[e.Func.Name] != nil)
			default:
				ok = ok && plan.OwnVolatility(e) == builtin.Immutable
			}
		},
	}
	for pending := []plan.Node{root}; ok && len(pending) > 0; pending = pending[1:] {
		node := pending[0]
		if node != root && node != p.scan {
			check.OnNode(node)
		}
		for _, e := range node.Exprs() {
			check.Expr(*e)
		}
		if join, isJoin := node.(*plan.Join); isJoin && hasFixedTable(join) {
			p.hashJoins, pending = append(p.hashJoins, join), append(pending, join.Left)
			continue
		}
		for _, input := range node.Inputs() {
			pending = append(pending, *input)
		}
	}
	return ok
}

// hasFixedTable reports whether a join hashes the same rows for a whole statement, and only reads them afterwards.
func hasFixedTable(join *plan.Join) bool {
	if len(join.Keys) == 0 || join.Kind == plan.RightJoin || join.Kind == plan.FullJoin {
		return false
	}
	_, keys := keySides(join.Keys)
	whole, readsCTE := &plan.Distinct{Input: join.Right, Keys: keys}, false
	plan.Visitor{OnNode: func(node plan.Node) {
		_, isCTEScan := node.(*plan.CTEScan)
		readsCTE = readsCTE || isCTEScan
	}}.Node(whole)
	return !readsCTE && len(plan.FreeInNode(whole)) == 0
}
