package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/scalar"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// assigner binds the values that a write gives to the columns of one table.
type assigner struct {
	table   *catalog.Relation
	env     *Environment
	typer   *typing.Typer
	names   *lookup.Resolver
	scalars *scalar.Binder
}

func (b *binder) assignerFor(table *catalog.Relation) *assigner {
	return &assigner{table: table, env: b.env, typer: b.typer, names: b.names, scalars: b.scalars}
}

// targetColumn returns the position of the column that a write names.
func targetColumn(table *catalog.Relation, target *pg.ResTarget) int {
	_, position := table.ColumnNamed(target.Name)
	if position < 0 {
		fail.At(target.Location, sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, target.Name, table.Name)
	}
	return position
}

func (a *assigner) defaultValue(column *catalog.Column) plan.Expr {
	e := typing.NullOf(column.Type)
	switch {
	case column.Identity != catalog.NoIdentity:
		e = a.typer.FunctionCall("nextval", syntax.NoLocation, plan.NewConst(types.Regclass, types.Int(int64(column.Sequence))))
	case column.Default != "" && !column.Generated:
		var err error
		e, _, err = a.env.BindScalar(column.Default, nil, column.Type, column.Typmod, "DEFAULT expressions")
		fail.OnError(syntax.NoLocation, err)
	}
	return a.typer.Assign(e, column.Name, column.Type, column.Typmod, syntax.NoLocation)
}

// setClause returns the new value of each column of table, or nil where it is kept.
func (a *assigner) setClause(old []*plan.Column, list []*pg.Node) []plan.Expr {
	defer a.names.Level.InClause("UPDATE", lookup.AllowNothing)()
	effort.CheckChain(len(list), "assignments")
	values := make([]plan.Expr, len(a.table.Columns))
	for _, node := range list {
		target := node.GetResTarget()
		position := targetColumn(a.table, target)
		column := a.table.Columns[position]
		e := a.setSource(target.Val)
		switch {
		case e != nil && (column.Generated || column.Identity == catalog.IdentityAlways):
			fail.At(syntax.NoLocation, sqlerr.GeneratedAlways, `column "%s" can only be updated to DEFAULT`, column.Name)
		case len(target.Indirection) > 0:
			if values[position] == nil {
				values[position] = old[position]
			}
			values[position] = a.setElement(values[position], column, target, e)
		case values[position] != nil:
			fail.At(syntax.NoLocation, sqlerr.SyntaxError, `multiple assignments to same column "%s"`, column.Name)
		case e == nil:
			values[position] = a.defaultValue(column)
		default:
			values[position] = a.typer.Assign(e, column.Name, column.Type, column.Typmod, syntax.Locate(target.Val))
		}
	}
	return values
}

// setSource binds the right side of an assignment; DEFAULT gives nil.
func (a *assigner) setSource(node *pg.Node) plan.Expr {
	if multiple := node.GetMultiAssignRef(); multiple != nil {
		count := func(found int) {
			if found != int(multiple.Ncolumns) {
				fail.At(syntax.Locate(multiple.Source), sqlerr.SyntaxError, "number of columns does not match number of values")
			}
		}
		if link := multiple.Source.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
			result := a.scalars.Subquery(link)
			count(len(result.Columns))
			if plan.NodeIsVolatile(result.Node) {
				fail.Unsupported(link.Location, "a volatile subquery as the source of several columns")
			}
			value := result.Columns[multiple.Colno-1].Expr
			return &plan.Subquery{Kind: plan.ScalarSubquery, Root: result.Node, Value: value, Typ: value.Type()}
		}
		row := multiple.Source.GetRowExpr()
		if row == nil {
			fail.At(syntax.Locate(multiple.Source), sqlerr.FeatureNotSupported, "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression")
		}
		if slices.ContainsFunc(row.Args, func(arg *pg.Node) bool { return syntax.IsStar(arg.GetColumnRef()) }) {
			values := a.scalars.ExpandedList(row.Args)
			count(len(values))
			return values[multiple.Colno-1]
		}
		count(len(row.Args))
		node = row.Args[multiple.Colno-1]
	}
	if node.GetSetToDefault() != nil {
		return nil
	}
	return a.scalars.Expr(node)
}

func (a *assigner) setElement(array plan.Expr, column *catalog.Column, target *pg.ResTarget, value plan.Expr) plan.Expr {
	if value == nil || !column.Type.IsArray() ||
		slices.ContainsFunc(target.Indirection, func(step *pg.Node) bool { return step.GetAIndices() == nil || step.GetAIndices().IsSlice }) {
		fail.Unsupported(target.Location, "assignment to a part of a column, other than a value to an array element,")
	}
	value = a.typer.Assign(value, column.Name, column.Type.Elem, column.Typmod, syntax.Locate(target.Val))
	e := &plan.Special{Kind: plan.SetElement, Args: []plan.Expr{array, value}, Typ: column.Type}
	for _, step := range target.Indirection {
		e.Args = append(e.Args, a.scalars.ArrayIndex(step.GetAIndices().Uidx, 0))
	}
	return e
}
