package operators

import (
	"xpg/exec/execution"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Run is one execution of a query.
type Run struct {
	builder *Builder
	root    execution.Operator
	outputs []*vector.Vector
	row     []types.Value
	// rest is the rows of the last batch that Next has yet to return.
	rest vector.Batch
	// want is the size of the last batch that was asked for, or 0 before the first.
	want   int
	isDone bool
}

// Start builds a query's operators; nothing is read or written before Next.
func Start(query *plan.Query, ctx *Context) (*Run, error) { return NewBuilder(ctx).start(query) }

func (b *Builder) start(query *plan.Query) (*Run, error) {
	b.KeyLists = make([]types.Value, query.KeyLists)
	run := &Run{builder: b, outputs: make([]*vector.Vector, len(query.Outputs)), row: make([]types.Value, len(query.Outputs))}
	need := make(plan.ColumnSet, len(query.Outputs))
	for i, output := range query.Outputs {
		need[output.Column], run.outputs[i] = true, b.Vector(output.Column)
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
	if r.isDone {
		return nil, false, nil
	}
	if len(r.rest.Rows) == 0 && r.rest.Err == nil {
		r.rest = r.nextBatch()
	}
	if len(r.rest.Rows) == 0 {
		r.isDone = true
		return nil, false, r.rest.Err
	}
	for i, column := range r.outputs {
		r.row[i] = column.At(r.rest.Rows[0])
	}
	r.rest.Rows = r.rest.Rows[1:]
	return r.row, true, nil
}

// nextBatch asks for ever more rows, so that a client that reads few has paid for few.
func (r *Run) nextBatch() vector.Batch {
	if r.want == 0 {
		if err := r.root.Open(); err != nil {
			return vector.Failed(err)
		}
	}
	r.want = r.builder.MoreThan(max(r.want, 1))
	batch := r.root.Next(r.want)
	// A cancellation belongs to the statement that is running, and must not wait for a later FETCH.
	if batch.Err != nil && r.builder.Interrupted() != nil {
		batch.Rows = nil
	}
	return batch
}

// Close ends the run. It may be called twice.
func (r *Run) Close() {
	r.isDone = true
	r.builder.Close()
}
