package operators

import (
	"context"
	"slices"

	"xpg/exec/parallel"
	"xpg/exec/spill"
	"xpg/exec/xmlsql"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Builder makes the operators and expressions of one run, and owns what they share.
// It evaluates an expression that reads no column once, so it must not outlive its statement.
type Builder struct {
	ctx      *Context
	slots    map[*plan.Column]*types.Value
	free     []types.Value
	ctes     map[*plan.CTE]*cteBuffer
	cleanups []func()
	err      error
	ticks    uint32
	// memory is what the run holds, within its session's account.
	memory  memory.Account
	buffers []*spill.Buffer
	// varying counts the compiled expressions whose value may differ from row to row.
	varying int
	// trace is where EXPLAIN collects the operators being built, or nil.
	trace       *step
	tracedScans []*plan.Scan
	crew        parallel.Crew
	// share is set while a part of a parallel aggregate is being built.
	share *share
	// handovers has one for each test of the scans built so far.
	handovers []*xmlsql.Handover
}

// NewBuilder starts a run. The caller must Close it.
func NewBuilder(ctx *Context) *Builder {
	b := &Builder{ctx: ctx, slots: map[*plan.Column]*types.Value{}}
	b.memory.Open(ctx.Env.Account())
	return b
}

// Context returns what the builder was made with.
func (b *Builder) Context() *Context { return b.ctx }

// Slot returns where a column's current value is.
func (b *Builder) Slot(column *plan.Column) *types.Value {
	slot := b.slots[column]
	if slot == nil {
		if len(b.free) == 0 {
			b.free = make([]types.Value, 8+len(b.slots))
		}
		slot, b.free = &b.free[0], b.free[1:]
		b.slots[column] = slot
	}
	return slot
}

// Slots returns the slot of each column.
func (b *Builder) Slots(columns []*plan.Column) []*types.Value {
	slots := make([]*types.Value, len(columns))
	for i, column := range columns {
		slots[i] = b.Slot(column)
	}
	return slots
}

// Fail records that something could not be built. What is built from then on must not be run.
func (b *Builder) Fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// Err returns the first error given to Fail.
func (b *Builder) Err() error { return b.err }

// OnClose registers work for Close, which does it in reverse order.
func (b *Builder) OnClose(cleanup func()) { b.cleanups = append(b.cleanups, cleanup) }

// Close releases the run's cursors, memory and spilled rows. It may be called twice.
func (b *Builder) Close() {
	b.crew.Stop()
	for _, cleanup := range slices.Backward(b.cleanups) {
		cleanup()
	}
	for _, buffer := range b.buffers {
		buffer.Reset()
	}
	b.cleanups, b.buffers = nil, nil
	b.memory.Close()
	b.ctx.Env.Settle()
}

// Tick is called for each row in any loop that may be long, and reports a cancellation.
func (b *Builder) Tick() error {
	const interval = 32
	if b.ticks++; b.ticks%interval != 0 {
		return nil
	}
	return b.Interrupted()
}

// Interrupted returns the cause of the run's cancellation, or nil.
func (b *Builder) Interrupted() error {
	if ctx := b.ctx.Ctx; ctx != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return nil
}

// Build returns the operator of a node. need holds the columns that are read above it:
// an operator that buffers rows keeps only those.
func (b *Builder) Build(node plan.Node, need plan.ColumnSet) Operator {
	if b.givesUp() {
		return nil
	}
	if b.trace != nil {
		return b.buildTraced(node, need)
	}
	return b.build(node, need)
}

func (b *Builder) build(node plan.Node, need plan.ColumnSet) Operator {
	switch n := node.(type) {
	case *plan.Scan:
		return b.scan(n)
	case *plan.Values:
		return b.values(n)
	case *plan.XMLTable:
		return b.xmlTable(n)
	case *plan.Filter:
		return b.filter(n, need)
	case *plan.Barrier:
		return b.Build(n.Input, need)
	case *plan.Project:
		return &project{b.Build(n.Input, withReads(need, n)), b.assignments(n.Items)}
	case *plan.ProjectSet:
		return b.projectSet(n, need)
	case *plan.Join:
		return b.join(n, need)
	case *plan.Lookup:
		return b.lookup(n, need)
	case *plan.Aggregate:
		return b.aggregate(b.inTwoStages(n))
	case *partialNode:
		return b.gather(n)
	case *plan.Window:
		return b.window(n, need)
	case *plan.Distinct:
		return b.distinct(n, need)
	case *plan.Sort:
		return b.sort(n, need)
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

// withReads returns need and the columns that the node's own expressions read.
func withReads(need plan.ColumnSet, node plan.Node) plan.ColumnSet {
	need = need.Clone()
	for _, e := range node.Exprs() {
		need.AddReads(*e)
	}
	return need
}

// Run is one execution of a query.
type Run struct {
	builder      *Builder
	root         Operator
	outputs      []*types.Value
	row          []types.Value
	opened, done bool
}

// Start builds a query's operators; nothing is read or written before Next.
func Start(query *plan.Query, ctx *Context) (*Run, error) { return NewBuilder(ctx).start(query) }

func (b *Builder) start(query *plan.Query) (*Run, error) {
	run := &Run{builder: b, outputs: make([]*types.Value, len(query.Outputs)), row: make([]types.Value, len(query.Outputs))}
	need := make(plan.ColumnSet, len(query.Outputs))
	for i, output := range query.Outputs {
		need[output.Column], run.outputs[i] = true, b.Slot(output.Column)
	}
	if run.root = b.Build(query.Root, need); b.err != nil {
		b.Close()
		return nil, b.err
	}
	return run, nil
}

// Next returns the next row, in a slice that it reuses.
func (r *Run) Next() (row []types.Value, ok bool, err error) {
	if r.done {
		return nil, false, nil
	}
	if !r.opened {
		r.opened, err = true, r.root.Open()
	}
	if err == nil {
		ok, err = r.root.Next()
	}
	if !ok || err != nil {
		r.done = true
		return nil, false, err
	}
	for i, slot := range r.outputs {
		r.row[i] = *slot
	}
	return r.row, true, nil
}

// Close ends the run. It may be called twice.
func (r *Run) Close() {
	r.done = true
	r.builder.Close()
}

// drain calls each for every remaining row of input.
func drain(input interface{ Next() (bool, error) }, each func() error) error {
	for {
		if ok, err := input.Next(); !ok || err != nil {
			return err
		}
		if err := each(); err != nil {
			return err
		}
	}
}

// watch tells whether what a plan reads from outside has changed, so that its result can be kept.
type watch struct {
	slots []*types.Value
	seen  []types.Value
	// primed is set after the first look; volatile plans that read outside always count as changed.
	primed, volatile bool
}

// watch observes the free columns of node, and the WITH queries that it reads.
func (b *Builder) watch(node plan.Node, free plan.ColumnSet) *watch {
	w := &watch{}
	for column := range free {
		w.slots = append(w.slots, b.Slot(column))
	}
	correlated := len(w.slots) > 0
	if b.ctes != nil {
		plan.Visitor{OnNode: func(n plan.Node) {
			if scan, ok := n.(*plan.CTEScan); ok && b.ctes[scan.CTE] != nil {
				w.slots = append(w.slots, &b.ctes[scan.CTE].generation)
			}
		}}.Node(node)
	}
	w.seen, w.volatile = make([]types.Value, len(w.slots)), correlated && plan.NodeIsVolatile(node)
	return w
}

// changed reports whether this is the first call, or anything differs from the last one.
func (w *watch) changed() bool {
	changed := !w.primed || w.volatile
	w.primed = true
	for i, slot := range w.slots {
		if !slot.Same(w.seen[i]) {
			w.seen[i], changed = *slot, true
		}
	}
	return changed
}
