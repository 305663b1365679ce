package plan

import (
	"maps"
	"slices"
	"testing"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

func column(name string) *Column { return &Column{Name: name, Typ: types.Int4, Typmod: NoTypmod} }

func number(n int64) Expr { return NewConst(types.Int4, types.Int(n)) }

var (
	equals = &builtin.Function{Name: "int4eq", Volatility: builtin.Immutable}
	random = &Call{Func: &builtin.Function{Name: "random", Volatility: builtin.Volatile}, Typ: types.Int4}
)

func equal(left, right Expr) *Call {
	return &Call{Func: equals, Operator: "=", Args: []Expr{left, right}, Typ: types.Boolean}
}

// exists is a subquery over the rows of own that meet a condition.
func exists(own *Column, condition Expr) *Subquery {
	root := &Filter{Input: &Values{Cols: []*Column{own}}, Conjuncts: []Expr{condition}}
	return &Subquery{Kind: ExistsSubquery, Root: root, Value: Bool(true), Typ: types.Boolean}
}

func TestFreeColumnsAreThoseFromOutside(t *testing.T) {
	outer, inner := column("a"), column("a")
	for what, e := range map[string]Expr{
		"a call":     equal(outer, number(1)),
		"a subquery": exists(inner, equal(inner, outer)),
		"a let":      &Let{Column: inner, Value: outer, Body: equal(inner, inner)},
	} {
		if got := Free(e); !maps.Equal(got, ColumnSet{outer: true}) {
			t.Errorf("%s reads %d columns from outside", what, len(got))
		}
	}
}

func TestSubstituteLeavesTheOriginal(t *testing.T) {
	a, b := column("a"), column("b")
	untouched := equal(b, number(2))
	original := Predicate(And, equal(a, number(1)), untouched)
	got := Substitute(original, map[*Column]Expr{a: number(7)})
	if !Equal(got, Predicate(And, equal(number(7), number(1)), untouched)) || !Free(original)[a] {
		t.Error("the copy is wrong, or the original changed")
	}
	if Equal(equal(a, b), equal(column("a"), b)) {
		t.Error("two columns with one name count as one")
	}
}

func TestWhatMayBeRepeatedOrComputedOnce(t *testing.T) {
	a := column("a")
	for what, test := range map[string]struct {
		e                 Expr
		repeatable, fixed bool
	}{
		"a parameter":     {equal(&Param{Typ: types.Int4}, number(1)), true, true},
		"a column":        {equal(a, number(1)), true, false},
		"a volatile call": {equal(random, number(1)), false, false},
		"a subquery":      {exists(a, Bool(true)), false, false},
	} {
		if Repeatable(test.e) != test.repeatable || IsFixed(test.e) != test.fixed {
			t.Errorf("%s: repeatable is %t, and fixed %t", what, Repeatable(test.e), IsFixed(test.e))
		}
	}
	if !IsVolatile(exists(a, equal(a, random))) {
		t.Error("a volatile call within a subquery goes unseen")
	}
}

func TestSplitKeysTurnsEachKeyToTheRight(t *testing.T) {
	left, right, wide := column("l"), column("r"), &Column{Typ: types.Numeric}
	others := []Expr{equal(right, right), equal(left, left), equal(right, random), equal(wide, right)}
	conjuncts := Conjuncts(Predicate(And, equal(right, left), Bool(true), Predicate(And, others...)))
	keys, rest := SplitKeys(conjuncts, ColumnSet{right: true})
	if !slices.Equal(keys, []JoinKey{{Left: left, Right: right}}) || !slices.Equal(rest, others) {
		t.Errorf("got the keys %v, and %d other conjuncts", keys, len(rest))
	}
}

func TestTransformReachesSubqueries(t *testing.T) {
	a, b := column("a"), column("b")
	subquery := exists(b, equal(a, b))
	var root Node = &Project{Input: &Filter{Input: &Values{Cols: []*Column{a}}}, Items: []Assignment{{Column: column("c"), Expr: subquery}}}
	TransformNodes(&root, func(node Node) Node {
		if filter, ok := node.(*Filter); ok {
			return filter.Input
		}
		return node
	})
	nodes := 0
	Visitor{OnNode: func(Node) { nodes++ }}.Node(root)
	if _, bare := subquery.Root.(*Values); !bare || nodes != 3 {
		t.Errorf("%d nodes are left, and the subquery is a %T", nodes, subquery.Root)
	}
}

func TestASemiJoinPassesOnOnlyItsLeft(t *testing.T) {
	left, right := column("l"), column("r")
	for kind, want := range map[JoinKind][]*Column{LeftJoin: {left, right}, SemiJoin: {left}, AntiJoin: {left}} {
		join := &Join{Kind: kind, Left: &Values{Cols: []*Column{left}}, Right: &Values{Cols: []*Column{right}}}
		if got := join.Columns(); !slices.Equal(got, want) {
			t.Errorf("join kind %d has %d columns", kind, len(got))
		}
	}
}
