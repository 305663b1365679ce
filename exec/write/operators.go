package write

import (
	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/exec/vector"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// target is a table whose rows an operator's input names.
type target struct {
	table *Table
	rowID expr.Eval
	mode  txn.LockMode
	old   cells
	// saved has the input's own vectors while old holds a newer version of the row.
	saved []vector.Vector
}

func (s *Statement) newTarget(b *operators.Builder, planned plan.Target, need plan.ColumnSet, mode txn.LockMode) (*target, error) {
	table, err := s.Table(planned.Table)
	if err != nil {
		return nil, err
	}
	table.pinned = planned.Pinned
	return &target{table: table, rowID: b.Compile(planned.RowID), mode: mode, old: cellsOf(b, planned.Old, need)}, nil
}

// lock locks a row. If another transaction has changed it, the columns get the new version.
func (t *target) lock(id types.Value) (row *rows.Row, moved bool, err error) {
	row, moved, err = t.table.lock(uint64(id.Int()), t.mode)
	if moved && err == nil {
		t.saved = t.old.appendVectors(t.saved)
		t.old.setRow(row)
	}
	return row, moved, err
}

func (t *target) restore() {
	if len(t.saved) > 0 {
		t.old.restore(t.saved)
		t.saved = t.saved[:0]
	}
}

// changer is UPDATE or, without assignments, DELETE.
type changer struct {
	execution.RowReader
	*target
	recheck expr.Eval
	redo    *redo
	set     assignments
	result  cells
}

func (s *Statement) buildChange(b *operators.Builder, input plan.Node, need plan.ColumnSet,
	planned plan.Target, recheck plan.Expr, set []plan.Expr, result []*plan.Column,
) (op rowWriter, err error) {
	c := &changer{RowReader: readRows(b, input, need), recheck: compileOptional(b, recheck), set: compileEach(b, set), result: cellsOf(b, result, need)}
	c.redo = newRedo(b, planned.Redo)
	c.target, err = s.newTarget(b, planned, need, txn.Exclusive)
	return c, err
}

func (c *changer) Next() (bool, error) {
	for {
		c.restore()
		c.redo.restore()
		if more, err := c.RowReader.Next(); !more || err != nil {
			return false, err
		}
		if done, err := c.apply(); done || err != nil {
			return err == nil, err
		}
	}
}

// apply reports false if the input's row turns out not to be changed.
func (c *changer) apply() (bool, error) {
	id, err := c.rowID()
	if err != nil {
		return false, err
	}
	old, moved, err := c.lock(id)
	if old == nil || err != nil {
		return false, err
	}
	if moved {
		if still, err := c.stillQualifies(); !still {
			return false, err
		}
	}
	row, err := c.set.change(c.table, old)
	if row != nil {
		c.result.setRow(row)
	}
	return row != nil, err
}

// stillQualifies tests the newer version of a row.
func (c *changer) stillQualifies() (bool, error) {
	if c.redo != nil {
		return c.redo.run()
	}
	return conditionHolds(c.recheck)
}

// locker is FOR UPDATE and its kin.
type locker struct {
	execution.RowReader
	targets []*target
	skip    []bool
	recheck expr.Eval
}

func (s *Statement) buildLock(b *operators.Builder, node *plan.Lock, need plan.ColumnSet) (rowWriter, error) {
	b.NoteEffects()
	l := &locker{RowReader: readRows(b, node.Input, need), recheck: compileOptional(b, node.Recheck)}
	for _, planned := range node.Targets {
		mode := txn.Exclusive
		if planned.Shared {
			mode = txn.Shared
		}
		if planned.Wait != plan.Wait {
			mode |= txn.NoWait
		}
		t, err := s.newTarget(b, planned.Target, need, mode)
		if err != nil {
			return nil, err
		}
		l.targets, l.skip = append(l.targets, t), append(l.skip, planned.Wait == plan.SkipLocked)
	}
	return l, nil
}

func (l *locker) Next() (bool, error) {
	for {
		for _, t := range l.targets {
			t.restore()
		}
		if more, err := l.RowReader.Next(); !more || err != nil {
			return false, err
		}
		if kept, err := l.lockAll(); kept || err != nil {
			return err == nil, err
		}
	}
}

// lockAll reports false if the input's row is to be passed over.
func (l *locker) lockAll() (bool, error) {
	recheck := false
	for i, t := range l.targets {
		id, err := t.rowID()
		if err != nil {
			return false, err
		}
		if id.IsNull() {
			continue
		}
		row, moved, err := t.lock(id)
		if err != nil && l.skip[i] && sqlerr.From(err).Code == sqlerr.LockNotAvailable {
			return false, nil
		}
		if row == nil || err != nil {
			return false, err
		}
		recheck = recheck || moved
	}
	if recheck {
		return conditionHolds(l.recheck)
	}
	return true, nil
}
