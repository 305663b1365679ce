package write

import (
	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/plan"
)

// Binder binds the SQL text in tables' definitions, each piece only once.
type Binder struct {
	bind.Environment
	bound map[definitionText]boundText
}

type definitionText struct {
	table  *catalog.Relation
	text   string
	want   *types.Type
	typmod int32
}

type boundText struct {
	expression plan.Expr
	// reads has the columns that the expression reads, and positions their places in a row.
	reads     []*plan.Column
	positions []int
}

func (b *Binder) bind(source definitionText, clause string) (boundText, error) {
	expression, columns, err := b.BindScalar(source.text, source.table, source.want, source.typmod, clause)
	if err != nil {
		failure := sqlerr.From(err)
		failure.Position = 0
		return boundText{}, failure
	}
	bound, free := boundText{expression: expression}, plan.Free(expression)
	for position, column := range columns {
		if free[column] {
			bound.reads, bound.positions = append(bound.reads, column), append(bound.positions, position)
		}
	}
	return bound, nil
}
