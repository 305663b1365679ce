package operators

import (
	"xpg/catalog"
	"xpg/exec/execution"
	"xpg/exec/rows"
	"xpg/exec/vector"
	"xpg/exec/xmlsql"
	"xpg/internal/types"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
)

// Context is what one run of a plan needs from its session.
type Context struct {
	execution.Context
	Tables Tables
	// Writes is nil unless the plan writes or locks rows.
	Writes Writes
}

// Writes changes and locks the rows that Tables reads.
type Writes interface {
	// Operator builds a plan.Insert, Update, Delete, Merge or Lock.
	// need holds what the parent and the node's own expressions read.
	Operator(b *Builder, node plan.Node, need plan.ColumnSet) (execution.Operator, error)
}

// Tables gives access to the rows that a statement sees, which exclude its own writes.
type Tables interface {
	// OpenTable returns a cursor over the columns of table that have these ordinals.
	OpenTable(table *catalog.Relation, ordinals []int) (rows.Cursor, error)
	// Column returns the documents of the xml column at an ordinal.
	Column(table *catalog.Relation, ordinal int) (*xmltree.Tree, error)
	// IsCommitted reports whether the statement sees no change of its own transaction.
	// Then each document of a column is the value of its owner's row.
	IsCommitted() bool
}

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
		return nil, false, xmlsql.NameDocument(r.rest.Err, r.builder.ctx.Services)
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
