package bind

import (
	"errors"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
	"xpg/sqlxml/xpath"
)

func (b *binder) xmlTable(parsed *pg.RangeTableFunc) *plan.XMLTable {
	table := &plan.XMLTable{RowPath: b.pathArgument(parsed.Rowexpr), Document: b.exprAs(parsed.Docexpr, types.XML, "XMLTABLE")}
	for _, node := range parsed.Columns {
		definition := node.GetRangeTableFuncCol()
		for _, earlier := range table.Cols {
			if earlier.Ordinality && definition.ForOrdinality {
				b.fail(definition.Location, sqlerr.SyntaxError, "only one FOR ORDINALITY column is allowed")
			}
			if earlier.Column.Name == definition.Colname {
				b.fail(definition.Location, sqlerr.SyntaxError, `column name "%s" is not unique`, definition.Colname)
			}
		}
		table.Cols = append(table.Cols, b.xmlColumn(definition))
	}
	for _, node := range parsed.Namespaces {
		target := node.GetResTarget()
		if slices.ContainsFunc(table.Namespaces, func(ns plan.XMLNamespace) bool { return ns.Prefix == target.Name }) {
			if target.Name == "" {
				b.fail(target.Location, sqlerr.SyntaxError, "only one default namespace is allowed")
			}
			b.fail(target.Location, sqlerr.SyntaxError, `namespace name "%s" is not unique`, target.Name)
		}
		table.Namespaces = append(table.Namespaces, plan.XMLNamespace{Prefix: target.Name, URI: b.exprAs(target.Val, types.TextType, "XMLTABLE")})
	}
	return table
}

func (b *binder) xmlColumn(definition *pg.RangeTableFuncCol) plan.XMLColumn {
	column := &plan.Column{Name: definition.Colname, Typ: types.Int4, Typmod: plan.NoTypmod}
	if definition.ForOrdinality {
		return plan.XMLColumn{Column: column, Ordinality: true}
	}
	if definition.TypeName.Setof {
		b.fail(definition.Location, sqlerr.InvalidTableDefinition, `column "%s" cannot be declared SETOF`, column.Name)
	}
	if column.Typ, column.Typmod = b.typeName(definition.TypeName); column.Typ.Category == types.PseudoCategory {
		b.fail(definition.Location, sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, column.Name, column.Typ)
	}
	// The name is the path that is left out. It is put in now, before an alias can rename the column.
	bound := plan.XMLColumn{Column: column, NotNull: definition.IsNotNull, Path: plan.NewConst(types.TextType, types.Text(column.Name))}
	if definition.Colexpr != nil {
		bound.Path = b.pathArgument(definition.Colexpr)
	}
	if node := definition.Coldefexpr; node != nil {
		// PostgreSQL fits a default to the column's modifier only if it has to convert it.
		if bound.Default = b.expr(node); bound.Default.Type() != column.Typ {
			bound.Default = b.coerce(b.requireType(bound.Default, column.Typ, "XMLTABLE", node), column.Typ, column.Typmod, builtin.Assignment, syntax.Locate(node))
		}
	}
	return bound
}

func (b *binder) pathArgument(node *pg.Node) plan.Expr {
	e := b.exprAs(node, types.TextType, "XMLTABLE")
	b.checkPath(node)
	return e
}

// checkPath refuses a bad path that is written as a literal, even if no row would
// reach it, and points into the literal. Prefixes are checked when it is run.
func (b *binder) checkPath(node *pg.Node) {
	literal := node.GetAConst().GetSval()
	if literal == nil {
		return
	}
	_, err := xpath.Parse(literal.Sval, nil)
	if err == nil || sqlerr.From(err).Code == sqlerr.UndefinedObject {
		return
	}
	location := syntax.Locate(node)
	if cause, ok := errors.AsType[*xpath.Error](err); ok {
		written := "'" + strings.ReplaceAll(string([]rune(literal.Sval)[:cause.Character-1]), "'", "''")
		if b.source != nil && location >= 0 && strings.HasPrefix(b.source.Text[min(int(location), len(b.source.Text)):], written) {
			location += int32(len(written))
		}
	}
	b.check(location, err)
}

// checkPathCall is checkPath for the functions whose first argument is a path.
func (b *binder) checkPathCall(function *builtin.Function, parsed *pg.FuncCall) {
	switch function.Name {
	case "xpath", "xpath_exists", "xmlexists", "xpath_text":
		b.checkPath(parsed.Args[0])
	}
}
