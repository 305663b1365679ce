package bind

import (
	"errors"
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// liftedParam returns the parameter that stands for the literal at location, or nil.
func (b *binder) liftedParam(location int32) plan.Expr {
	if b.source == nil {
		return nil
	}
	for i, l := range b.source.Lifted {
		// The parser makes a minus sign a part of the number after it.
		if negated := l.Location == location+1 && location >= 0 && b.source.Text[location] == '-'; negated || l.Location == location {
			param := b.literalParam(plan.Literal{Index: i, Typmod: plan.NoTypmod}, l.Typ)
			if negated {
				return b.operator("-", nil, param, location)
			}
			return param
		}
	}
	return nil
}

// literalParam returns the parameter that is a literal read as typ. Like a constant, a literal may be read as several types.
func (b *binder) literalParam(source plan.Literal, typ *types.Type) *plan.Param {
	query := b.query
	for i, known := range query.Literals {
		if known == source && query.Params[i] == typ {
			return &plan.Param{Index: i, Typ: typ}
		}
	}
	query.Literals, query.Params = append(query.Literals, source), append(query.Params, typ)
	return &plan.Param{Index: len(query.Params) - 1, Typ: typ}
}

var errNoTemplate = errors.New("a literal that varies shapes the plan")

// checkTemplate refuses a plan that depends on the value of a lifted literal, such as the 1 of ORDER BY 1.
func (b *binder) checkTemplate() {
	for i := range b.source.Lifted {
		if !slices.ContainsFunc(b.query.Literals, func(l plan.Literal) bool { return l.Index == i }) {
			b.check(syntax.NoLocation, errNoTemplate)
		}
	}
	plan.Visitor{OnNode: func(node plan.Node) {
		table, ok := node.(*plan.XMLTable)
		if ok && (slices.ContainsFunc(table.Cols, func(column plan.XMLColumn) bool { return isParam(column.Path) }) ||
			slices.ContainsFunc(table.Namespaces, func(namespace plan.XMLNamespace) bool { return isParam(namespace.URI) })) {
			b.check(syntax.NoLocation, errNoTemplate)
		}
	}}.Node(b.query.Root)
}

func isParam(e plan.Expr) bool {
	_, ok := e.(*plan.Param)
	return ok
}

// LiteralValues returns the parameters for the plan of a template. After an error,
// parse the text itself, which reports it with its position.
func LiteralValues(query *plan.Query, literals []string, env *types.Env) (_ []types.Value, err error) {
	values := make([]types.Value, len(query.Literals))
	for i, source := range query.Literals {
		if values[i], err = query.Params[i].Parse(literals[source.Index], source.Typmod, env); err != nil {
			return nil, err
		}
	}
	return values, nil
}
