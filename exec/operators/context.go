package operators

import (
	"context"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/exec/spill"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
)

// Context is what one run of a plan needs from its session.
type Context struct {
	// Ctx cancels the run; the error is its cause. It may be replaced between rows.
	Ctx    context.Context
	Params []types.Value
	Env    *types.Env
	// WorkMem is how many bytes an operator may hold before it spills to Spill.
	WorkMem int64
	Spill   *spill.File
	Tables  Tables
	// Services is handed to the functions that need something of the session.
	Services *builtin.Services
	// Writes is nil unless the plan writes or locks rows.
	Writes Writes
	// Analyze makes operators count their rows and time, for EXPLAIN ANALYZE.
	Analyze bool
}

// Writes changes and locks the rows that Tables reads.
type Writes interface {
	// Operator builds a plan.Insert, Update, Delete, Merge or Lock.
	// need holds what the parent and the node's own expressions read.
	Operator(b *Builder, node plan.Node, need plan.ColumnSet) (Operator, error)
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

// Operator yields rows by writing its columns' slots (see Builder.Slot).
// Whoever overwrites the slots of an input must restore them before asking it for more.
type Operator interface {
	// Open starts the rows, or starts them again for a new enclosing row.
	Open() error
	// Next reports whether there is another row. After false, only Open or Close may follow.
	Next() (bool, error)
}

// Eval computes an expression from the current values of the slots.
type Eval func() (types.Value, error)

// Explainer is an Operator that describes itself in EXPLAIN, in place of the default.
type Explainer interface {
	// Explain returns a title and lines of detail. If analyzed, the operator has run, and may add counters.
	Explain(analyzed bool) (title string, details []string)
}
