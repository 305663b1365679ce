package operators

import (
	"xpg/catalog"
	"xpg/exec/execution"
	"xpg/exec/rows"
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
