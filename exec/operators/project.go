package operators

import (
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (b *Builder) filter(node *plan.Filter, need plan.ColumnSet) Operator {
	input, condition := b.Build(node.Input, withReads(need, node)), b.condition(node.Conjuncts)
	if node.Once {
		return &gate{input: input, condition: condition}
	}
	return &filter{input, condition}
}

// gate passes on all of its input or none.
type gate struct {
	input     Operator
	condition condition
	open      bool
}

func (g *gate) Open() (err error) {
	if g.open, err = g.condition.holds(); !g.open {
		return err
	}
	return g.input.Open()
}

func (g *gate) Next() (bool, error) {
	if !g.open {
		return false, nil
	}
	return g.input.Next()
}

type filter struct {
	Operator
	condition condition
}

func (f *filter) Next() (bool, error) {
	for {
		if ok, err := f.Operator.Next(); !ok || err != nil {
			return false, err
		}
		if ok, err := f.condition.holds(); ok || err != nil {
			return ok, err
		}
	}
}

type project struct {
	Operator
	items assignments
}

func (p *project) Next() (bool, error) {
	if ok, err := p.Operator.Next(); !ok || err != nil {
		return false, err
	}
	return true, p.items.run()
}

type projectSet struct {
	builder    *Builder
	input      Operator
	calls      []setCall
	ordinality *types.Value
	count      int64
	running    bool
}

type setCall struct {
	start  func() (builtin.Rows, error)
	rows   builtin.Rows
	output *layout
	// expanded is nil, or the columns that take the fields of each record.
	expanded []*plan.Column
}

func (b *Builder) projectSet(node *plan.ProjectSet, need plan.ColumnSet) Operator {
	p := &projectSet{builder: b, input: b.Build(node.Input, withReads(need, node))}
	if node.Ordinality != nil {
		p.ordinality = b.Slot(node.Ordinality)
	}
	for _, call := range node.Calls {
		compiled := setCall{start: b.setStarter(call), output: b.layout(call.Cols)}
		if call.Expand {
			compiled.expanded = call.Cols
		}
		p.calls = append(p.calls, compiled)
	}
	return p
}

// setStarter returns the code that starts a call's rows; nil rows are none.
func (b *Builder) setStarter(set plan.SetCall) func() (builtin.Rows, error) {
	if start := b.pathSet(set.Call); start != nil {
		return start
	}
	e, isCall := set.Call.(*plan.Call)
	if !isCall || e.Func.Set == nil && !set.Expand {
		eval := b.Compile(set.Call)
		return func() (builtin.Rows, error) {
			v, err := eval()
			return builtin.RowsOf([]types.Value{v}), err
		}
	}
	call, evals, args := b.newCall(typesOf(e.Args), e.Typ), b.CompileAll(e.Args), make([]types.Value, len(e.Args))
	if call.Shape = shapeOf(plan.Fields(e)); set.Expand {
		call.Shape = &types.Shape{}
		for _, column := range set.Cols {
			call.Shape.Names, call.Shape.Types = append(call.Shape.Names, column.Name), append(call.Shape.Types, column.Typ)
		}
	}
	held := b.resultHold()
	return func() (builtin.Rows, error) {
		hasNull, err := evalInto(args, evals)
		skip := err != nil || hasNull && !e.Func.CallOnNull
		if e.Func.Set != nil {
			if skip {
				return nil, err
			}
			rows, err := e.Func.Set(call, args)
			return chargedRows(rows, &held, args), err
		}
		var v types.Value
		if !skip {
			v, err = e.Func.Scalar(call, args)
		}
		return chargedRows(builtin.RowsOf([]types.Value{v}), &held, args), err
	}
}

func (p *projectSet) Open() error {
	p.running = false
	return p.input.Open()
}

func (p *projectSet) Next() (_ bool, err error) {
	for {
		if !p.running {
			if ok, err := p.input.Next(); !ok || err != nil {
				return false, err
			}
			for i := range p.calls {
				if p.calls[i].rows, err = p.calls[i].start(); err != nil {
					return false, err
				}
			}
			p.count = 0
		}
		p.running = false
		for i := range p.calls {
			ok, err := p.calls[i].next()
			if err != nil {
				return false, err
			}
			p.running = p.running || ok
		}
		if p.running {
			if p.count++; p.ordinality != nil {
				*p.ordinality = types.Int(p.count)
			}
			return true, p.builder.Tick()
		}
	}
}

// next writes the call's next value, or NULLs once it has no more.
func (c *setCall) next() (ok bool, err error) {
	var v types.Value
	if c.rows != nil {
		if v, ok, err = c.rows(); !ok || err != nil {
			c.rows, v = nil, types.Null
		}
	}
	switch {
	case c.expanded == nil:
		*c.output.slots[0] = v
	case v.IsNull():
		c.output.clear()
	default:
		record := v.Record()
		if len(record.Fields) != len(c.output.types) {
			return false, errRecordMismatch()
		}
		for i, typ := range c.output.types {
			if record.Types[i] != typ {
				return false, errRecordMismatch()
			}
			if *c.output.slots[i], err = typ.ApplyTypmod(record.Fields[i], c.expanded[i].Typmod, false); err != nil {
				return false, err
			}
		}
	}
	return ok, err
}
