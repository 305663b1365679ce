package xmlsql

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/exec/paths"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// Hints turns what a statement asks of a path's nodes into tests for the value index.
// It drops a hint that it cannot use or evaluate: the statement raises that error itself.
type Hints struct {
	hints         []plan.PathHint
	paths, values []Eval
}

// NewHints compiles the expressions of some hints.
func NewHints(hints []plan.PathHint, compile func(plan.Expr) Eval) Hints {
	h := Hints{hints, make([]Eval, len(hints)), make([]Eval, len(hints))}
	for i, hint := range hints {
		h.values[i] = compile(hint.Value)
		if hint.Path != nil {
			h.paths[i] = compile(hint.Path)
		}
	}
	return h
}

// Give hands the hints to a path.
func (h Hints) Give(p *Path, namespaces xpath.Namespaces) {
	if len(h.hints) == 0 || p.plan == nil {
		return
	}
	var given []twig.Hint
	for i := range h.hints {
		if scope, ok := h.scope(i, namespaces); ok {
			p.plan.SetScope(scope)
			continue
		}
		hint, ok := h.evaluate(i, namespaces, p.host.Env)
		if !ok {
			continue
		}
		// Both ends of a range are about one value, so they make one narrower probe.
		if other := slices.IndexFunc(given, func(other twig.Hint) bool {
			return other.Test.Kind == twig.InRange && hint.Test.Kind == twig.InRange && other.Path.String() == hint.Path.String()
		}); other >= 0 {
			test := &given[other].Test
			test.Least, test.Most = max(test.Least, hint.Test.Least), min(test.Most, hint.Test.Most)
		} else {
			given = append(given, hint)
		}
	}
	p.plan.SetHints(given)
}

// path returns the path of a hint, or nil.
func (h Hints) path(i int, namespaces xpath.Namespaces) xpath.Expr {
	if h.paths[i] == nil {
		return &xpath.Path{}
	}
	text, err := h.paths[i]()
	if err != nil {
		return nil
	}
	e, _ := parsePath(text.Text(), namespaces)
	return e
}

// scope reads a hint that node-id() of the row, or of an ancestor, is one of some numbers.
func (h Hints) scope(i int, namespaces xpath.Namespaces) (scope paths.Scope, ok bool) {
	up, _ := nodeOfID(h.path(i, namespaces)).(*xpath.Path)
	if h.hints[i].Operator != "=" || up == nil || up.Absolute || up.Start != nil ||
		slices.ContainsFunc(up.Steps, func(s xpath.Step) bool { return !goesUp(s) }) {
		return scope, false
	}
	typ, values, ok := h.alternatives(i)
	if !ok || !plan.IsInteger(typ) {
		return scope, false
	}
	for _, value := range values {
		if value.Int() > 0 {
			scope.Holders = append(scope.Holders, record.Code(value.Int()))
		}
	}
	slices.Sort(scope.Holders)
	scope.IsExact = len(up.Steps) == 0
	return scope, true
}

// alternatives returns the values, none of them NULL, of which any one meets a hint.
func (h Hints) alternatives(i int) (typ *types.Type, values []types.Value, ok bool) {
	value, err := h.values[i]()
	if err != nil || value.IsNull() {
		return nil, nil, false
	}
	typ = h.hints[i].Value.Type()
	if !typ.IsArray() {
		return typ, []types.Value{value}, true
	}
	return typ.Elem, slices.DeleteFunc(slices.Clone(value.Array().Values), types.Value.IsNull), true
}

func (h Hints) evaluate(i int, namespaces xpath.Namespaces, env *types.Env) (hint twig.Hint, ok bool) {
	source := h.hints[i]
	e, viaString := withoutString(h.path(i, namespaces))
	hint.Path, ok = e.(*xpath.Path)
	if !ok || hint.Path.Absolute || hint.Path.Start != nil {
		return hint, false
	}
	typ, values, ok := h.alternatives(i)
	if !ok {
		return hint, false
	}
	for _, value := range values {
		test := valueTest(source, typ, value, env)
		if test == nil || test.Kind == twig.Equals && test.Text == "" && (viaString || source.Path == nil) {
			return hint, false
		}
		hint.Test.Either = append(hint.Test.Either, *test)
	}
	hint.Test.Kind = twig.AnyOf
	if len(values) == 1 {
		hint.Test = hint.Test.Either[0]
	}
	return hint, true
}

// withoutString returns the path in string(path), which has a node unless the string is empty.
func withoutString(e xpath.Expr) (_ xpath.Expr, stripped bool) {
	if call, ok := e.(*xpath.Call); ok && call.Function == xpath.FuncString && len(call.Args) == 1 && call.Args[0].Type() == xpath.NodeSet {
		return call.Args[0], true
	}
	return e, false
}

var comparisons = map[string]xpath.Op{
	"=": xpath.Equal, "<": xpath.Less, "<=": xpath.LessOrEqual, ">": xpath.Greater, ">=": xpath.GreaterOrEqual,
}

func valueTest(hint plan.PathHint, typ *types.Type, value types.Value, env *types.Env) *twig.ValueTest {
	if typ.Category == types.NumericCategory {
		text, err := typ.Text(value, env)
		number, parseErr := strconv.ParseFloat(text, 64)
		if typ == types.Float8 {
			number = value.Float()
		}
		if err != nil || parseErr != nil || math.IsNaN(number) {
			return nil
		}
		return twig.Compared(comparisons[hint.Operator], number)
	}
	test := &twig.ValueTest{Kind: twig.Equals, Text: value.Text()}
	if hint.Operator == "~~" {
		// A node's XML may begin as its string value does not.
		if end := strings.IndexAny(test.Text, `%_\`); end == 0 || end > 0 && hint.Escaped {
			return nil
		} else if end > 0 {
			test.Kind, test.Text = twig.StartsWith, test.Text[:end]
		}
	}
	// Without markup, a node's XML is its string value.
	if hint.Escaped && strings.ContainsAny(test.Text, "<&") {
		return nil
	}
	return test
}
