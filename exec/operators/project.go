package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (b *Builder) filter(node *plan.Filter, need plan.ColumnSet) execution.Operator {
	input, condition := b.Build(node.Input, withReads(need, node)), b.CompileCondition(node.Conjuncts)
	if node.Once {
		return &gate{input: input, condition: condition}
	}
	return &filter{Operator: input, condition: condition}
}

// gate passes on all of its input or none.
type gate struct {
	input     execution.Operator
	condition expr.Condition
	open      bool
}

func (g *gate) Open() (err error) {
	g.open, err = g.condition.Holds()
	if !g.open {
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
	execution.Operator
	condition expr.Condition
}

func (f *filter) Next() (bool, error) {
	for {
		if ok, err := f.Operator.Next(); !ok || err != nil {
			return false, err
		}
		if ok, err := f.condition.Holds(); ok || err != nil {
			return ok, err
		}
	}
}

type project struct {
	execution.Operator
	items expr.Assignments
}

func (p *project) Next() (bool, error) {
	if ok, err := p.Operator.Next(); !ok || err != nil {
		return false, err
	}
	return true, p.items.Run()
}

type projectSet struct {
	run        *execution.State
	input      execution.Operator
	calls      []setCall
	ordinality *types.Value
	count      int64
	running    bool
}

type setCall struct {
	start  func() (builtin.Rows, error)
	rows   builtin.Rows
	output *buffer.Layout
	// expanded is nil, or the columns that take the fields of each record.
	expanded []*plan.Column
}

func (b *Builder) projectSet(node *plan.ProjectSet, need plan.ColumnSet) execution.Operator {
	p := &projectSet{run: &b.State, input: b.Build(node.Input, withReads(need, node))}
	if node.Ordinality != nil {
		p.ordinality = b.Slot(node.Ordinality)
	}
	for _, call := range node.Calls {
		start := b.pathSet(call.Call)
		if start == nil {
			start = b.CompileSet(call)
		}
		compiled := setCall{start: start, output: buffer.NewLayout(&b.State, call.Cols)}
		if call.Expand {
			compiled.expanded = call.Cols
		}
		p.calls = append(p.calls, compiled)
	}
	return p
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
			p.count++
			if p.ordinality != nil {
				*p.ordinality = types.Int(p.count)
			}
			return true, p.run.Tick()
		}
	}
}

// next writes the call's next value, or NULLs once it has no more.
func (c *setCall) next() (ok bool, err error) {
	var v types.Value
	if c.rows != nil {
		v, ok, err = c.rows()
		if !ok || err != nil {
			c.rows, v = nil, types.Null
		}
	}
	switch {
	case c.expanded == nil:
		*c.output.Slots[0] = v
	case v.IsNull():
		c.output.Clear()
	default:
		record := v.Record()
		if len(record.Fields) != len(c.output.Types) {
			return false, expr.ErrRecordMismatch()
		}
		for i, typ := range c.output.Types {
			if record.Types[i] != typ {
				return false, expr.ErrRecordMismatch()
			}
			if *c.output.Slots[i], err = typ.ApplyTypmod(record.Fields[i], c.expanded[i].Typmod, types.AsAssigned); err != nil {
				return false, err
			}
		}
	}
	return ok, err
}
