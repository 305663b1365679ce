package plan

import (
	"bytes"
	"maps"
	"reflect"
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

// Visitor is called for everything below a node or an expression, parents first,
// subqueries included. Either function may be nil.
type Visitor struct {
	OnNode func(Node)
	OnExpr func(Expr)
}

// Node visits n and all that it holds.
func (v Visitor) Node(n Node) {
	if v.OnNode != nil {
		v.OnNode(n)
	}
	for _, e := range n.Exprs() {
		v.Expr(*e)
	}
	for _, input := range n.Inputs() {
		v.Node(*input)
	}
}

// Expr visits e and all that it holds.
func (v Visitor) Expr(e Expr) {
	if v.OnExpr != nil {
		v.OnExpr(e)
	}
	if subquery, ok := e.(*Subquery); ok {
		v.Node(subquery.Root)
	}
	for _, operand := range e.Operands() {
		v.Expr(operand)
	}
}

// Contains reports whether match holds for e or for anything in it, subqueries included.
func Contains(e Expr, match func(Expr) bool) bool {
	found := false
	Visitor{OnExpr: func(e Expr) { found = found || match(e) }}.Expr(e)
	return found
}

// Size counts e and its operands at any depth, each as often as it occurs, but not the plans
// of subqueries. It stops counting once it is past limit.
func Size(e Expr, limit int) int {
	size := 1
	for _, operand := range e.Operands() {
		if size > limit {
			break
		}
		size += Size(operand, limit-size)
	}
	return size
}

// MapOperands applies f to the operands of e. It returns e itself if none changes.
func MapOperands(e Expr, f func(Expr) Expr) Expr {
	operands := e.Operands()
	var changed []Expr
	for i, operand := range operands {
		mapped := f(operand)
		if mapped != operand && changed == nil {
			changed = slices.Clone(operands)
		}
		if changed != nil {
			changed[i] = mapped
		}
	}
	if changed == nil {
		return e
	}
	return e.WithOperands(changed)
}

// Replace rewrites e from the top down: where f returns an expression, that takes the
// place of the one it was given. The nodes of subqueries are changed in place.
func Replace(e Expr, f func(Expr) Expr) Expr {
	if replaced := f(e); replaced != nil {
		return replaced
	}
	if subquery, ok := e.(*Subquery); ok {
		ReplaceInNode(subquery.Root, f)
	}
	return MapOperands(e, func(operand Expr) Expr { return Replace(operand, f) })
}

// ReplaceInNode applies Replace to every expression of n and of its inputs.
func ReplaceInNode(n Node, f func(Expr) Expr) {
	for _, e := range n.Exprs() {
		*e = Replace(*e, f)
	}
	for _, input := range n.Inputs() {
		ReplaceInNode(*input, f)
	}
}

// Substitute replaces columns by expressions, as Replace does.
func Substitute(e Expr, values map[*Column]Expr) Expr {
	return Replace(e, func(e Expr) Expr {
		if column, ok := e.(*Column); ok {
			return values[column]
		}
		return nil
	})
}

// TransformNodes rewrites every node below and including *root, children first, subqueries included.
func TransformNodes(root *Node, f func(Node) Node) {
	for _, input := range (*root).Inputs() {
		TransformNodes(input, f)
	}
	for _, subquery := range Subqueries(*root) {
		TransformNodes(&subquery.Root, f)
	}
	*root = f(*root)
}

// Subqueries lists the subqueries in n's own expressions, but not those nested in their plans.
func Subqueries(n Node) []*Subquery {
	var found []*Subquery
	var search func(Expr)
	search = func(e Expr) {
		if subquery, ok := e.(*Subquery); ok {
			found = append(found, subquery)
		}
		for _, operand := range e.Operands() {
			search(operand)
		}
	}
	for _, e := range n.Exprs() {
		search(*e)
	}
	return found
}

// ColumnSet is a set of columns.
type ColumnSet map[*Column]bool

// SetOf makes a set.
func SetOf(columns []*Column) ColumnSet {
	set := make(ColumnSet, len(columns))
	for _, column := range columns {
		set[column] = true
	}
	return set
}

// Clone returns a copy that can be added to, even of a nil set.
func (s ColumnSet) Clone() ColumnSet {
	if s == nil {
		return ColumnSet{}
	}
	return maps.Clone(s)
}

// Intersects reports whether the sets share a column.
func (s ColumnSet) Intersects(other ColumnSet) bool {
	for column := range s {
		if other[column] {
			return true
		}
	}
	return false
}

// Within reports whether other has every column of s.
func (s ColumnSet) Within(other ColumnSet) bool {
	for column := range s {
		if !other[column] {
			return false
		}
	}
	return true
}

// AddReads adds every column that e mentions, also those of its own subqueries.
func (s ColumnSet) AddReads(e Expr) { Visitor{OnExpr: s.addIfColumn}.Expr(e) }

// AddNodeReads adds every column that n or anything below it mentions.
func (s ColumnSet) AddNodeReads(n Node) { Visitor{OnExpr: s.addIfColumn}.Node(n) }

func (s ColumnSet) addIfColumn(e Expr) {
	if column, ok := e.(*Column); ok {
		s[column] = true
	}
}

// Free returns the columns that the expressions need from outside.
func Free(exprs ...Expr) ColumnSet {
	return free(func(v Visitor) {
		for _, e := range exprs {
			v.Expr(e)
		}
	})
}

// FreeInNode returns the columns of enclosing rows that n reads.
func FreeInNode(n Node) ColumnSet { return free(func(v Visitor) { v.Node(n) }) }

func free(visit func(Visitor)) ColumnSet {
	reads := ColumnSet{}
	var defined []*Column
	visit(Visitor{
		OnNode: func(n Node) { defined = append(defined, ownColumns(n)...) },
		OnExpr: func(e Expr) {
			reads.addIfColumn(e)
			if let, ok := e.(*Let); ok {
				defined = append(defined, let.Column)
			}
		},
	})
	for _, column := range defined {
		delete(reads, column)
	}
	return reads
}

// ownColumns is n.Columns(), less those that are cheaply known to come from an input.
func ownColumns(n Node) []*Column {
	switch n := n.(type) {
	case *Filter, *Barrier, *Join, *Lookup, *Distinct, *Sort, *Limit, *With:
		return nil
	case *Project:
		columns := make([]*Column, len(n.Items))
		for i, item := range n.Items {
			columns[i] = item.Column
		}
		return columns
	}
	return n.Columns()
}

// Volatility returns the highest volatility of the calls and casts in e.
func Volatility(e Expr) builtin.Volatility {
	highest := builtin.Immutable
	Visitor{OnExpr: func(e Expr) { highest = max(highest, OwnVolatility(e)) }}.Expr(e)
	return highest
}

// OwnVolatility is the volatility of e, disregarding its operands.
func OwnVolatility(e Expr) builtin.Volatility {
	switch e := e.(type) {
	case *Column, *Const, *Let:
		return builtin.Immutable
	case *Call:
		return e.Func.Volatility
	case *Special:
		if e.Func != nil {
			return e.Func.Volatility
		}
		return builtin.Immutable
	case *Cast:
		if from := e.Arg.Type(); from != types.Unknown {
			if cast := builtin.FindCast(from, e.Typ, builtin.Explicit); cast != nil {
				return cast.Volatility
			}
		}
	}
	return builtin.Stable
}

// IsVolatile reports whether e may give another value each time it is evaluated.
func IsVolatile(e Expr) bool { return Contains(e, isVolatileCall) }

// NodeIsVolatile reports whether n may give other rows each time it is run.
func NodeIsVolatile(n Node) bool {
	found := false
	Visitor{OnExpr: func(e Expr) { found = found || isVolatileCall(e) }}.Node(n)
	return found
}

func isVolatileCall(e Expr) bool {
	call, ok := e.(*Call)
	return ok && call.Func.Volatility == builtin.Volatile
}

// HasSubquery reports whether e holds a subquery.
func HasSubquery(e Expr) bool {
	if _, ok := e.(*Subquery); ok {
		return true
	}
	return slices.ContainsFunc(e.Operands(), HasSubquery)
}

// Repeatable reports whether e may be written twice in a plan.
func Repeatable(e Expr) bool { return !HasSubquery(e) && !IsVolatile(e) }

// Equal reports whether two expressions are written alike. Either may be nil.
func Equal(a, b Expr) bool {
	if a == b {
		return true
	}
	if a == nil || b == nil || reflect.TypeOf(a) != reflect.TypeOf(b) || a.Type() != b.Type() {
		return false
	}
	switch a := a.(type) {
	case *Column:
		return false
	case *Const:
		return a.Typmod == b.(*Const).Typmod && sameValue(a.Typ, a.Value, b.(*Const).Value)
	case *Let:
		b := b.(*Let)
		if HasSubquery(b.Body) {
			return false
		}
		return Equal(a.Value, b.Value) && Equal(a.Body, Substitute(b.Body, map[*Column]Expr{b.Column: a.Column}))
	case *Subquery:
		b := b.(*Subquery)
		return a.Digest != nil && b.Digest != nil && a.Digest() != "" && a.Digest() == b.Digest() && maps.Equal(Free(a), Free(b))
	case *Call:
		if b := b.(*Call); !SameFunction(a.Func, b.Func) || a.Notation != b.Notation {
			return false
		}
	case *Special:
		b := b.(*Special)
		if a.Kind != b.Kind || a.Operator != b.Operator || a.Index != b.Index || !slices.Equal(a.Names, b.Names) {
			return false
		}
	default:
		blank := make([]Expr, len(a.Operands()))
		if len(blank) != len(b.Operands()) || !reflect.DeepEqual(a.WithOperands(blank), b.WithOperands(blank)) {
			return false
		}
	}
	return slices.EqualFunc(a.Operands(), b.Operands(), Equal)
}

// SameFunction reports whether two calls are of one function.
// Resolution may wrap a function anew for each call, so addresses do not tell.
func SameFunction(a, b *builtin.Function) bool {
	return a == b || a.OID == b.OID && a.Name == b.Name
}

func sameValue(typ *types.Type, a, b types.Value) bool {
	first, firstErr := typ.AppendStored(nil, a)
	second, secondErr := typ.AppendStored(nil, b)
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}
