package scalar

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const maxTargets = 1664

// TargetList binds a select list or RETURNING, with its stars expanded.
func (b *Binder) TargetList(list []*pg.Node) (targets []lookup.Column) {
	for _, entry := range list {
		target := entry.GetResTarget()
		if columns, ok := b.expandStar(target.Val); ok {
			targets = append(targets, columns...)
		} else {
			targets = append(targets, lookup.Column{Expr: b.Expr(target.Val), Name: b.boundTargetName(target), Syntax: target.Val})
		}
	}
	if len(targets) > maxTargets {
		fail.At(syntax.NoLocation, sqlerr.TooManyColumns, "target lists can have at most %d entries", maxTargets)
	}
	return targets
}

// TargetName names an entry that has been bound, and so knows the column of a subquery with a star.
func (b *Binder) boundTargetName(target *pg.ResTarget) string {
	if name, ok := b.subqueryNames[target.Val.GetSubLink()]; ok && target.Name == "" {
		return name
	}
	return syntax.TargetName(target)
}

// WhereCondition binds a WHERE clause, and returns nil if there is none.
func (b *Binder) WhereCondition(clause *pg.Node) plan.Expr {
	if clause == nil {
		return nil
	}
	defer b.names.Level.InClause("WHERE", lookup.AllowNothing)()
	return b.Condition(clause, "WHERE")
}

// SortKey gives e, which is term's bound expression, the direction and the place for NULLs that term asks for.
func SortKey(e plan.Expr, term *pg.SortBy) plan.SortKey {
	if !e.Type().Orderable() {
		fail.OnError(syntax.Locate(term.Node), sqlerr.New(sqlerr.UndefinedFunction, "could not identify an ordering operator for type %s", e.Type()).
			WithHint("Use an explicit ordering operator or modify the query."))
	}
	key := plan.SortKey{Expr: e, Descending: term.SortbyDir == pg.SortByDir_SORTBY_DESC}
	if term.SortbyDir == pg.SortByDir_SORTBY_USING {
		name := syntax.LastName(term.UseOp)
		key.Descending = name == ">"
		if name != "<" && name != ">" {
			fail.At(term.Location, sqlerr.WrongObjectType, "operator %s is not a valid ordering operator", name)
		}
	}
	key.NullsFirst = term.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Descending && term.SortbyNulls != pg.SortByNulls_SORTBY_NULLS_LAST
	return key
}

func (b *Binder) sortKeys(list []*pg.Node) (keys []plan.SortKey) {
	for _, entry := range list {
		keys = append(keys, SortKey(b.typer.ResolveUnknown(b.Expr(entry.GetSortBy().Node)), entry.GetSortBy()))
	}
	return keys
}

// LimitExpr binds a count of rows, as of LIMIT or OFFSET, and returns nil for a nil node.
func (b *Binder) LimitExpr(node *pg.Node, clause string) plan.Expr {
	if node == nil {
		return nil
	}
	return b.rowConstant(node, types.Int8, clause)
}

// rowConstant binds an expression that must not read the rows of its own query.
func (b *Binder) rowConstant(node *pg.Node, typ *types.Type, clause string) plan.Expr {
	defer b.names.Level.InClause(clause, lookup.AllowNothing)()
	before := b.names.Level.Uses.Columns
	e := b.ExprAs(node, typ, clause)
	if b.names.Level.Uses.Columns != before {
		fail.At(syntax.Locate(node), sqlerr.InvalidColumnReference, "argument of %s must not contain variables", clause)
	}
	return e
}
