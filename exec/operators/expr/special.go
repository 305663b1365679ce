package expr

import (
	"slices"

	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (c *Compiler) special(e *plan.Special) kernel {
	switch e.Kind {
	case plan.And, plan.Or:
		return c.lazy(e).connective(types.Bool(e.Kind == plan.Or))
	case plan.Case:
		return c.lazy(e).caseOf
	case plan.Coalesce:
		return c.lazy(e).coalesce
	case plan.Not:
		return c.test(e, verdicts{ifNull: types.Null, ifFalse: types.Bool(true), ifTrue: types.Bool(false)})
	case plan.IsTrue, plan.IsFalse:
		return c.test(e, verdicts{ifNull: types.Bool(false), ifFalse: types.Bool(e.Kind == plan.IsFalse), ifTrue: types.Bool(e.Kind == plan.IsTrue)})
	case plan.IsNull, plan.IsNotNull:
		return c.nullTest(e)
	case plan.Greatest:
		return c.choice(e, extreme(e.Typ, 1))
	case plan.Least:
		return c.choice(e, extreme(e.Typ, -1))
	case plan.NullIf, plan.NotDistinct:
		return c.choice(e, c.equality(e))
	case plan.FieldOf:
		return c.choice(e, fieldOf(e.Index, e.Typ))
	case plan.AnyOf, plan.AllOf:
		return c.choice(e, c.quantified(e))
	case plan.Array:
		return c.adapt(e.Typ, e.Args, arrayOf(e, c.Env)).compute
	case plan.Row:
		shape := &types.Shape{Names: e.Names, Types: TypesOf(e.Args)}
		return c.adapt(e.Typ, e.Args, func(_ *builtin.Call, fields []types.Value) (types.Value, error) {
			return types.NewRecord(shape, slices.Clone(fields)), nil
		}).compute
	}
	return c.adapt(e.Typ, e.Args, arrayAccess(e, c.Env)).compute
}

// choice adapts a function whose result, if it is large, is charged for among its arguments.
func (c *Compiler) choice(e *plan.Special, function builtin.ScalarFunc) kernel {
	a := c.adapt(e.Typ, e.Args, function)
	a.makesValues = false
	return a.compute
}

// verdicts is the truth table of a test of one value.
type verdicts struct{ ifNull, ifFalse, ifTrue types.Value }

func (c *Compiler) test(e *plan.Special, table verdicts) kernel {
	operand, buffer := c.kernel(e.Args[0]), c.newBuffer(types.Boolean)
	return func(batch *vector.Batch) vector.Vector {
		values := operand(batch)
		results := buffer.For(batch.Rows)
		for _, row := range batch.Rows {
			switch v := values.At(row); {
			case v.IsNull():
				results[row] = table.ifNull
			case v.Bool():
				results[row] = table.ifTrue
			default:
				results[row] = table.ifFalse
			}
		}
		return vector.Of(results)
	}
}

func (c *Compiler) nullTest(e *plan.Special) kernel {
	wantsNull := e.Kind == plan.IsNull
	if e.Args[0].Type() != types.Record {
		return c.test(e, verdicts{ifNull: types.Bool(wantsNull), ifFalse: types.Bool(!wantsNull), ifTrue: types.Bool(!wantsNull)})
	}
	differs := func(v types.Value) bool { return v.IsNull() != wantsNull }
	return c.choice(e, func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		if args[0].IsNull() {
			return types.Bool(wantsNull), nil
		}
		return types.Bool(!slices.ContainsFunc(args[0].Record().Fields, differs)), nil
	})
}

func extreme(typ *types.Type, sign int) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []types.Value) (best types.Value, _ error) {
		for _, v := range args {
			if best.IsNull() || !v.IsNull() && typ.Compare(v, best)*sign > 0 {
				best = v
			}
		}
		return best, nil
	}
}

// equality is NULLIF or IS NOT DISTINCT FROM.
func (c *Compiler) equality(e *plan.Special) builtin.ScalarFunc {
	call := c.NewCall(TypesOf(e.Args), types.Boolean)
	return func(_ *builtin.Call, args []types.Value) (_ types.Value, err error) {
		equal := types.Bool(args[0].IsNull() && args[1].IsNull())
		if !args[0].IsNull() && !args[1].IsNull() {
			equal, err = e.Func.Scalar(call, args)
		}
		switch {
		case e.Kind == plan.NotDistinct:
			return equal, err
		case equal.Bool():
			return types.Null, err
		}
		return args[0], err
	}
}

// quantified is op ANY (array), or ALL.
func (c *Compiler) quantified(e *plan.Special) builtin.ScalarFunc {
	const worthHashing = 8
	valueType, elementType := e.Args[0].Type(), e.Args[1].Type().Elem
	decisive := e.Kind == plan.AnyOf
	hashable := plan.KeysAgree(valueType, elementType) && (decisive && e.Operator == "=" || !decisive && e.Operator == "<>")
	call, pair := c.NewCall([]*types.Type{valueType, elementType}, types.Boolean), make([]types.Value, 2)
	var last *types.ArrayData
	var set *elementSet
	setHold := c.Memory.NewHold()
	return func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		if args[1].IsNull() {
			return types.Null, nil
		}
		array, result := args[1].Array(), types.Bool(!decisive)
		switch {
		case len(array.Values) == 0:
			return result, nil
		case args[0].IsNull():
			return types.Null, nil
		case array != last:
			last, set = array, nil
		case hashable && len(array.Values) > worthHashing:
			if set == nil {
				if err := setHold.Set(args[1].Footprint()); err != nil {
					return types.Null, err
				}
				set = newElementSet(array.Values, elementType)
			}
			return set.test(args[0], valueType, decisive), nil
		}
		pair[0] = args[0]
		for _, pair[1] = range array.Values {
			if err := c.Tick(); err != nil {
				return types.Null, err
			}
			if pair[1].IsNull() {
				result = types.Null
			} else if v, err := e.Func.Scalar(call, pair); err != nil || v.Bool() == decisive {
				return v, err
			}
		}
		return result, nil
	}
}

// elementSet answers IN for an array that is the same for many rows.
type elementSet struct {
	keys    keytable.Table
	hasNull bool
	key     []byte
}

func newElementSet(values []types.Value, typ *types.Type) *elementSet {
	set := &elementSet{}
	for _, v := range values {
		set.key, set.hasNull = typ.AppendKey(set.key[:0], v), set.hasNull || v.IsNull()
		set.keys.Add(new(keytable.KeyOf(set.key)))
	}
	return set
}

func (s *elementSet) test(v types.Value, typ *types.Type, ifFound bool) types.Value {
	s.key = typ.AppendKey(s.key[:0], v)
	switch {
	case s.keys.Find(new(keytable.KeyOf(s.key))) >= 0:
		return types.Bool(ifFound)
	case s.hasNull:
		return types.Null
	}
	return types.Bool(!ifFound)
}

func fieldOf(index int, typ *types.Type) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		if args[0].IsNull() {
			return types.Null, nil
		}
		data := args[0].Record()
		if index >= len(data.Fields) || data.Types[index] != typ {
			return types.Null, ErrRecordMismatch()
		}
		return detached(data.Fields[index], args), nil
	}
}

// ErrRecordMismatch is for a composite value that is not of the declared shape.
func ErrRecordMismatch() error {
	return sqlerr.New(sqlerr.DatatypeMismatch, "a record does not have the fields that the query expects")
}
