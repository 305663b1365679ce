package sqlxml

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/internal/recent"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Shapes recognises queries that differ only in their literals, so that one plan can serve
// them all without parsing. Only the literals that have been seen to vary become
// parameters; the others stay constants, which the planner can use. The zero
// Shapes is ready for use by one goroutine.
type Shapes struct {
	known recent.Cache[*shape]
	key   []byte
}

const (
	maxShapeText     = 16 << 10
	maxShapeLiterals = 64
)

type shape struct {
	first   []string
	varying []bool
	// template is nil until a literal has varied, and after Reject.
	template *Statement
	rejected bool
}

// Match returns a template for text, and the literals that vary in it; or nil, if text must be parsed.
// The template's plan takes as its parameters what LiteralValues makes of the literals.
func (s *Shapes) Match(text string) (template *Statement, literals []string) {
	if len(text) > maxShapeText {
		return nil, nil
	}
	found, complete := scanLiterals(text)
	if !complete || len(found) == 0 || len(found) > maxShapeLiterals {
		return nil, nil
	}
	values := make([]string, len(found))
	key, copied := s.key[:0], 0
	for i, l := range found {
		values[i] = l.value(text)
		// No statement has a NUL, so none can imitate the place of a literal.
		key = append(appendLiteralClass(append(append(key, text[copied:l.start]...), 0), l, values[i]), 0)
		copied = l.end
	}
	s.key = append(key, text[copied:]...)
	if checkEncoding(text) != nil {
		return nil, nil
	}
	known := s.remember(values)
	if known.rejected {
		return nil, nil
	}
	widened := false
	for i, value := range values {
		if value != known.first[i] && !known.varying[i] {
			known.varying[i], widened = true, true
		}
		if known.varying[i] {
			literals = append(literals, value)
		}
	}
	if widened {
		known.template = parseTemplate(text, found, known.varying)
		known.rejected = known.template == nil
	}
	return known.template, literals
}

// Reject stops Match from offering a template, which has proved impossible to plan.
func (s *Shapes) Reject(template *Statement) {
	for known := range s.known.Values() {
		if known.template == template {
			known.template, known.rejected = nil, true
		}
	}
}

// remember returns the shape that has s.key, and adds it if it is new.
func (s *Shapes) remember(values []string) *shape {
	known, found := s.known.GetBytes(s.key)
	if !found {
		known = &shape{first: values, varying: make([]bool, len(values))}
		s.known.Put(string(s.key), known)
	}
	return known
}

func literalType(l literal, value string) *types.Type {
	if l.quoted {
		return types.Unknown
	}
	n, err := strconv.ParseInt(value, 10, 64)
	switch {
	case err != nil:
		return types.Numeric
	case n > math.MaxInt32:
		return types.Int8
	}
	return types.Int4
}

// appendLiteralClass appends what two literals must share to share a plan: their type and,
// if they look like paths, their steps, since different paths deserve different plans.
func appendLiteralClass(key []byte, l literal, value string) []byte {
	key = append(key, literalType(l, value).Name...)
	if !l.quoted && (strings.HasSuffix(value, "2147483648") || strings.HasSuffix(value, "9223372036854775808")) {
		// With a minus sign, these have a smaller type.
		return append(key, value...)
	}
	if !l.quoted || !strings.HasPrefix(value, "/") && !strings.Contains(value, "(/") && !strings.Contains(value, "[@") {
		return key
	}
	var quote byte
	for i := range len(value) {
		switch c := value[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case !isDigit(c):
			key = append(key, c)
		}
	}
	return key
}

func parseTemplate(text string, found []literal, varying []bool) *Statement {
	statements, err := Parse(text)
	if err != nil || len(statements) != 1 || !statements[0].IsQuery() {
		return nil
	}
	template := statements[0]
	for i, l := range found {
		if varying[i] {
			template.source.lifted = append(template.source.lifted, liftedLiteral{int32(l.start), literalType(l, l.value(text))})
		}
	}
	return template
}

// liftedLiteral is a literal of a template that is bound as a parameter.
type liftedLiteral struct {
	location int32
	typ      *types.Type
}

// liftedParam returns the parameter that stands for the literal at location, or nil.
func (b *binder) liftedParam(location int32) plan.Expr {
	if b.source == nil {
		return nil
	}
	for i, l := range b.source.lifted {
		// The parser makes a minus sign a part of the number after it.
		if negated := l.location == location+1 && location >= 0 && b.source.text[location] == '-'; negated || l.location == location {
			param := b.literalParam(plan.Literal{Index: i, Typmod: plan.NoTypmod}, l.typ)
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
	for i := range b.source.lifted {
		if !slices.ContainsFunc(b.query.Literals, func(l plan.Literal) bool { return l.Index == i }) {
			b.check(noLocation, errNoTemplate)
		}
	}
	plan.Visitor{OnNode: func(node plan.Node) {
		table, ok := node.(*plan.XMLTable)
		if ok && (slices.ContainsFunc(table.Cols, func(column plan.XMLColumn) bool { return isParam(column.Path) }) ||
			slices.ContainsFunc(table.Namespaces, func(namespace plan.XMLNamespace) bool { return isParam(namespace.URI) })) {
			b.check(noLocation, errNoTemplate)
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
