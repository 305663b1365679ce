package operators

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Compile returns the code of an expression.
func (b *Builder) Compile(e plan.Expr) Eval {
	switch e := e.(type) {
	case *plan.Column:
		b.varying++
		slot := b.Slot(e)
		return func() (types.Value, error) { return *slot, nil }
	case *plan.Const:
		return func() (types.Value, error) { return e.Value, nil }
	case *plan.Param:
		if e.Index >= len(b.ctx.Params) {
			// EXPLAIN builds a plan that it has no values for, so this cannot fail sooner.
			return func() (types.Value, error) {
				return types.Null, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", e.Index+1)
			}
		}
		return func() (types.Value, error) { return b.ctx.Params[e.Index], nil }
	}
	before := b.varying
	eval := b.compileCompound(e)
	if b.varying == before {
		return once(eval)
	}
	return eval
}

func (b *Builder) compileCompound(e plan.Expr) Eval {
	if eval := b.pathExpr(e); eval != nil {
		return eval
	}
	switch e := e.(type) {
	case *plan.Call:
		return b.call(e)
	case *plan.Cast:
		return b.cast(e)
	case *plan.Special:
		return b.special(e)
	case *plan.Let:
		bind, body := assignments{{b.Slot(e.Column), b.Compile(e.Value)}}, b.Compile(e.Body)
		return func() (types.Value, error) {
			if err := bind.run(); err != nil {
				return types.Null, err
			}
			return body()
		}
	case *plan.Subquery:
		b.varying++
		return b.subquery(e)
	case *plan.XMLExpr:
		return b.xmlExpr(e)
	}
	b.Fail(sqlerr.New(sqlerr.InternalError, "no code for %T", e))
	return nil
}

// once evaluates at the first use, so that an error in a branch that is not taken is not raised.
func once(eval Eval) Eval {
	var value types.Value
	known := false
	return func() (_ types.Value, err error) {
		if !known {
			value, err = eval()
			known = err == nil
		}
		return value, err
	}
}

// CompileAll compiles each of a list.
func (b *Builder) CompileAll(exprs []plan.Expr) []Eval {
	evals := make([]Eval, len(exprs))
	for i, e := range exprs {
		evals[i] = b.Compile(e)
	}
	return evals
}

func (b *Builder) compileOptional(e plan.Expr) Eval {
	if e == nil {
		return nil
	}
	return b.Compile(e)
}

// evalInto evaluates a list, and reports whether any value is NULL.
func evalInto(values []types.Value, evals []Eval) (hasNull bool, err error) {
	for i, eval := range evals {
		if values[i], err = eval(); err != nil {
			return false, err
		}
		hasNull = hasNull || values[i].IsNull()
	}
	return hasNull, nil
}

// condition is a list of conjuncts.
type condition []Eval

func (b *Builder) condition(conjuncts []plan.Expr) condition { return b.CompileAll(conjuncts) }

func (c condition) holds() (bool, error) {
	for _, conjunct := range c {
		if v, err := conjunct(); err != nil || !v.Bool() {
			return false, err
		}
	}
	return true, nil
}

type assignments []struct {
	slot *types.Value
	eval Eval
}

func (b *Builder) assignments(items []plan.Assignment) assignments {
	compiled := make(assignments, len(items))
	for i, item := range items {
		compiled[i].slot, compiled[i].eval = b.Slot(item.Column), b.Compile(item.Expr)
	}
	return compiled
}

func (a assignments) run() (err error) {
	for _, item := range a {
		if *item.slot, err = item.eval(); err != nil {
			return err
		}
	}
	return nil
}

func typesOf(exprs []plan.Expr) []*types.Type {
	list := make([]*types.Type, len(exprs))
	for i, e := range exprs {
		list[i] = e.Type()
	}
	return list
}

func (b *Builder) newCall(args []*types.Type, result *types.Type) *builtin.Call {
	return &builtin.Call{Env: b.ctx.Env, Services: b.ctx.Services, ArgTypes: args, Result: result, Interrupted: b.Interrupted, Memory: &b.memory}
}

// shapeOf is nil for nil.
func shapeOf(fields []plan.Field) *types.Shape {
	if fields == nil {
		return nil
	}
	shape := &types.Shape{}
	for _, field := range fields {
		shape.Names, shape.Types = append(shape.Names, field.Name), append(shape.Types, field.Typ)
	}
	return shape
}

func (b *Builder) call(e *plan.Call) Eval {
	if e.Func.Volatility == builtin.Volatile {
		b.varying++
	}
	evals := b.CompileAll(e.Args)
	if fast := integerComparison(e, evals); fast != nil {
		return fast
	}
	call, args := b.newCall(typesOf(e.Args), e.Typ), make([]types.Value, len(evals))
	call.Shape = shapeOf(plan.Fields(e))
	function, strict := e.Func.Scalar, !e.Func.CallOnNull
	// A function of long values may be too slow to wait for the next Tick that looks.
	_, compares := comparisonOutcomes[e.Operator]
	polls := !compares && (e.Typ.Size < 0 || slices.ContainsFunc(call.ArgTypes, func(t *types.Type) bool { return t.Size < 0 }))
	isLong, result := e.Typ.Size < 0, b.resultHold()
	return func() (types.Value, error) {
		if hasNull, err := evalInto(args, evals); err != nil || hasNull && strict {
			return types.Null, err
		}
		if !polls {
			return function(call, args)
		}
		if err := b.Interrupted(); err != nil {
			return types.Null, err
		}
		v, err := function(call, args)
		if err != nil || !isLong || result.isIdle(v) && areSmall(args) {
			return v, err
		}
		return result.keep(v, args)
	}
}

