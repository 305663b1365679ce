package write

import (
	"fmt"

	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/sqlxml/plan"
)

// Operator implements operators.Writes.
func (s *Statement) Operator(b *operators.Builder, node plan.Node, need plan.ColumnSet) (execution.Operator, error) {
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
