package operators

import (
	"slices"
	"xpg/exec/execution"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/grouping"
	"xpg/exec/operators/sorting"
	"xpg/exec/operators/windows"
	"xpg/exec/parallel"
	"xpg/exec/xmlsql"
	"xpg/internal/builtin/aggregates"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

// Builder makes the operators and expressions of one run, and owns what they share.
// It evaluates an expression that reads no column once, so it must not outlive its statement.
type Builder struct {
	expr.Compiler
	ctx  *Context
	ctes map[*plan.CTE]*cteBuffer
	// trace is where EXPLAIN collects the operators being built, or nil.
	trace       *explain.Step
	tracedScans []*plan.Scan
	crew        parallel.Crew
	// portion is set while a part of a parallel aggregate is being built.
	portion *portion
	// handovers has one for each test of the scans built so far.
	handovers []*xmlsql.Handover
	// documentJoins has the join that gives each XMLTABLE its batches, if one does.
	documentJoins map[*plan.XMLTable]*documentJoin
	// isOrderFree is set while the order of the rows being built cannot show in the answer.
	isOrderFree bool
	// offeredColumn is for the scan that is being built, or is nil.
	offeredColumn *columnScan
}

// NewBuilder starts a run. The caller must Close it.
func NewBuilder(ctx *Context) *Builder {
	b := &Builder{ctx: ctx}
	b.Begin(&ctx.Context)
	b.Outer = outerExprs{b}
	return b
}

// Close ends the run's workers, and then releases what it holds. It may be called twice.
func (b *Builder) Close() {
	b.crew.Stop()
	b.Release()
}

// Build returns the operator of a node. need holds the columns that are read above it:
// an operator that buffers rows keeps only those.
func (b *Builder) Build(node plan.Node, need plan.ColumnSet) execution.Operator {
	// A portion of a parallel aggregate is always built whole: that happens in mid-run, where nobody reads Err.
	if b.portion == nil && b.ShouldGiveUp() {
		return nil
	}
	defer func(before bool) { b.isOrderFree = before }(b.isOrderFree)
	b.isOrderFree = isOrderFreeBelow(node, b.isOrderFree)
	if b.trace != nil {
		return b.buildTraced(node, need)
	}
	return b.build(node, need)
}

// isOrderFreeBelow reports whether the order of a node's input does not matter, given whether that of its output does not.
func isOrderFreeBelow(node plan.Node, above bool) bool {
	switch n := node.(type) {
	case *plan.Filter, *plan.Project, *plan.ProjectSet, *plan.Join, *plan.NoteKeys, *plan.Lookup, *plan.Barrier:
		return above
	case *partialNode:
		return true
	case *plan.Aggregate:
		return !slices.ContainsFunc(n.Calls, func(call *plan.AggregateCall) bool {
			_, ok := aggregates.Split(call.Func, call.Column.Typ)
			return !ok
		})
	}
	return false
}

func (b *Builder) build(node plan.Node, need plan.ColumnSet) execution.Operator {
	switch n := node.(type) {
	case *plan.Scan:
		return b.scan(n)
	case *plan.Values:
		return b.values(n)
	case *plan.XMLTable:
		return b.xmlTable(n, n)
	case *plan.Filter:
		return b.filter(n, need)
	case *plan.Barrier:
		return b.Build(n.Input, need)
	case *plan.Project:
		return b.Project(b.Build(n.Input, withReads(need, n)), n.Items)
	case *plan.ProjectSet:
		return b.projectSet(n, need)
	case *plan.Join:
		return b.join(n, need)
	case *plan.Lookup:
		return b.lookup(n, need)
	case *plan.NoteKeys:
		return b.noteKeys(n, need)
	case *plan.Aggregate:
		return b.aggregate(b.inTwoStages(n))
	case *partialNode:
		return b.gather(n)
	case *plan.Window:
		input, given := b.buildInput(n, need)
		return windows.NewOperator(&b.Compiler, n, input, given, execution.Needed(n.Input, need))
	case *plan.Distinct:
		return b.distinct(n, need)
	case *plan.Sort:
		input, given := b.buildInput(n, need)
		return sorting.NewOperator(&b.Compiler, n, input, given, execution.Needed(n, need))
	case *plan.Limit:
		return b.limit(n, need)
	case *plan.SetOp:
		return b.setOp(n)
	case *plan.With:
		return b.with(n, need)
	case *plan.CTEScan:
		return b.cteScan(n)
	case *plan.Recursive:
		return b.recursive(n)
	case *plan.Insert, *plan.Update, *plan.Delete, *plan.Merge, *plan.Lock:
		if b.ctx.Writes != nil {
			operator, err := b.ctx.Writes.Operator(b, n, withReads(need, n))
			b.Fail(err)
			return operator
		}
	}
	b.Fail(sqlerr.New(sqlerr.InternalError, "no operator for %T", node))
	return nil
}

// buildInput builds a node's only input, and returns it with those of its columns that are read.
func (b *Builder) buildInput(node plan.Node, need plan.ColumnSet) (execution.Operator, []*plan.Column) {
	input, inputNeed := *node.Inputs()[0], withReads(need, node)
	return b.Build(input, inputNeed), execution.Needed(input, inputNeed)
}

func (b *Builder) aggregate(node *plan.Aggregate) execution.Operator {
	input, given := b.buildInput(node, nil)
	return grouping.NewOperator(&b.Compiler, node, input, given)
}

// withReads returns need and the columns that the node's own expressions read.
func withReads(need plan.ColumnSet, node plan.Node) plan.ColumnSet {
	need = need.Clone()
	for _, e := range node.Exprs() {
		need.AddReads(*e)
	}
	return need
}
