package operators

import (
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// outerExprs is the Builder as its Compiler sees it.
type outerExprs struct{ builder *Builder }

func (o outerExprs) CompileOuter(e plan.Expr) expr.Eval {
	switch e := e.(type) {
	case *plan.Subquery:
		return o.builder.subquery(e)
	case *plan.XMLExpr:
		return o.builder.xmlExpr(e)
	}
	return nil
}

func (o outerExprs) FunctionOf(e plan.Expr) *expr.Function { return o.builder.pathFunction(e) }

func (b *Builder) subquery(e *plan.Subquery) expr.Eval {
	defer func(before bool) { b.isOrderFree = before }(b.isOrderFree)
	b.isOrderFree = false
	need := plan.ColumnSet{}
	need.AddReads(e.Value)
	defer b.trace.LabelNext("SubPlan")()
	if e.Kind == plan.AnySubquery {
		return b.anySubquery(e, need)
	}
	root := b.NewRowReader(b.Build(e.Root, need), execution.Needed(e.Root, need))
	value, outside := b.Compile(e.Value), b.watch(e.Root, plan.Free(e))
	var result types.Value
	held := b.NewResultHold()
	return func() (_ types.Value, err error) {
		if outside.changed() {
			if err = root.Open(); err == nil {
				result, err = expr.Collect(e, &root, value, &held)
			}
			outside.primed = err == nil
		}
		return result, err
	}
}

// anySubquery tests the rows one by one, or through a hash table if they stay the same.
func (b *Builder) anySubquery(e *plan.Subquery, need plan.ColumnSet) expr.Eval {
	free := plan.FreeInNode(e.Root)
	rows, verdict := b.replay(e.Root, need, free), expr.ScratchColumn(types.Boolean)
	tested, verdicts := b.Project(rows, []plan.Assignment{{Column: verdict, Expr: e.Value}}), b.Vector(verdict)
	scan := func() (types.Value, error) { return b.anyIsTrue(tested, verdicts) }
	keys, rest := plan.SplitKeys(plan.Conjuncts(e.Value), plan.SetOf(e.Root.Columns()))
	if len(free) > 0 || len(rest) > 0 || len(keys) == 0 || plan.HasSubquery(e.Value) ||
		slices.ContainsFunc(keys, func(key plan.JoinKey) bool { return key.NullsMatch }) {
		return scan
	}

	left, right := keySides(keys)
	var wantedKey, foundKey expr.Operands
	probe, build := b.GroupEncoder(wantedKey.Columns(left)), b.GroupEncoder(foundKey.Columns(right))
	wanted, found := b.CompileProjection(wantedKey.Items), b.Project(rows, foundKey.Items)
	outside := b.watch(e.Root, nil)
	var table keytable.Table
	tableHold := b.Memory.NewHold()
	var sawNull bool
	load := func() error {
		table.Reset()
		sawNull = false
		if err := found.Open(); err != nil {
			return err
		}
		return b.Drain(found, func(rows vector.Selection) error {
			for _, row := range rows {
				err := build.EncodeHashed(row)
				sawNull = sawNull || build.HasNull
				if !build.HasNull {
					table.Add(&build.Key)
				}
				if err := cmp.Or(err, tableHold.Cover(table.Size()), b.Tick()); err != nil {
					return err
				}
			}
			return nil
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
		if err := wanted.FillCurrentRow(); err != nil {
			return types.Null, err
		}
		switch err := probe.EncodeHashed(0); {
		case err != nil:
			return types.Null, err
		case !probe.HasNull && table.Find(&probe.Key) >= 0:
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

// anyIsTrue returns the OR of a column over the rows of input, of which it reads no more than it must.
func (b *Builder) anyIsTrue(input execution.Operator, verdicts *vector.Vector) (types.Value, error) {
	if err := input.Open(); err != nil {
		return types.Null, err
	}
	result := types.Bool(false)
	for want := 1; ; want = b.MoreThan(want) {
		batch := input.Next(want)
		for _, row := range batch.Rows {
			if v := verdicts.At(row); v.Bool() {
				return v, nil
			} else if v.IsNull() {
				result = v
			}
		}
		if batch.IsLast() {
			return result, batch.Err
		}
	}
}
