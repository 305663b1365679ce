package operators

import (
	"cmp"
	"errors"
	"slices"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// errEnough stops a drain whose answer is known.
var errEnough = errors.New("enough rows")

func (b *Builder) subquery(e *plan.Subquery) Eval {
	need := plan.ColumnSet{}
	need.AddReads(e.Value)
	defer b.labelNext("SubPlan")()
	if e.Kind == plan.AnySubquery {
		return b.anySubquery(e, need)
	}
	root, value, outside := b.Build(e.Root, need), b.Compile(e.Value), b.watch(e.Root, plan.Free(e))
	var result types.Value
	held := b.resultHold()
	return func() (_ types.Value, err error) {
		if outside.changed() {
			if err = root.Open(); err == nil {
				result, err = collect(e, root, value, &held)
			}
			outside.primed = err == nil
		}
		return result, err
	}
}

func collectArray(e *plan.Subquery, root Operator, value Eval, held *resultHold) (types.Value, error) {
	var elements types.ArrayBuilder
	err := drain(root, func() error {
		v, err := value()
		if err == nil {
			err = elements.Add(v, held.env)
		}
		held.env.Settle()
		return cmp.Or(err, held.hold.Cover(elements.Footprint()))
	})
	switch {
	case err != nil:
		return types.Null, err
	case e.Value.Type() != e.Typ:
		return held.keep(elements.Array(e.Typ.Elem), nil)
	case slices.ContainsFunc(elements.Values(), types.Value.IsNull):
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
	}
	nested, err := types.NestArrays(e.Typ.Elem, elements.Values(), held.env)
	if err != nil {
		return types.Null, err
	}
	return held.keep(nested, nil)
}

func collect(e *plan.Subquery, root Operator, value Eval, held *resultHold) (types.Value, error) {
	if e.Kind == plan.ArraySubquery {
		return collectArray(e, root, value, held)
	}
	found, err := root.Next()
	if e.Kind == plan.ExistsSubquery {
		return types.Bool(found), err
	}
	if !found || err != nil {
		return types.Null, err
	}
	v, err := value()
	if err == nil {
		if found, err = root.Next(); found {
			err = sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression")
		}
	}
	return v, err
}

// anySubquery tests the rows one by one, or through a hash table if they stay the same.
func (b *Builder) anySubquery(e *plan.Subquery, need plan.ColumnSet) Eval {
	free := plan.FreeInNode(e.Root)
	rows, test := b.replay(e.Root, need, free), b.Compile(e.Value)
	scan := func() (types.Value, error) {
		result := types.Bool(false)
		err := rows.Open()
		if err == nil {
			err = drain(rows, func() error {
				v, err := test()
				if err == nil && (v.IsNull() || v.Bool()) {
					if result = v; v.Bool() {
						return errEnough
					}
				}
				return err
			})
		}
		if errors.Is(err, errEnough) {
			err = nil
		}
		return result, err
	}
	keys, rest := plan.SplitKeys(plan.Conjuncts(e.Value), plan.SetOf(e.Root.Columns()))
	if len(free) > 0 || len(rest) > 0 || len(keys) == 0 || plan.HasSubquery(e.Value) ||
		slices.ContainsFunc(keys, func(key plan.JoinKey) bool { return key.NullsMatch }) {
		return scan
	}

	probe, build := b.joinEncoders(keys)
	outside := b.watch(e.Root, nil)
	var table keyTable
	tableHold := b.memory.NewHold()
	var sawNull bool
	load := func() error {
		table.reset()
		sawNull = false
		if err := rows.Open(); err != nil {
			return err
		}
		return drain(rows, func() error {
			err := build.encode()
			if sawNull = sawNull || build.hasNull; !build.hasNull {
				table.add(build.key, hashKey(build.key))
			}
			return cmp.Or(err, tableHold.Cover(table.size()))
		})
	}
	return func() (types.Value, error) {
		if outside.changed() {
			if err := load(); err != nil {
				return types.Null, err
			}
		}
		if table.len() == 0 && !sawNull {
			return types.Bool(false), nil
		}
		switch err := probe.encode(); {
		case err != nil:
			return types.Null, err
		case !probe.hasNull && table.find(probe.key, hashKey(probe.key)) >= 0:
			return types.Bool(true), nil
		case !probe.hasNull && !sawNull:
			return types.Bool(false), nil
		case len(keys) == 1:
			return types.Null, nil
		}
		// Whether a row with a NULL is unknown or false depends on its other fields.
		return scan()
	}
}
