package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

func (b *Builder) filter(node *plan.Filter, need plan.ColumnSet) execution.Operator {
	input := b.Build(node.Input, withReads(need, node))
	if node.Once {
		return &gate{input: input, condition: b.CompileCondition(node.Conjuncts)}
	}
	return &filter{Operator: input, run: &b.State, condition: b.CompileCondition(node.Conjuncts)}
}

// gate passes on all of its input or none.
type gate struct {
	input     execution.Operator
	condition expr.Condition
	isOpen    bool
}

func (g *gate) Open() error {
	passed := g.condition.Filter(vector.Batch{Rows: vector.First(1)})
	g.isOpen = len(passed.Rows) > 0
	if !g.isOpen {
		return passed.Err
	}
	return g.input.Open()
}

func (g *gate) Next(want int) vector.Batch {
	if !g.isOpen {
		return vector.Batch{}
	}
	return g.input.Next(want)
}

type filter struct {
	execution.Operator
	run       *execution.State
	condition expr.Condition
}

func (f *filter) Next(want int) vector.Batch {
	return nextKept(f.run, f.Operator, want, f.condition.Filter)
}

// nextKept reads ever larger batches of input until keep leaves some rows of one, or there are no more.
func nextKept(run *execution.State, input execution.Operator, want int, keep func(vector.Batch) vector.Batch) vector.Batch {
	for ; ; want = run.MoreThan(want) {
		batch := input.Next(want)
		if len(batch.Rows) == 0 {
			return batch
		}
		batch = keep(batch)
		if len(batch.Rows) > 0 || batch.Err != nil {
			return batch
		}
		if err := run.Interrupted(); err != nil {
			return vector.Failed(err)
		}
	}
}

// sieve narrows batches by a test of each row in turn.
type sieve struct{ kept vector.Selection }

// narrow returns the rows that pass. They last until the next call.
func (s *sieve) narrow(run *execution.State, batch vector.Batch, passes func(row int32) (bool, error)) vector.Batch {
	s.kept = s.kept[:0]
	for _, row := range batch.Rows {
		ok, err := passes(row)
		if err == nil {
			err = run.Tick()
		}
		if err != nil {
			return vector.Batch{Rows: s.kept, Err: err}
		}
		if ok {
			s.kept = append(s.kept, row)
		}
	}
	return vector.Batch{Rows: s.kept, Err: batch.Err}
}
