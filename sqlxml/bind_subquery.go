package sqlxml

import (
	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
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
			name = lastName(link.OperName)
		}
		all := link.SubLinkType == pg.SubLinkType_ALL_SUBLINK
		if all && name == "<>" {
			// As NOT IN, it can be hashed.
			return plan.Predicate(plan.Not, b.comparedSubquery(plan.AnySubquery, "=", link.Testexpr, link))
		}
		e := b.comparedSubquery(plan.AnySubquery, name, link.Testexpr, link)
		e.Value = negatedIf(all, e.Value)
		return negatedIf(all, e)
	case pg.SubLinkType_EXISTS_SUBLINK:
		root := b.subquery(link).node
		return &plan.Subquery{Kind: plan.ExistsSubquery, Root: root, Value: plan.Bool(true), Typ: types.Boolean, Text: b.normalForm(link)}
	}
	result := b.subquery(link)
	if len(result.columns) != 1 {
		b.fail(link.Location, sqlerr.SyntaxError, "subquery must return only one column")
	}
	value := result.columns[0].expr
	e := &plan.Subquery{Kind: plan.ScalarSubquery, Root: result.node, Value: value, Typ: value.Type(), Text: b.normalForm(link)}
	if link.SubLinkType == pg.SubLinkType_ARRAY_SUBLINK {
		e.Kind, e.Typ = plan.ArraySubquery, b.arrayOf(e.Typ, link.Location)
	} else {
		b.subqueryNames[link] = result.columns[0].name
	}
	return e
}

// comparedSubquery compares a value, or a row of them, with the rows of a subquery.
func (b *binder) comparedSubquery(kind plan.SubqueryKind, name string, operand *pg.Node, link *pg.SubLink) *plan.Subquery {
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
	test := b.compareRows(name, left, result.exprs(), link.Location)
	return &plan.Subquery{Kind: kind, Root: result.node, Value: test, Typ: types.Boolean, Text: b.normalForm(link)}
}

// normalForm identifies a subquery by its syntax, in the clauses that are matched with one another.
func (b *binder) normalForm(link *pg.SubLink) string {
	if b.level.allows == 0 {
		return ""
	}
	tree := proto.Clone(link)
	walkTree(tree.ProtoReflect(), func(message protoreflect.Message) {
		if field := message.Descriptor().Fields().ByName("location"); field != nil {
			message.Clear(field)
		}
	})
	form, err := proto.MarshalOptions{Deterministic: true}.Marshal(tree)
	b.check(link.Location, err)
	return string(form)
}
