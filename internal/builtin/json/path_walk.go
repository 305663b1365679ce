package json

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/internal/builtin"
	"xpg/internal/builtin/regex"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
	"xpg/internal/types/jsonpath"
	"xpg/internal/types/jsontext"
)

var errFoundOne = errors.New("an item was found")

// itemBytes is the memory for an item in a list that is copied as it grows.
const itemBytes = 40

// isDataError tells the errors that a predicate turns into unknown.
func isDataError(err error) bool {
	return err != nil && strings.HasPrefix(string(sqlerr.From(err).Code), "22")
}

// jsonWalk follows a path. Every item is jsonb's canonical text.
type jsonWalk struct {
	*jsonpath.Path
	call            *builtin.Call
	root, variables string
	patterns        map[*jsonpath.Item]*regex.Regexp
	// listed counts the items in the lists that are being visited.
	listed int
}

type jsonScope struct {
	// current is @, and last is the last index of the array being subscripted.
	current string
	last    int
	// lenient passes over what does not have the expected structure.
	lenient bool
}

type jsonVisitor func(item string) error

// How many items are looked for.
const firstOnly, everyItem = true, false

func (w *jsonWalk) collect(step *jsonpath.Item, item string, scope jsonScope, firstIsEnough bool) (found []string, err error) {
	size := 0
	err = w.follow(step, item, scope, func(item string) error {
		size += itemBytes
		if !types.Text(item).IsWithin(types.Text(w.root)) {
			size += len(item)
		}
		if err := w.call.Env.ReserveWork(size); err != nil {
			return err
		}
		// A strict path goes on, in case there is an error to come.
		found = append(found, item)
		if firstIsEnough && !w.Strict {
			return errFoundOne
		}
		return nil
	})
	if errors.Is(err, errFoundOne) {
		err = nil
	}
	return found, err
}

// operands is collect, with arrays unwrapped in lax mode.
func (w *jsonWalk) operands(step *jsonpath.Item, item string, scope jsonScope) (unwrapped []string, err error) {
	found, err := w.collect(step, item, scope, everyItem)
	if w.Strict {
		return found, err
	}
	for _, item := range found {
		unwrapped = append(unwrapped, asElements(item)...)
		if err := w.call.Env.ReserveWork(itemBytes * len(unwrapped)); err != nil {
			return nil, err
		}
	}
	return unwrapped, err
}

// visitEach keeps a list while the steps that follow make theirs.
func (w *jsonWalk) visitEach(items []string, visit jsonVisitor) error {
	w.listed += cap(items)
	defer func() { w.listed -= cap(items) }()
	if err := w.call.Env.ReserveWork(itemBytes * w.listed); err != nil {
		return err
	}
	for _, item := range items {
		if err := visit(item); err != nil {
			return err
		}
	}
	return nil
}

// follow visits what a step and those after it make of an item.
func (w *jsonWalk) follow(step *jsonpath.Item, item string, scope jsonScope, visit jsonVisitor) error {
	if step == nil {
		return visit(item)
	}
	if err := w.call.Poll(); err != nil {
		return err
	}
	onward := scope
	onward.lenient = scope.lenient || step.Kind == jsonpath.Descend
	apply := func(item string) error {
		return w.apply(step, item, scope, func(result string) error { return w.follow(step.Next, result, onward, visit) })
	}
	switch step.Kind {
	case jsonpath.Member, jsonpath.AnyMember, jsonpath.Filter, jsonpath.Method:
		if !w.Strict && (step.Kind != jsonpath.Method || step.Text != "type" && step.Text != "size") {
			return w.visitEach(asElements(item), apply)
		}
	}
	return apply(item)
}

func (s jsonScope) misfit(code sqlerr.Code, format string, args ...any) error {
	if s.lenient {
		return nil
	}
	return sqlerr.New(code, format, args...)
}

// childrenOf returns the elements of an array or the values of an object.
func childrenOf(item string) (children []string) {
	switch item[0] {
	case '[':
		return asElements(item)
	case '{':
		for _, member := range jsontext.Members(item) {
			children = append(children, member)
		}
	}
	return children
}

