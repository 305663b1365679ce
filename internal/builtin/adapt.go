package builtin

import (
	"fmt"
	"slices"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// adapt wraps a function whose arguments as written are not those that its code takes.
func (r *Registry) adapt(resolved Resolved, positions []int, spread bool) (Resolved, error) {
	f, given := resolved.Function, len(resolved.ArgTypes)
	spread = spread && f.Variadic
	generic := f.Columns != nil && slices.ContainsFunc(f.Columns.Types, (*types.Type).IsPolymorphic)
	if spread && !resolved.ArgTypes[given-1].IsArray() {
		return resolved, sqlerr.New(sqlerr.DatatypeMismatch, "VARIADIC argument must be an array")
	}
	if !spread && !generic && positions == nil && given >= len(f.Args) {
		return resolved, nil
	}
	adapted := *f
	switch {
	case generic:
		adapted.Columns = &types.Shape{Names: f.Columns.Names, Types: slices.Clone(f.Columns.Types)}
		b, _ := bind(f.Args, resolved.ArgTypes)
		for i, t := range f.Columns.Types {
			var err error
			if adapted.Columns.Types[i], err = b.concrete(t); err != nil {
				return resolved, err
			}
		}
	case spread:
		adapted.rearrange(spreadLast(f))
	default:
		adapted.rearrange(fillDefaults(f, positions))
	}
	resolved.Function = r.intern(fmt.Sprint(f.OID, positions, spread, resolved.ArgTypes), &adapted)
	return resolved, nil
}

func (r *Registry) intern(key string, f *Function) *Function {
	stored, _ := r.adapted.LoadOrStore(key, f)
	return stored.(*Function)
}

// innerCall is the call that an adapted function makes.
type innerCall struct {
	Call
	args []value
}

// rearrangement fills in the inner call's arguments and their types; false makes the result NULL.
type rearrangement func(outer *Call, args []value, inner *innerCall) bool

func (f *Function) rearrange(arrange rearrangement) {
	prepare := func(c *Call, args []value) (*innerCall, bool) {
		inner, ok := c.State.(*innerCall)
		if !ok {
			inner = &innerCall{Call: *c}
			inner.ArgTypes, c.State = nil, inner
		}
		return inner, arrange(c, args, inner)
	}
	if scalar := f.Scalar; scalar != nil {
		f.Scalar = func(c *Call, args []value) (value, error) {
			if inner, ok := prepare(c, args); ok {
				return scalar(&inner.Call, inner.args)
			}
			return types.Null, nil
		}
	}
	if set := f.Set; set != nil {
		f.Set = func(c *Call, args []value) (Rows, error) {
			if inner, ok := prepare(c, args); ok {
				return set(&inner.Call, inner.args)
			}
			return RowsOf(nil), nil
		}
	}
}

func fillDefaults(f *Function, positions []int) rearrangement {
	return func(outer *Call, args []value, inner *innerCall) bool {
		if inner.args == nil {
			inner.args = append(make([]value, len(f.Args)-len(f.Defaults)), f.Defaults...)
			inner.ArgTypes = slices.Clone(f.Args)
		}
		for i, v := range args {
			position := i
			if positions != nil {
				position = positions[i]
			}
			inner.args[position], inner.ArgTypes[position] = v, outer.ArgTypes[i]
		}
		return true
	}
}

func spreadLast(f *Function) rearrangement {
	return func(outer *Call, args []value, inner *innerCall) bool {
		last := len(args) - 1
		inner.args = append(inner.args[:0], args[:last]...)
		if !args[last].IsNull() {
			inner.args = append(inner.args, args[last].Array().Values...)
		} else if f.Name != "format" { // which alone takes a NULL array for an empty one
			return false
		}
		inner.ArgTypes = append(inner.ArgTypes[:0], outer.ArgTypes[:last]...)
		for len(inner.ArgTypes) < len(inner.args) {
			inner.ArgTypes = append(inner.ArgTypes, outer.ArgTypes[last].Elem)
		}
		return f.CallOnNull || !slices.ContainsFunc(inner.args, value.IsNull)
	}
}

// castCall reads date(x), text(x) and the like as casts.
func (r *Registry) castCall(call Signature) (Resolved, bool) {
	to := types.ByName(call.Name)
	if to == nil || to.Name != call.Name || len(call.Args) != 1 || call.Args[0] == types.Record || call.Schema != "" && call.Schema != "pg_catalog" {
		return Resolved{}, false
	}
	from := call.Args[0]
	if from == types.Unknown {
		from = to
	}
	cast := FindCast(from, to, Explicit)
	if cast == nil {
		return Resolved{}, false
	}
	f := &Function{Name: call.Name, Args: []*types.Type{from}, Result: to, Volatility: cast.Volatility, Scalar: Identity}
	if cast.Convert != nil {
		f.Scalar = func(c *Call, args []value) (value, error) { return cast.Convert(args[0], c.Env) }
	}
	return Resolved{Function: r.intern(from.Name+"::"+to.Name, f), ArgTypes: f.Args, Result: to}, true
}
