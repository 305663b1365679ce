package expr

import (
	"slices"

	"xpg/exec/operators/keytable"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (c *Compiler) special(e *plan.Special) Eval {
	args := c.CompileAll(e.Args)
	switch e.Kind {
	case plan.And:
		return connective(args, types.Bool(false))
	case plan.Or:
		return connective(args, types.Bool(true))
	case plan.Not:
		return unary(args[0], func(v types.Value) types.Value {
			if v.IsNull() {
				return v
			}
			return types.Bool(!v.Bool())
		})
	case plan.IsNull, plan.IsNotNull:
		return nullTest(args[0], e.Args[0].Type(), e.Kind == plan.IsNull)
	case plan.IsTrue:
		return unary(args[0], func(v types.Value) types.Value { return types.Bool(v.Bool()) })
	case plan.IsFalse:
		return unary(args[0], func(v types.Value) types.Value { return types.Bool(!v.IsNull() && !v.Bool()) })
	case plan.Case:
		return caseOf(args)
	case plan.Coalesce:
		return coalesce(args)
	case plan.Greatest:
		return extreme(args, e.Typ, 1)
	case plan.Least:
		return extreme(args, e.Typ, -1)
	case plan.NullIf, plan.NotDistinct:
		return c.equality(e, args)
	case plan.AnyOf, plan.AllOf:
		return c.quantified(e, args)
	case plan.Array:
		return c.Charged(e.Typ, arrayOf(e, args, c.Env), nil)
	case plan.Row:
		shape := &types.Shape{Names: e.Names, Types: TypesOf(e.Args)}
		return c.Charged(e.Typ, func() (types.Value, error) {
			fields := make([]types.Value, len(args))
			_, err := EvalInto(fields, args)
			return types.NewRecord(shape, fields), err
		}, nil)
	case plan.FieldOf:
		return fieldOf(args[0], e.Index, e.Typ)
	}
	return c.arrayAccess(e, args)
}

func unary(arg Eval, f func(types.Value) types.Value) Eval {
	return func() (types.Value, error) {
		v, err := arg()
		return f(v), err
	}
}

// connective is AND or OR; settling is the value that settles it.
func connective(args []Eval, settling types.Value) Eval {
	decisive := settling.Bool()
	return func() (types.Value, error) {
		result := types.Bool(!decisive)
		for _, arg := range args {
			v, err := arg()
			if err != nil || !v.IsNull() && v.Bool() == decisive {
				return v, err
			}
			if v.IsNull() {
				result = v
			}
		}
		return result, nil
	}
}

func nullTest(arg Eval, typ *types.Type, wantNull bool) Eval {
	differs := func(v types.Value) bool { return v.IsNull() != wantNull }
	return unary(arg, func(v types.Value) types.Value {
		if typ == types.Record && !v.IsNull() {
			return types.Bool(!slices.ContainsFunc(v.Record().Fields, differs))
		}
		return types.Bool(v.IsNull() == wantNull)
	})
}

func caseOf(args []Eval) Eval {
	last := len(args) - 1
	return func() (types.Value, error) {
		for i := 0; i < last; i += 2 {
			v, err := args[i]()
			if err != nil {
				return v, err
			}
			if v.Bool() {
				return args[i+1]()
			}
		}
		return args[last]()
	}
}

func coalesce(args []Eval) Eval {
	return func() (types.Value, error) {
		for _, arg := range args {
			if v, err := arg(); err != nil || !v.IsNull() {
				return v, err
			}
		}
		return types.Null, nil
	}
}

func extreme(args []Eval, typ *types.Type, sign int) Eval {
	return func() (best types.Value, _ error) {
		for _, arg := range args {
			v, err := arg()
			if err != nil {
				return v, err
			}
			if best.IsNull() || !v.IsNull() && typ.Compare(v, best)*sign > 0 {
				best = v
			}
		}
		return best, nil
	}
}

// equality is NULLIF or IS NOT DISTINCT FROM.
func (c *Compiler) equality(e *plan.Special, evals []Eval) Eval {
	call, args := c.NewCall(TypesOf(e.Args), types.Boolean), make([]types.Value, 2)
	return func() (types.Value, error) {
		hasNull, err := EvalInto(args, evals)
		equal := types.Bool(args[0].IsNull() && args[1].IsNull())
		if err == nil && !hasNull {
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
func (c *Compiler) quantified(e *plan.Special, evals []Eval) Eval {
	const worthHashing = 8
	valueType, elementType := e.Args[0].Type(), e.Args[1].Type().Elem
	decisive := e.Kind == plan.AnyOf
	hashable := plan.KeysAgree(valueType, elementType) && (decisive && e.Operator == "=" || !decisive && e.Operator == "<>")
	call, args := c.NewCall([]*types.Type{valueType, elementType}, types.Boolean), make([]types.Value, 2)
	var last *types.ArrayData
	var set *elementSet
	setHold := c.Memory.NewHold()
	return func() (types.Value, error) {
		if _, err := EvalInto(args, evals); err != nil || args[1].IsNull() {
			return types.Null, err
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
		for _, args[1] = range array.Values {
			if err := c.Tick(); err != nil {
				return types.Null, err
			}
			if args[1].IsNull() {
				result = types.Null
			} else if v, err := e.Func.Scalar(call, args); err != nil || v.Bool() == decisive {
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
		set.keys.Add(set.key, keytable.Hash(set.key))
	}
	return set
}

func (s *elementSet) test(v types.Value, typ *types.Type, ifFound bool) types.Value {
	s.key = typ.AppendKey(s.key[:0], v)
	switch {
	case s.keys.Find(s.key, keytable.Hash(s.key)) >= 0:
		return types.Bool(ifFound)
	case s.hasNull:
		return types.Null
	}
	return types.Bool(!ifFound)
}

func fieldOf(record Eval, index int, typ *types.Type) Eval {
	return func() (types.Value, error) {
		v, err := record()
		if err != nil || v.IsNull() {
			return types.Null, err
		}
		data := v.Record()
		if index >= len(data.Fields) || data.Types[index] != typ {
			return types.Null, ErrRecordMismatch()
		}
		return detached(data.Fields[index], []types.Value{v}), nil
	}
}

// ErrRecordMismatch is for a composite value that is not of the declared shape.
func ErrRecordMismatch() error {
	return sqlerr.New(sqlerr.DatatypeMismatch, "a record does not have the fields that the query expects")
}
