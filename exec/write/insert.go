package write

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

// inserter is INSERT, with its ON CONFLICT clause.
type inserter struct {
	execution.RowReader
	table  *Table
	values assignments
	result cells

	arbiters []*index
	// set is nil for DO NOTHING.
	set                assignments
	where              expr.Eval
	existing, excluded cells
}

func (s *Statement) buildInsert(b *operators.Builder, node *plan.Insert, need plan.ColumnSet) (rowWriter, error) {
	table, err := s.Table(node.Table)
	if err != nil {
		return nil, err
	}
	in := &inserter{RowReader: readRows(b, node.Input, need), table: table, values: compileEach(b, node.Values), result: cellsOf(b, node.Result, need)}
	if conflict := node.Conflict; conflict != nil {
		in.existing, in.excluded = cellsOf(b, conflict.Existing, need), cellsOf(b, conflict.Excluded, need)
		in.set, in.where = compileEach(b, conflict.Set), compileOptional(b, conflict.Where)
		for _, ix := range table.indexes {
			if slices.ContainsFunc(conflict.Arbiters, func(arbiter *catalog.Index) bool { return arbiter.OID == ix.definition.OID }) {
				in.arbiters = append(in.arbiters, ix)
			}
		}
	}
	return in, nil
}

func (in *inserter) Next() (bool, error) {
	for {
		if more, err := in.RowReader.Next(); !more || err != nil {
			return false, err
		}
		row := in.table.NewRow()
		if err := in.values.apply(row); err != nil {
			return false, err
		}
		if err := in.table.computeAndCheck(row); err != nil {
			return false, err
		}
		written, err := in.write(row)
		if err != nil {
			return false, err
		}
		if written != nil {
			in.result.setRow(written)
			return true, nil
		}
	}
}

// write returns the row that was inserted or updated, or nil.
func (in *inserter) write(row *rows.Row) (*rows.Row, error) {
	t := in.table
	if len(in.arbiters) == 0 {
		return row, t.store(nil, row)
	}
	for {
		id, found, err := in.conflict(row)
		switch {
		case err != nil:
			return nil, err
		case !found:
			t.markChanged(row.ID)
			return row, t.store(nil, row)
		case in.set == nil:
			return nil, in.requireVisible(id)
		case t.wasChanged(id):
			return nil, sqlerr.New(sqlerr.CardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time").
				WithHint("Ensure that no rows proposed for insertion within the same command have duplicate constrained values.")
		}
		old, _, err := t.lock(id, txn.Exclusive)
		if err != nil {
			return nil, err
		}
		// While we waited, the row may have gone or given up the key.
		if again, found, err := in.conflict(row); err != nil {
			return nil, err
		} else if old != nil && found && again == id {
			return in.update(old, row)
		}
	}
}

// conflict finds the row that has one of the arbiters' keys. If there is none,
// the keys are left locked, so that there will be none.
func (in *inserter) conflict(row *rows.Row) (id uint64, found bool, err error) {
	for _, ix := range in.arbiters {
		if err = ix.compute(&ix.after, row); err == nil {
			id, found, err = ix.holder(&ix.after)
		}
		if found || err != nil {
			return id, found, err
		}
	}
	for _, ix := range in.arbiters {
		if err = ix.lock(&ix.after); err == nil {
			id, found, err = ix.holder(&ix.after)
		}
		if found || err != nil {
			break
		}
	}
	return id, found, err
}

// requireVisible keeps a transaction with one snapshot from giving way to a row that it cannot see.
func (in *inserter) requireVisible(id uint64) error {
	t, s := in.table, in.table.statement
	if s.txn.Isolation == txn.ReadCommitted || t.wasChanged(id) {
		return nil
	}
	visible, err := rows.NewReader(s.snapshot, t.definition).Get(id, rows.NewRow(t.definition))
	if err == nil && !visible {
		return txn.ErrConcurrentUpdate()
	}
	return err
}

func (in *inserter) update(old, refused *rows.Row) (*rows.Row, error) {
	in.existing.set(old.Values)
	in.excluded.set(refused.Values)
	if wanted, err := conditionHolds(in.where); !wanted {
		return nil, err
	}
	return in.set.change(in.table, old)
}
