package rewrite

import (
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// columnTest is a test of the documents in a column. Each function that makes one
// returns nil where no path is sure to be needed.
type columnTest struct {
	plan.DocumentTest
	column *plan.Column
}

func tableTest(table *plan.XMLTable) *columnTest {
	column, ok := table.Document.(*plan.Column)
	if !ok || !plan.IsFixed(table.RowPath) || slices.ContainsFunc(table.Namespaces, func(n plan.XMLNamespace) bool { return !plan.IsFixed(n.URI) }) {
		return nil
	}
	return &columnTest{DocumentTest: plan.DocumentTest{Path: table.RowPath, Namespaces: table.Namespaces, Hints: table.Hints, Origin: table}, column: column}
}

// callTest asks that the path of a call, which may be nil, find a node that meets some hints.
func callTest(call *plan.Call, hints ...plan.PathHint) *columnTest {
	if call == nil {
		return nil
	}
	column, ok := call.Args[1].(*plan.Column)
	if !ok || !plan.IsFixed(call.Args[0]) || len(call.Args) > 2 && !plan.IsFixed(call.Args[2]) {
		return nil
	}
	test := &columnTest{DocumentTest: plan.DocumentTest{Path: call.Args[0], Hints: hints}, column: column}
	if len(call.Args) > 2 {
		test.NamespaceArray = call.Args[2]
	}
	return test
}

// ownTest asks that the path of a call, which may be nil, find any node. What it finds serves the call too.
func ownTest(call *plan.Call) *columnTest {
	test := callTest(call)
	if test != nil {
		test.Origin = call
	}
	return test
}

// unnestTest returns the test for a node that is unnest(xpath(...)), or a filter that compares what that gives.
func unnestTest(node plan.Node) *columnTest {
	filter, isFiltered := node.(*plan.Filter)
	if isFiltered {
		node = filter.Input
	}
	set, ok := node.(*plan.ProjectSet)
	if !ok || len(set.Calls) != 1 {
		return nil
	}
	unnest := plan.PathCall(set.Calls[0].Call, "unnest")
	if unnest == nil || len(unnest.Args) != 1 {
		return nil
	}
	call := plan.PathCall(unnest.Args[0], "xpath")
	if !isFiltered {
		return ownTest(call)
	}
	for _, conjunct := range filter.Conjuncts {
		if subject, hint := comparedValue(conjunct); hint.Escaped && subject == plan.Expr(set.Calls[0].Cols[0]) {
			return callTest(call, hint)
		}
	}
	return nil
}

// conditionTest returns a test that every row which meets a condition passes.
func conditionTest(condition plan.Expr) *columnTest {
	if call := plan.PathCall(condition, "xpath_exists", "xmlexists"); call != nil {
		return ownTest(call)
	}
	if test := comparisonTest(condition); test != nil {
		if guarded := guardedTest(condition); guarded != nil {
			test.Given, test.Result = guarded.Given, guarded.Result
		}
		return test
	}
	if test := connectiveTest(condition); test != nil {
		return test
	}
	return guardedTest(condition)
}

// comparisonTest finds xpath_text(...) or (xpath(...))[1]::text, perhaps cast to a
// number, in a comparison; or all of xpath(...) in one that arrayComparison reads, or in = ANY.
func comparisonTest(condition plan.Expr) *columnTest {
	switch e := condition.(type) {
	case *plan.Special:
		if e.Kind == plan.AnyOf && e.Operator == "=" && plan.IsFixed(e.Args[0]) && isText(e.Args[0].Type()) {
			return callTest(textsOf(e.Args[1]), plan.PathHint{Operator: "=", Value: e.Args[0], Escaped: true})
		}
	case *plan.Call:
		if values := arrayComparison(e); values != nil {
			// The empty array may pass too, which the guard allows for.
			test := guardedTest(condition)
			if test != nil {
				test.Origin, test.Hints = nil, []plan.PathHint{{Operator: "=", Value: values, Escaped: true}}
			}
			return test
		}
	}
	subject, hint := comparedValue(condition)
	if hint.Escaped {
		return callTest(plan.FirstMatch(subject), hint)
	}
	return callTest(plan.PathCall(subject, "xpath_text"), hint)
}

// arrayComparison returns a fixed array, of which xpath(...) must give some text if it gives any and
// a comparison holds. It reads xpath(...)::text[] in =, &&, @> and <@, and xpath(...)::text in =.
func arrayComparison(e *plan.Call) (values plan.Expr) {
	if len(e.Args) != 2 || !slices.Contains([]string{"=", "&&", "@>", "<@"}, e.Operator) {
		return nil
	}
	for i, own := range e.Args {
		other := e.Args[1-i]
		if !plan.IsFixed(other) {
			continue
		}
		if textsOf(own) != nil {
			return other
		}
		cast, ok := own.(*plan.Cast)
		if ok && e.Operator == "=" && cast.Typmod < 0 && isText(cast.Typ) && isText(other.Type()) && plan.PathCall(cast.Arg, "xpath") != nil {
			return &plan.Cast{Arg: other, Typ: types.TextType.Array, Typmod: -1, Explicit: true}
		}
	}
	return nil
}

// textsOf returns the call in xpath(...)::text[], or nil.
func textsOf(e plan.Expr) *plan.Call {
	if cast, ok := e.(*plan.Cast); ok && cast.Typmod < 0 && isText(cast.Typ.Elem) {
		return plan.PathCall(cast.Arg, "xpath")
	}
	return nil
}

// comparedValue reads a condition as a comparison with a fixed value, and returns the text or the xml that its other side is cast from.
func comparedValue(condition plan.Expr) (subject plan.Expr, hint plan.PathHint) {
	subject, hint = valueComparison(condition)
	cast, ok := subject.(*plan.Cast)
	if ok && cast.Typmod < 0 && isText(cast.Arg.Type()) {
		subject = withoutLosslessCasts(cast.Arg)
		cast, ok = subject.(*plan.Cast)
	}
	hint.Escaped = ok && cast.Typmod < 0 && cast.Arg.Type() == types.XML
	if hint.Escaped {
		subject = cast.Arg
	}
	return subject, hint
}

// connectiveTest takes the first test within an AND, or the tests of all the sides of an OR.
func connectiveTest(condition plan.Expr) (test *columnTest) {
	e, ok := condition.(*plan.Special)
	if !ok || e.Kind != plan.And && e.Kind != plan.Or {
		return nil
	}
	for _, operand := range e.Args {
		switch side := conditionTest(operand); {
		case e.Kind == plan.And:
			if side != nil {
				return side
			}
		case side == nil || test != nil && side.column != test.column:
			return nil
		case test == nil:
			test, side.Origin = side, nil
		default:
			test.Or = append(test.Or, &side.DocumentTest)
		}
	}
	return test
}

// guardedTest is for any condition that reads a row through one call alone, such as
// cardinality(xpath(...)) > 0. Its value where the path finds nothing, or the document
// is NULL, is then the same for all rows, and is tried when the parameters are known.
func guardedTest(condition plan.Expr) (test *columnTest) {
	var call *plan.Call
	plan.Contains(condition, func(e plan.Expr) bool {
		if test == nil {
			call = plan.PathCall(e, "xpath", "xpath_text", "xpath_exists", "xmlexists")
			test = ownTest(call)
		}
		return test != nil
	})
	if test == nil || !plan.Repeatable(condition) {
		return nil
	}
	where := func(result types.Value) plan.Expr {
		return plan.Replace(condition, func(e plan.Expr) plan.Expr {
			if plan.Equal(e, call) {
				return plan.NewConst(call.Typ, result)
			}
			return nil
		})
	}
	nothing := types.Null
	if call.Typ == types.Boolean {
		nothing = types.Bool(false)
	} else if call.Typ.IsArray() {
		nothing = types.NewArray(types.XML, nil)
	}
	test.Unless = &plan.Special{Kind: plan.Or, Args: []plan.Expr{where(nothing), where(types.Null)}, Typ: types.Boolean}
	if !plan.IsFixed(test.Unless) {
		return nil
	}
	test.Given, test.Result = where, call.Typ
	return test
}
