package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func (b *binder) xmlTable(parsed *pg.RangeTableFunc) *plan.XMLTable {
	table := &plan.XMLTable{RowPath: b.scalars.PathArgument(parsed.Rowexpr), Document: b.scalars.ExprAs(parsed.Docexpr, types.XML, "XMLTABLE")}
	for _, node := range parsed.Columns {
		definition := node.GetRangeTableFuncCol()
		for _, earlier := range table.Cols {
			if earlier.Ordinality && definition.ForOrdinality {
				fail.At(definition.Location, sqlerr.SyntaxError, "only one FOR ORDINALITY column is allowed")
			}
			if earlier.Column.Name == definition.Colname {
				fail.At(definition.Location, sqlerr.SyntaxError, `column name "%s" is not unique`, definition.Colname)
			}
		}
		table.Cols = append(table.Cols, b.xmlColumn(definition))
	}
	for _, node := range parsed.Namespaces {
		target := node.GetResTarget()
		if slices.ContainsFunc(table.Namespaces, func(ns plan.XMLNamespace) bool { return ns.Prefix == target.Name }) {
			if target.Name == "" {
				fail.At(target.Location, sqlerr.SyntaxError, "only one default namespace is allowed")
			}
			fail.At(target.Location, sqlerr.SyntaxError, `namespace name "%s" is not unique`, target.Name)
		}
		table.Namespaces = append(table.Namespaces, plan.XMLNamespace{Prefix: target.Name, URI: b.scalars.ExprAs(target.Val, types.TextType, "XMLTABLE")})
	}
	return table
}

func (b *binder) xmlColumn(definition *pg.RangeTableFuncCol) plan.XMLColumn {
	column := &plan.Column{Name: definition.Colname, Typ: types.Int4, Typmod: plan.NoTypmod}
	if definition.ForOrdinality {
		return plan.XMLColumn{Column: column, Ordinality: true}
	}
	if definition.TypeName.Setof {
		fail.At(definition.Location, sqlerr.InvalidTableDefinition, `column "%s" cannot be declared SETOF`, column.Name)
	}
	column.Typ, column.Typmod = typing.TypeName(definition.TypeName)
	if column.Typ.Category == types.PseudoCategory {
		fail.At(definition.Location, sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, column.Name, column.Typ)
	}
	// The name is the path that is left out. It is put in now, before an alias can rename the column.
	bound := plan.XMLColumn{Column: column, NotNull: definition.IsNotNull, Path: plan.NewConst(types.TextType, types.Text(column.Name))}
	if definition.Colexpr != nil {
		bound.Path = b.scalars.PathArgument(definition.Colexpr)
	}
	if node := definition.Coldefexpr; node != nil {
		// PostgreSQL fits a default to the column's modifier only if it has to convert it.
		bound.Default = b.scalars.Expr(node)
		if bound.Default.Type() != column.Typ {
			bound.Default = b.typer.Coerce(b.typer.RequireType(bound.Default, column.Typ, "XMLTABLE", node), column.Typ, column.Typmod, builtin.Assignment, syntax.Locate(node))
		}
	}
	return bound
}
