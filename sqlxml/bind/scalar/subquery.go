package scalar

import (
	"crypto/sha256"
	"slices"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Subquery binds the query of link, if the clause may have one.
func (b *Binder) Subquery(link *pg.SubLink) lookup.Relation {
	if b.names.Level.NoSubqueries {
		fail.At(link.Location, sqlerr.FeatureNotSupported, "cannot use subquery in %s", b.names.Level.Clause)
	}
	return b.bindSelect(link.Subselect.GetSelectStmt())
}

func (b *Binder) subLink(link *pg.SubLink) plan.Expr {
	switch link.SubLinkType {
	case pg.SubLinkType_ANY_SUBLINK, pg.SubLinkType_ALL_SUBLINK:
		name := "="
		if len(link.OperName) > 0 {
			name = syntax.LastName(link.OperName)
		}
		if link.SubLinkType == pg.SubLinkType_ANY_SUBLINK {
			return b.comparedSubquery(plan.AnySubquery, name, link.Testexpr, link, asWritten)
		}
		if name == "<>" {
			// As NOT IN, it can be hashed.
			return plan.Predicate(plan.Not, b.comparedSubquery(plan.AnySubquery, "=", link.Testexpr, link, asWritten))
		}
		return plan.Predicate(plan.Not, b.comparedSubquery(plan.AnySubquery, name, link.Testexpr, link, negated))
	case pg.SubLinkType_EXISTS_SUBLINK:
		return b.newSubquery(plan.ExistsSubquery, b.Subquery(link).Node, plan.Bool(true), link)
	}
	result := b.Subquery(link)
	if len(result.Columns) != 1 {
		fail.At(link.Location, sqlerr.SyntaxError, "subquery must return only one column")
	}
	e := b.newSubquery(plan.ScalarSubquery, result.Node, result.Columns[0].Expr, link)
	if link.SubLinkType == pg.SubLinkType_ARRAY_SUBLINK {
		e.Kind, e.Typ = plan.ArraySubquery, typing.ArrayOf(e.Typ, link.Location)
	} else {
		b.subqueryNames[link] = result.Columns[0].Name
	}
	return e
}

// polarity says whether each comparison with a subquery's row is negated.
type polarity uint8

const (
	asWritten polarity = iota
	negated
)

// comparedSubquery compares a value, or a row of them, with the rows of a subquery.
func (b *Binder) comparedSubquery(kind plan.SubqueryKind, name string, operand *pg.Node, link *pg.SubLink, each polarity) plan.Expr {
	result := b.Subquery(link)
	var left []plan.Expr
	if row := operand.GetRowExpr(); row != nil {
		left = b.ExpandedList(row.Args)
	} else {
		left = []plan.Expr{b.Expr(operand)}
	}
	if len(result.Columns) > len(left) {
		fail.At(link.Location, sqlerr.SyntaxError, "subquery has too many columns")
	} else if len(result.Columns) < len(left) {
		fail.At(link.Location, sqlerr.SyntaxError, "subquery has too few columns")
	}
	// A volatile operand is evaluated once, and not for each row.
	var lets []*plan.Let
	for i, value := range left {
		if plan.IsVolatile(value) {
			column := plan.NewColumn("operand", value)
			lets, left[i] = append(lets, &plan.Let{Column: column, Value: value}), column
		}
	}
	var e plan.Expr = b.newSubquery(kind, result.Node, negatedIf(each == negated, b.typer.CompareRows(name, left, result.Exprs(), link.Location)), link)
	for _, let := range slices.Backward(lets) {
		let.Body = e
		e = let
	}
	return e
}

// newSubquery identifies a subquery by its syntax, in the clauses that are matched with one another.
func (b *Binder) newSubquery(kind plan.SubqueryKind, root plan.Node, value plan.Expr, link *pg.SubLink) *plan.Subquery {
	e := &plan.Subquery{Kind: kind, Root: root, Value: value, Typ: value.Type()}
	// In a template, literals that are alike in this statement may differ in the next.
	if b.names.Level.Allows != lookup.AllowNothing && !b.typer.MayVary(e) {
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
