package typing

import (
	"errors"
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const maxParams = math.MaxUint16

// Param binds $1 and the like. Unless the client has declared its type, the first cast gives it one.
func (t *Typer) Param(parsed *pg.ParamRef) plan.Expr {
	number := int(parsed.Number)
	if number < 1 || number > maxParams || t.NoParams {
		fail.At(parsed.Location, sqlerr.UndefinedParameter, "there is no parameter $%d", number)
	}
	for len(t.query.Params) < number {
		t.query.Params = append(t.query.Params, nil)
	}
	if typ := t.query.Params[number-1]; typ != nil {
		return &plan.Param{Index: number - 1, Typ: typ}
	}
	return &plan.Param{Index: number - 1, Typ: types.Unknown}
}

// literalParam returns the parameter that is a literal read as typ. Like a constant, a literal may be read as several types.
func (t *Typer) literalParam(source plan.Literal, typ *types.Type) *plan.Param {
	query := t.query
	for i, known := range query.Literals {
		if known == source && query.Params[i] == typ {
			return &plan.Param{Index: i, Typ: typ}
		}
	}
	query.Literals, query.Params = append(query.Literals, source), append(query.Params, typ)
	return &plan.Param{Index: len(query.Params) - 1, Typ: typ}
}

func (t *Typer) typeParam(param *plan.Param, typ *types.Type, typmod, location int32) plan.Expr {
	if literals := t.query.Literals; literals != nil {
		return t.literalParam(plan.Literal{Index: literals[param.Index].Index, Typmod: ReadingTypmod(typ, typmod)}, typ)
	}
	known := &t.query.Params[param.Index]
	if *known != nil && *known != typ {
		fail.OnError(location, sqlerr.New(sqlerr.AmbiguousParameter, "inconsistent types deduced for parameter $%d", param.Index+1).
			WithDetail("%s versus %s", *known, typ))
	}
	*known = typ
	return &plan.Param{Index: param.Index, Typ: typ}
}

var errNoTemplate = errors.New("a literal that varies shapes the plan")

// CheckTemplate refuses a plan that depends on the value of a lifted literal, such as the 1 of ORDER BY 1.
func (t *Typer) CheckTemplate() {
	for i := range t.source.Lifted {
		if !slices.ContainsFunc(t.query.Literals, func(l plan.Literal) bool { return l.Index == i }) {
			fail.OnError(syntax.NoLocation, errNoTemplate)
		}
	}
	plan.Visitor{OnNode: func(node plan.Node) {
		table, ok := node.(*plan.XMLTable)
		if ok && (slices.ContainsFunc(table.Cols, func(column plan.XMLColumn) bool { return isParam(column.Path) }) ||
			slices.ContainsFunc(table.Namespaces, func(namespace plan.XMLNamespace) bool { return isParam(namespace.URI) })) {
			fail.OnError(syntax.NoLocation, errNoTemplate)
		}
	}}.Node(t.query.Root)
}

// MayVary reports whether e holds a literal that a template has made a parameter.
func (t *Typer) MayVary(e plan.Expr) bool {
	return t.query.Literals != nil && plan.Contains(e, isParam)
}

func isParam(e plan.Expr) bool {
	_, ok := e.(*plan.Param)
	return ok
}
