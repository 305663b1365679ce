package write

import (
	"fmt"

	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

// Operator implements operators.Writes.
func (s *Statement) Operator(b *operators.Builder, node plan.Node, need plan.ColumnSet) (execution.Operator, error) {
	writer, err := s.buildWriter(b, node, need)
	return writerBatches{writer}, err
}

// rowWriter changes or locks one row of its input at each Next, and leaves that row pinned.
type rowWriter interface {
	Open() error
	Next() (bool, error)
}

// writerBatches yields each written row as a batch, so that no row is written before it is asked for.
type writerBatches struct{ rowWriter }

func (w writerBatches) Next(int) vector.Batch {
	if ok, err := w.rowWriter.Next(); !ok || err != nil {
		return vector.Failed(err)
	}
	return vector.Batch{Rows: vector.First(1)}
}

func readRows(b *operators.Builder, input plan.Node, need plan.ColumnSet) execution.RowReader {
	return b.NewRowReader(b.Build(input, need), execution.Needed(input, need))
}

func (s *Statement) buildWriter(b *operators.Builder, node plan.Node, need plan.ColumnSet) (rowWriter, error) {
	switch node := node.(type) {
	case *plan.Insert:
		return s.buildInsert(b, node, need)
	case *plan.Update:
		return s.buildChange(b, node.Input, need, node.Target, node.Recheck, node.Set, node.Result)
	case *plan.Delete:
		return s.buildChange(b, node.Input, need, node.Target, node.Recheck, nil, node.Result)
	case *plan.Merge:
		return s.buildMerge(b, node, need)
	case *plan.Lock:
		return s.buildLock(b, node, need)
	}
	return nil, fmt.Errorf("%T is not a write", node)
}
