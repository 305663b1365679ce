package plan

import (
	"xpg/catalog"
	"xpg/internal/types"
)

// Query is a planned statement.
type Query struct {
	Root Node
	// Outputs are the result's columns; a write without RETURNING has none.
	Outputs []Output
	// ReturnsRows is false for a write without RETURNING. Its Root yields a row for each row written.
	ReturnsRows bool
	// Command is SELECT, INSERT, UPDATE, DELETE or MERGE.
	Command string
	// Writes is set if the statement, or one of its WITH queries, writes or locks rows.
	Writes bool
	Params []*types.Type
	// Literals is set in the plan of a template, and says where each parameter comes from.
	Literals []Literal
	// KeyLists counts those in the plan.
	KeyLists int
	// Uses lists the tables and views that the statement itself names, with the columns read.
	Uses []catalog.Use
}

// Literal names one of the literals that vary among the statements of a shape, and the modifier to read it with.
type Literal struct {
	Index  int
	Typmod int32
}

// Output is a named column of a result.
type Output struct {
	Name   string
	Column *Column
}
