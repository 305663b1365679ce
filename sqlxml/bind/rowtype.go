package bind

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// rowType returns the table or view that a type's name means, or nil.
func (b *binder) rowType(parsed *pg.TypeName) *catalog.Relation {
	names := append([]string{""}, syntax.Names(parsed.Names)...)
	if _, _, err := syntax.ResolveType(parsed); err == nil || len(parsed.ArrayBounds) > 0 {
		return nil
	}
	table := b.scope.Find(names[len(names)-2], names[len(names)-1])
	if table == nil || table.Kind != catalog.KindTable && table.Kind != catalog.KindView {
		return nil
	}
	b.noteUse(table, 0)
	for _, column := range table.Columns {
		b.noteUse(table, column.Number)
	}
	return table
}

// castToRow makes NULL or a row constructor a record that has the columns of table.
func (b *binder) castToRow(e plan.Expr, table *catalog.Relation, location int32) plan.Expr {
	given, isRow := e.(*plan.Special)
	isRow = isRow && given.Kind == plan.Row
	constant, isConstant := e.(*plan.Const)
	switch {
	case isRow && len(given.Args) != len(table.Columns):
		b.fail(location, sqlerr.CannotCoerce, "cannot cast type record to %s", table.Name)
	case !isRow && (!isConstant || !constant.Value.IsNull()):
		b.unsupported(location, "a cast to the row type %s of anything but NULL or a row constructor", table.Name)
	}
	row := &plan.Special{Kind: plan.Row, Typ: types.Record}
	for i, column := range table.Columns {
		field := nullOf(types.Unknown)
		if isRow {
			field = given.Args[i]
		}
		row.Names, row.Args = append(row.Names, column.Name), append(row.Args, b.coerce(field, column.Type, column.Typmod, builtin.Explicit, location))
	}
	if isRow {
		return row
	}
	// The branch that is never taken tells what fields the NULL has.
	return &plan.Special{Kind: plan.Case, Typ: types.Record, Args: []plan.Expr{plan.Bool(false), row, nullOf(types.Record)}}
}
