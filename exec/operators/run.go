package operators

import (
	"xpg/exec/execution"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Run is one execution of a query.
type Run struct {
	builder      *Builder
	root         execution.Operator
	outputs      []*types.Value
	row          []types.Value
	opened, done bool
}

// Start builds a query's operators; nothing is read or written before Next.
func Start(query *plan.Query, ctx *Context) (*Run, error) { return NewBuilder(ctx).start(query) }

func (b *Builder) start(query *plan.Query) (*Run, error) {
	b.KeyLists = make([]types.Value, query.KeyLists)
	run := &Run{builder: b, outputs: make([]*types.Value, len(query.Outputs)), row: make([]types.Value, len(query.Outputs))}
	need := make(plan.ColumnSet, len(query.Outputs))
	for i, output := range query.Outputs {
		need[output.Column], run.outputs[i] = true, b.Slot(output.Column)
	}
	run.root = b.Build(query.Root, need)
	if b.Err() != nil {
		b.Close()
		return nil, b.Err()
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
