package expr

import (
	"slices"

	"xpg/exec/execution"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

type project struct {
	input execution.Operator
	items Projection
	// rest is what is left of the input's batch, if its values did not all fit at once.
	rest vector.Batch
}

// Project returns input with more columns.
func (c *Compiler) Project(input execution.Operator, items []plan.Assignment) execution.Operator {
	if len(items) == 0 {
		return input
	}
	return &project{input: input, items: c.CompileProjection(items)}
}

func (p *project) Open() error {
	p.rest = vector.Batch{}
	return p.input.Open()
}

func (p *project) Next(want int) vector.Batch {
	if len(p.rest.Rows) == 0 {
		p.rest = p.input.Next(want)
	}
	if len(p.rest.Rows) == 0 {
		return p.rest
	}
	return p.items.Take(&p.rest)
}

// Operands gives columns to the expressions that an operator reads of each row, such as its
// keys. A projection below the operator computes them, so that it need only read vectors.
type Operands struct {
	// Given are columns of the input, which need no computing.
	Given []*plan.Column
	// Items are for the projection.
	Items []plan.Assignment
}

// Column returns the column that will have the values of e.
func (o *Operands) Column(e plan.Expr) *plan.Column {
	column, ok := e.(*plan.Column)
	if !ok || !slices.Contains(o.Given, column) {
		column = ScratchColumn(e.Type())
		o.Items = append(o.Items, plan.Assignment{Column: column, Expr: e})
	}
	return column
}

// Columns is Column for each of a list.
func (o *Operands) Columns(exprs []plan.Expr) []*plan.Column {
	columns := make([]*plan.Column, len(exprs))
	for i, e := range exprs {
		columns[i] = o.Column(e)
	}
	return columns
}

// Filtered is Column for an expression that is evaluated only where filter, which may be nil, is true.
func (o *Operands) Filtered(e plan.Expr, filter *plan.Column) *plan.Column {
	if _, isColumn := e.(*plan.Column); isColumn || filter == nil {
		return o.Column(e)
	}
	return o.Column(&plan.Special{Kind: plan.Case, Typ: e.Type(), Args: []plan.Expr{filter, e, plan.NewConst(e.Type(), types.Null)}})
}

// SortKeys returns keys with a column in the place of each expression. filter is as for Filtered.
func (o *Operands) SortKeys(keys []plan.SortKey, filter *plan.Column) []plan.SortKey {
	keys = slices.Clone(keys)
	for i := range keys {
		keys[i].Expr = o.Filtered(keys[i].Expr, filter)
	}
	return keys
}

// WithColumns returns a list of columns followed by those others that it lacks.
func WithColumns(columns, others []*plan.Column) []*plan.Column {
	columns = slices.Clip(columns)
	for _, column := range others {
		if !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// ScratchColumn makes a column for a value that an operator computes for itself.
func ScratchColumn(typ *types.Type) *plan.Column {
	return &plan.Column{Typ: typ, Typmod: plan.NoTypmod}
}