func (w *jsonWalk) apply(step *jsonpath.Item, item string, scope jsonScope, visit jsonVisitor) error {
	switch step.Kind {
	case jsonpath.Root:
		return visit(w.root)
	case jsonpath.Current:
		return visit(scope.current)
	case jsonpath.Last:
		return visit(strconv.Itoa(scope.last))
	case jsonpath.Literal:
		return visit(step.Text)
	case jsonpath.Variable:
		if w.variables == "" {
			return visit("null") // an operator has no variables
		}
		if found := jsontext.Field(w.variables, step.Text); found != "" {
			return visit(found)
		}
		return sqlerr.New(sqlerr.UndefinedObject, `could not find jsonpath variable "%s"`, step.Text)
	case jsonpath.Member:
		if found := jsontext.Field(item, step.Text); found != "" {
			return visit(found)
		} else if item[0] != '{' {
			return scope.misfit(sqlerr.JSONMemberNotFound, "jsonpath member accessor can only be applied to an object")
		}
		return scope.misfit(sqlerr.JSONMemberNotFound, `JSON object does not contain key "%s"`, step.Text)
	case jsonpath.AnyMember:
		if item[0] != '{' {
			return scope.misfit(sqlerr.JSONObjectNotFound, "jsonpath wildcard member accessor can only be applied to an object")
		}
		return w.visitEach(childrenOf(item), visit)
	case jsonpath.AnyElement, jsonpath.Elements:
		if item[0] != '[' && w.Strict {
			return scope.misfit(sqlerr.JSONArrayNotFound, "jsonpath array accessor can only be applied to an array")
		}
		return w.subscript(step, item, scope, visit)
	case jsonpath.Descend:
		return w.descend(step, item, 0, visit)
	case jsonpath.Method:
		return w.method(step.Text, item, scope, visit)
	case jsonpath.Sign, jsonpath.Arithmetic:
		return w.compute(step, item, scope, visit)
	case jsonpath.Filter:
		scope.current = item
		if verdict, err := w.test(step.Args[0], item, scope); !verdict.Bool() || err != nil {
			return err
		}
		return visit(item)
	}
	verdict, err := w.test(step, item, scope)
	switch {
	case err != nil:
		return err
	case verdict.IsNull():
		return visit("null")
	}
	return visit(strconv.FormatBool(verdict.Bool()))
}

func (w *jsonWalk) descend(step *jsonpath.Item, item string, level int, visit jsonVisitor) error {
	if err := w.call.Poll(); err != nil {
		return err
	}
	isLeaf := level > 0 && jsontext.KindOf(item) < jsontext.Array
	if level >= step.From && level <= step.To || isLeaf && step.From == jsonpath.LastLevel && step.To == jsonpath.LastLevel {
		if err := visit(item); err != nil {
			return err
		}
	}
	if level >= step.To {
		return nil
	}
	return w.visitEach(childrenOf(item), func(child string) error { return w.descend(step, child, level+1, visit) })
}

// soleNumber reports whether items is one number.
func soleNumber(items []string) (decimal.Number, bool) {
	if len(items) != 1 || jsontext.KindOf(items[0]) != jsontext.Number {
		return decimal.Number{}, false
	}
	n, err := decimal.Parse(items[0])
	return n, err == nil
}

