package bind

import (
	"crypto/sha256"
	"slices"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func (b *binder) subquery(link *pg.SubLink) relation {
	if b.level.noSubqueries {
		b.fail(link.Location, sqlerr.FeatureNotSupported, "cannot use subquery in %s", b.level.clause)
	}
	return b.materialize(b.selectStmt(link.Subselect.GetSelectStmt()))
}

func (b *binder) subLink(link *pg.SubLink) plan.Expr {
	switch link.SubLinkType {
	case pg.SubLinkType_ANY_SUBLINK, pg.SubLinkType_ALL_SUBLINK:
		name := "="
		if len(link.OperName) > 0 {
			name = syntax.LastName(link.OperName)
		}
		all := link.SubLinkType == pg.SubLinkType_ALL_SUBLINK
		if all && name == "<>" {
			// As NOT IN, it can be hashed.
			return plan.Predicate(plan.Not, b.comparedSubquery(plan.AnySubquery, "=", link.Testexpr, link, false))
		}
		return negatedIf(all, b.comparedSubquery(plan.AnySubquery, name, link.Testexpr, link, all))
	case pg.SubLinkType_EXISTS_SUBLINK:
		return b.newSubquery(plan.ExistsSubquery, b.subquery(link).node, plan.Bool(true), link)
	}
	result := b.subquery(link)
	if len(result.columns) != 1 {
		b.fail(link.Location, sqlerr.SyntaxError, "subquery must return only one column")
	}
	e := b.newSubquery(plan.ScalarSubquery, result.node, result.columns[0].expr, link)
	if link.SubLinkType == pg.SubLinkType_ARRAY_SUBLINK {
		e.Kind, e.Typ = plan.ArraySubquery, b.arrayOf(e.Typ, link.Location)
	} else {
		b.subqueryNames[link] = result.columns[0].name
	}
	return e
}

// comparedSubquery compares a value, or a row of them, with the rows of a subquery.
// negate applies to each comparison.
func (b *binder) comparedSubquery(kind plan.SubqueryKind, name string, operand *pg.Node, link *pg.SubLink, negate bool) plan.Expr {
	result := b.subquery(link)
	var left []plan.Expr
	if row := operand.GetRowExpr(); row != nil {
		left = b.expandedList(row.Args)
	} else {
		left = []plan.Expr{b.expr(operand)}
	}
	if len(result.columns) > len(left) {
		b.fail(link.Location, sqlerr.SyntaxError, "subquery has too many columns")
	} else if len(result.columns) < len(left) {
		b.fail(link.Location, sqlerr.SyntaxError, "subquery has too few columns")
	}
	// A volatile operand is evaluated once, and not for each row.
	var lets []*plan.Let
	for i, value := range left {
		if plan.IsVolatile(value) {
			column := plan.NewColumn("operand", value)
			lets, left[i] = append(lets, &plan.Let{Column: column, Value: value}), column
		}
	}
	var e plan.Expr = b.newSubquery(kind, result.node, negatedIf(negate, b.compareRows(name, left, result.exprs(), link.Location)), link)
	for _, let := range slices.Backward(lets) {
		let.Body, e = e, let
	}
	return e
}

// newSubquery identifies a subquery by its syntax, in the clauses that are matched with one another.
func (b *binder) newSubquery(kind plan.SubqueryKind, root plan.Node, value plan.Expr, link *pg.SubLink) *plan.Subquery {
	e := &plan.Subquery{Kind: kind, Root: root, Value: value, Typ: value.Type()}
	// In a template, literals that are alike in this statement may differ in the next.
	if b.level.allows != 0 && (b.query.Literals == nil || !plan.Contains(e, isParam)) {
		// Few subqueries are ever compared, and to hash each would read a nested one again at every level.
		e.Digest = sync.OnceValue(func() string { return digestOf(link) })
	}
	return e
}

// digestOf returns "" for a tree that cannot be encoded.
func digestOf(link *pg.SubLink) string {
	form, err := proto.MarshalOptions{Deterministic: true}.Marshal(syntax.WithoutLocations(link))
	if err != nil {
		return ""
	}
	digest := sha256.Sum256(form)
	return string(digest[:])
}
