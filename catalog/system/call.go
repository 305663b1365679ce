package system

import (
	"cmp"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/types"
)

// SessionService is what the catalog functions need of the session that calls them.
var SessionService = builtin.NewService[catalog.Session]()

// call is a call of a catalog function, with its session at hand.
type call struct {
	*builtin.Call
	*catalog.Scope
	session catalog.Session
	args    []types.Value
}

// code returns a Go value, as a column of scan.add would be.
type code func(c call) (any, error)

func newCall(c *builtin.Call, args []types.Value) call {
	session := SessionService.In(c.Services)
	return call{Call: c, Scope: session.Scope(), session: session, args: args}
}

func scalar(run code) builtin.ScalarFunc {
	return func(c *builtin.Call, args []types.Value) (types.Value, error) {
		own := newCall(c, args)
		result, err := run(own)
		if err := cmp.Or(err, own.session.Interpreter().Interruption()); err != nil {
			return types.Null, err
		}
		return toValue(result, c.Result), nil
	}
}

func scalars(family map[string]code) []builtin.Function {
	wrapped := map[string]builtin.ScalarFunc{}
	for signatures, run := range family {
		wrapped[signatures] = scalar(run)
	}
	return builtin.Scalars(wrapped)
}

// set declares a function with OUT parameters, whose code returns all its rows.
func set(signature string, run func(c call) ([][]any, error)) builtin.Function {
	f := builtin.Declare(signature)
	f.Set = func(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
		rows, err := run(newCall(c, args))
		shape := &types.Shape{Names: f.Columns.Names}
		for _, t := range f.Columns.Types {
			if t == types.AnyElement {
				t = c.ArgTypes[0].Elem
			}
			shape.Types = append(shape.Types, t)
		}
		composites := make([]types.Value, len(rows))
		for i, row := range rows {
			values := make([]types.Value, len(row))
			for j, field := range row {
				values[j] = toValue(field, shape.Types[j])
			}
			composites[i] = choose(len(values) == 1, values[0], types.NewRecord(shape, values))
		}
		return builtin.RowsOf(composites), err
	}
	return f
}

// composite declares a function that returns one row of OUT parameters.
func composite(signature string, run func(c call) ([]any, error)) builtin.Function {
	f := set(signature, func(c call) ([][]any, error) {
		row, err := run(c)
		if row == nil {
			return nil, err
		}
		return [][]any{row}, err
	})
	start := f.Set
	f.Set, f.Scalar = nil, func(c *builtin.Call, args []types.Value) (types.Value, error) {
		rows, err := start(c, args)
		if err != nil {
			return types.Null, err
		}
		row, _, err := rows()
		return row, err
	}
	return f
}

func constant(result any) code { return func(call) (any, error) { return result, nil } }

func (c call) oid(i int) catalog.OID { return catalog.OID(c.args[i].Int()) }

func (c call) text(i int) string { return c.args[i].Text() }

// flag is an optional boolean argument.
func (c call) flag(i int) bool { return i < len(c.args) && c.args[i].Bool() }

// relation reads an argument that is a name, which must exist, or an OID, which need not.
func (c call) relation(i int) (*catalog.Relation, error) {
	if c.ArgTypes[i] == types.TextType {
		return relationNamed(c.Scope, c.text(i))
	}
	return c.Relation(c.oid(i)), nil
}

// ofRelation is NULL when the first argument is no relation.
func ofRelation(run func(c call, r *catalog.Relation) (any, error)) code {
	return func(c call) (any, error) {
		r, err := c.relation(0)
		if r == nil {
			return nil, err
		}
		return run(c, r)
	}
}

// ofFunction is NULL when the first argument is no function.
func ofFunction(run func(c call, f *builtin.Function) (any, error)) code {
	return func(c call) (any, error) {
		if f := procedure(c.session, c.oid(0)); f != nil {
			return run(c, f)
		}
		return nil, nil
	}
}