// comparisonOutcomes says what each operator gives for less, equal and greater.
var comparisonOutcomes = map[string][3]bool{
	"<": {true, false, false}, "<=": {true, true, false}, "=": {false, true, false},
	"<>": {true, false, true}, ">=": {false, true, true}, ">": {false, false, true},
}

// integerComparison spares the commonest filters a call; it returns nil for any other.
func integerComparison(e *plan.Call, evals []Eval) Eval {
	outcomes, ok := comparisonOutcomes[e.Operator]
	if !ok || len(evals) != 2 || !plan.IsInteger(e.Args[0].Type()) || !plan.IsInteger(e.Args[1].Type()) {
		return nil
	}
	left, right := evals[0], evals[1]
	return func() (types.Value, error) {
		l, err := left()
		if err != nil {
			return types.Null, err
		}
		r, err := right()
		switch {
		case err != nil || l.IsNull() || r.IsNull():
			return types.Null, err
		case l.Int() < r.Int():
			return types.Bool(outcomes[0]), nil
		case l.Int() == r.Int():
			return types.Bool(outcomes[1]), nil
		}
		return types.Bool(outcomes[2]), nil
	}
}

func (b *Builder) cast(e *plan.Cast) Eval {
	arg, env := b.Compile(e.Arg), b.ctx.Env
	cast := builtin.FindCast(e.Arg.Type(), e.Typ, builtin.Explicit)
	if cast == nil {
		b.Fail(sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", e.Arg.Type(), e.Typ))
		return nil
	}
	convert := cast.Convert
	if convert == nil && e.Typmod < 0 {
		return arg
	}
	isLong, result := e.Typ.Size < 0, b.resultHold()
	return func() (types.Value, error) {
		source, err := arg()
		v := source
		if err == nil && convert != nil && !v.IsNull() {
			v, err = convert(v, env)
		}
		if err == nil && e.Typmod >= 0 {
			v, err = applyTypmod(e, v, env)
		}
		if err != nil || !isLong || result.isIdle(v) && source.IsSmall() {
			return v, err
		}
		return result.keep(v, []types.Value{source})
	}
}

func applyTypmod(e *plan.Cast, v types.Value, env *types.Env) (types.Value, error) {
	if !e.Typ.IsArray() || v.IsNull() {
		return e.Typ.ApplyTypmod(v, e.Typmod, e.Explicit)
	}
	// Padding may make each element very much longer.
	return v.Array().Convert(e.Typ.Elem, env, func(element types.Value, _ *types.Env) (types.Value, error) {
		return e.Typ.Elem.ApplyTypmod(element, e.Typmod, e.Explicit)
	})
}

// keyEncoder turns expressions into bytes that are equal, and sort, as their values do.
type keyEncoder struct {
	parts []keyPart
	// key is the last result, and hasNull says that it has a NULL that matches nothing.
	key     []byte
	hasNull bool
	// hash is set by encodeHashed.
	hash   uint64
	buffer []byte
	// held is the charge for buffer.
	held memory.Hold
}

func (b *Builder) newKeyEncoder(parts int) *keyEncoder {
	return &keyEncoder{parts: make([]keyPart, parts), held: b.memory.NewHold()}
}

type keyPart struct {
	eval                               Eval
	typ                                *types.Type
	descending, nullsFirst, nullsMatch bool
}

func (b *Builder) keyEncoder(exprs []plan.Expr) *keyEncoder {
	encoder := b.newKeyEncoder(len(exprs))
	for i, e := range exprs {
		encoder.parts[i] = keyPart{eval: b.Compile(e), typ: e.Type()}
	}
	return encoder
}

func (b *Builder) sortEncoder(keys []plan.SortKey) *keyEncoder {
	encoder := b.newKeyEncoder(len(keys))
	for i, key := range keys {
		encoder.parts[i] = keyPart{eval: b.Compile(key.Expr), typ: key.Expr.Type(), descending: key.Descending, nullsFirst: key.NullsFirst}
	}
	return encoder
}

func (b *Builder) joinEncoders(keys []plan.JoinKey) (left, right *keyEncoder) {
	left, right = b.newKeyEncoder(0), b.newKeyEncoder(0)
	for _, key := range keys {
		left.parts = append(left.parts, keyPart{eval: b.Compile(key.Left), typ: key.Left.Type(), nullsMatch: key.NullsMatch})
		right.parts = append(right.parts, keyPart{eval: b.Compile(key.Right), typ: key.Right.Type(), nullsMatch: key.NullsMatch})
	}
	return left, right
}

func (k *keyEncoder) encode() error {
	key := k.buffer[:0]
	k.hasNull = false
	for i := range k.parts {
		part := &k.parts[i]
		v, err := part.eval()
		switch {
		case err != nil:
			return err
		case v.IsNull():
			k.hasNull = k.hasNull || !part.nullsMatch
			// A value's key begins with a byte between these two, inverted or not.
			if part.nullsFirst {
				key = append(key, 0x00)
			} else {
				key = append(key, 0xff)
			}
			continue
		}
		start := len(key)
		if part.typ.Size < 0 {
			if err := k.held.Cover(start + v.Footprint()); err != nil {
				return err
			}
		}
		if key = part.typ.AppendKey(key, v); part.descending {
			for j := start; j < len(key); j++ {
				key[j] = ^key[j]
			}
		}
	}
	k.key, k.buffer = key, key
	return nil
}

func (k *keyEncoder) encodeHashed() error {
	err := k.encode()
	k.hash = hashKey(k.key)
	return err
}
