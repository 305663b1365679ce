package operators

import (
	"cmp"
	"errors"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// errEnough stops a drain whose answer is known.
var errEnough = errors.New("enough rows")

// outerExprs is the Builder as its Compiler sees it.
type outerExprs struct{ builder *Builder }

func (o outerExprs) CompileOuter(e plan.Expr) expr.Eval {
	switch e := e.(type) {
	case *plan.Subquery:
		return o.builder.subquery(e)
	case *plan.XMLExpr:
		return o.builder.xmlExpr(e)
	}
	return o.builder.pathExpr(e)
}

func (b *Builder) subquery(e *plan.Subquery) expr.Eval {
	need := plan.ColumnSet{}
	need.AddReads(e.Value)
	defer b.trace.LabelNext("SubPlan")()
	if e.Kind == plan.AnySubquery {
		return b.anySubquery(e, need)
	}
	root, value, outside := b.Build(e.Root, need), b.Compile(e.Value), b.watch(e.Root, plan.Free(e))
	var result types.Value
	held := b.NewResultHold()
	return func() (_ types.Value, err error) {
		if outside.changed() {
			if err = root.Open(); err == nil {
				result, err = expr.Collect(e, root, value, &held)
			}
			outside.primed = err == nil
		}
		return result, err
	}
}

// anySubquery tests the rows one by one, or through a hash table if they stay the same.
func (b *Builder) anySubquery(e *plan.Subquery, need plan.ColumnSet) expr.Eval {
	free := plan.FreeInNode(e.Root)
	rows, test := b.replay(e.Root, need, free), b.Compile(e.Value)
	scan := func() (types.Value, error) {
		result := types.Bool(false)
		err := rows.Open()
		if err == nil {
			err = execution.Drain(rows, func() error {
				v, err := test()
				if err == nil && (v.IsNull() || v.Bool()) {
					result = v
					if v.Bool() {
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

	probe, build := b.JoinEncoders(keys)
	outside := b.watch(e.Root, nil)
	var table keytable.Table
	tableHold := b.Memory.NewHold()
	var sawNull bool
	load := func() error {
		table.Reset()
		sawNull = false
		if err := rows.Open(); err != nil {
			return err
		}
		return execution.Drain(rows, func() error {
			err := build.Encode()
			sawNull = sawNull || build.HasNull
			if !build.HasNull {
				table.Add(build.Bytes, keytable.Hash(build.Bytes))
			}
			return cmp.Or(err, tableHold.Cover(table.Size()))
		})
	}
	return func() (types.Value, error) {
		if outside.changed() {
			if err := load(); err != nil {
				return types.Null, err
			}
		}
		if table.Len() == 0 && !sawNull {
			return types.Bool(false), nil
		}
		switch err := probe.Encode(); {
		case err != nil:
			return types.Null, err
		case !probe.HasNull && table.Find(probe.Bytes, keytable.Hash(probe.Bytes)) >= 0:
			return types.Bool(true), nil
		case !probe.HasNull && !sawNull:
			return types.Bool(false), nil
		case len(keys) == 1:
			return types.Null, nil
		}
		// Whether a row with a NULL is unknown or false depends on its other fields.
		return scan()
	}
}
