package write

import (
	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

// merger is MERGE.
type merger struct {
	execution.RowReader
	*target
	recheck expr.Eval
	actions []mergeAction
}

type mergeAction struct {
	matched, deletes bool
	when             expr.Eval
	values           assignments
}

func (s *Statement) buildMerge(b *operators.Builder, node *plan.Merge, need plan.ColumnSet) (_ rowWriter, err error) {
	m := &merger{RowReader: readRows(b, node.Input, need), recheck: b.Compile(node.Recheck)}
	for _, action := range node.Actions {
		m.actions = append(m.actions, mergeAction{action.Matched, action.Deletes, compileOptional(b, action.When), compileEach(b, action.Values)})
	}
	m.target, err = s.newTarget(b, node.Target, need, txn.Exclusive)
	return m, err
}

func (m *merger) Next() (bool, error) {
	for {
		m.restore()
		if more, err := m.RowReader.Next(); !more || err != nil {
			return false, err
		}
		if done, err := m.apply(); done || err != nil {
			return err == nil, err
		}
	}
}

// choose returns the first action that applies to the current row, or nil if that does nothing.
func (m *merger) choose(matched bool) (*mergeAction, error) {
	for i := range m.actions {
		if action := &m.actions[i]; action.matched == matched {
			if applies, err := conditionHolds(action.when); err != nil || applies && action.values == nil && !action.deletes {
				return nil, err
			} else if applies {
				return action, nil
			}
		}
	}
	return nil, nil
}

// apply reports whether the input's row led to a write.
func (m *merger) apply() (bool, error) {
	id, err := m.rowID()
	if err != nil {
		return false, err
	} else if id.IsNull() {
		return m.insert()
	}
	action, err := m.choose(true)
	if action == nil {
		return false, err
	}
	if m.table.wasChanged(uint64(id.Int())) {
		return false, errMergedTwice()
	}
	old, moved, err := m.lock(id)
	matches := old != nil
	if moved && err == nil {
		matches, err = conditionHolds(m.recheck)
	}
	switch {
	case err != nil:
		return false, err
	case !matches:
		return m.insert()
	case moved:
		action, err = m.choose(true)
		if action == nil {
			return false, err
		}
	}
	row, err := action.values.change(m.table, old)
	if row == nil && err == nil {
		err = errMergedTwice()
	}
	return true, err
}

func errMergedTwice() error {
	return sqlerr.New(sqlerr.CardinalityViolation, "MERGE command cannot affect row a second time").
		WithHint("Ensure that not more than one source row matches any one target row.")
}

func (m *merger) insert() (bool, error) {
	action, err := m.choose(false)
	if action == nil {
		return false, err
	}
	row := m.table.NewRow()
	if err := action.values.apply(row); err != nil {
		return false, err
	}
	return true, m.table.Insert(row)
}