func (w *jsonWalk) subscript(step *jsonpath.Item, item string, scope jsonScope, visit jsonVisitor) error {
	elements := asElements(item)
	if step.Kind == jsonpath.AnyElement {
		return w.visitEach(elements, visit)
	}
	scope.last = len(elements) - 1
	for pair := range slices.Chunk(step.Args, 2) {
		var bounds [2]int
		for i, bound := range pair {
			if bound == nil {
				bounds[1] = bounds[0]
				break
			}
			found, err := w.collect(bound, item, scope, everyItem)
			if err != nil {
				return err
			}
			n, ok := soleNumber(found)
			index, fits := n.Round(0, decimal.TowardZero).Int64()
			bounds[i] = int(index)
			if !ok || !fits || index > math.MaxInt32 || index < math.MinInt32 {
				return sqlerr.New(sqlerr.InvalidJSONSubscript, "jsonpath array subscript is not a single integer")
			}
		}
		if !scope.lenient && (bounds[0] < 0 || bounds[0] > bounds[1] || bounds[1] > scope.last) {
			return sqlerr.New(sqlerr.InvalidJSONSubscript, "jsonpath array subscript is out of bounds")
		}
		if from, to := max(bounds[0], 0), min(bounds[1], scope.last); from <= to {
			if err := w.visitEach(elements[from:to+1], visit); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *jsonWalk) method(name, item string, scope jsonScope, visit jsonVisitor) error {
	kind := jsontext.KindOf(item)
	n, isNumber := soleNumber([]string{item})
	switch {
	case name == "type":
		return visit(`"` + kind.String() + `"`)
	case name == "size" && kind != jsontext.Array && w.Strict:
		return scope.misfit(sqlerr.JSONArrayNotFound, "jsonpath item method .size() can only be applied to an array")
	case name == "size":
		return visit(strconv.Itoa(len(asElements(item))))
	case name == "keyvalue" && kind != jsontext.Object:
		return sqlerr.New(sqlerr.JSONObjectNotFound, "jsonpath item method .keyvalue() can only be applied to an object")
	case name == "keyvalue":
		id := strconv.Itoa(max(strings.Index(w.root, item), 0))
		for key, member := range jsontext.Members(item) {
			if err := visit(`{"id": ` + id + `, "key": ` + string(jsontext.AppendQuoted(nil, key)) + `, "value": ` + member + "}"); err != nil {
				return err
			}
		}
		return nil
	case name == "double" && (isNumber || kind == jsontext.String):
		f, err := types.Float8.Parse(strings.Trim(item, `"`), types.NoTypmod, w.call.Env)
		if err != nil || builtin.IsInf(f.Float()) || math.IsNaN(f.Float()) {
			return sqlerr.New(sqlerr.NonNumericJSONItem, "argument of jsonpath item method .double() is not a valid double precision number")
		}
		if !isNumber {
			n = decimal.FromFloat(f.Float(), 15)
		}
	case !isNumber:
		return sqlerr.New(sqlerr.NonNumericJSONItem, "jsonpath item method .%s() can only be applied to a numeric value", name)
	case name == "abs":
		n = n.Abs()
	case name == "floor":
		n = n.Round(0, decimal.Down)
	default:
		n = n.Neg().Round(0, decimal.Down).Neg()
	}
	return visit(n.String())
}

func (w *jsonWalk) compute(step *jsonpath.Item, item string, scope jsonScope, visit jsonVisitor) error {
	first, err := w.operands(step.Args[0], item, scope)
	if err != nil {
		return err
	}
	if step.Kind == jsonpath.Sign {
		return w.visitEach(first, func(operand string) error {
			n, ok := soleNumber([]string{operand})
			if !ok {
				return sqlerr.New(sqlerr.JSONNumberNotFound, "operand of unary jsonpath operator %s is not a numeric value", step.Text)
			} else if step.Text == "-" {
				n = n.Neg()
			}
			return visit(n.String())
		})
	}
	second, err := w.operands(step.Args[1], item, scope)
	a, leftOK := soleNumber(first)
	b, rightOK := soleNumber(second)
	switch {
	case err != nil:
	case !leftOK || !rightOK:
		err = sqlerr.New(sqlerr.SingletonJSONItemRequired, "an operand of jsonpath operator %s is not a single numeric value", step.Text)
	case step.Text == "+":
		a = a.Add(b)
	case step.Text == "-":
		a = a.Sub(b)
	case step.Text == "*":
		a = a.Mul(b)
	case step.Text == "/":
		a, err = a.Div(b)
	default:
		a, err = a.Mod(b)
	}
	if _, err = builtin.NumericResult(a, err); err != nil {
		return err
	}
	return visit(a.String())
}
