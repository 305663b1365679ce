package operators

import (
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

type project struct {
	input execution.Operator
	items expr.Projection
	// rest is what is left of the input's batch, if its values did not all fit at once.
	rest vector.Batch
}

// project returns input with more columns.
func (b *Builder) project(input execution.Operator, items []plan.Assignment) execution.Operator {
	if len(items) == 0 {
		return input
	}
	return &project{input: input, items: b.CompileProjection(items)}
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

// operands gives columns to the expressions that an operator reads of each row, such as its
// keys. A projection below the operator computes them, so that it need only read vectors.
type operands struct {
	// given are columns of the input, which need no computing.
	given []*plan.Column
	items []plan.Assignment
}

func (o *operands) column(e plan.Expr) *plan.Column {
	column, ok := e.(*plan.Column)
	if !ok || !slices.Contains(o.given, column) {
		column = scratchColumn(e.Type())
		o.items = append(o.items, plan.Assignment{Column: column, Expr: e})
	}
	return column
}

func (o *operands) columns(exprs []plan.Expr) []*plan.Column {
	columns := make([]*plan.Column, len(exprs))
	for i, e := range exprs {
		columns[i] = o.column(e)
	}
	return columns
}

// filtered is column for an expression that is evaluated only where filter, which may be nil, is true.
func (o *operands) filtered(e plan.Expr, filter *plan.Column) *plan.Column {
	if _, isColumn := e.(*plan.Column); isColumn || filter == nil {
		return o.column(e)
	}
	return o.column(&plan.Special{Kind: plan.Case, Typ: e.Type(), Args: []plan.Expr{filter, e, plan.NewConst(e.Type(), types.Null)}})
}

// sortKeys returns keys with a column in the place of each expression. filter is as for filtered.
func (o *operands) sortKeys(keys []plan.SortKey, filter *plan.Column) []plan.SortKey {
	keys = slices.Clone(keys)
	for i := range keys {
		keys[i].Expr = o.filtered(keys[i].Expr, filter)
	}
	return keys
}

// withColumns returns a list of columns followed by those others that it lacks.
func withColumns(columns, others []*plan.Column) []*plan.Column {
	columns = slices.Clip(columns)
	for _, column := range others {
		if !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	return columns
}
