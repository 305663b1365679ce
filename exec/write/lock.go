package write

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/internal/types"
)

// lock locks a row and returns its newest version, which is valid until the next
// call. It returns nil for a row that is gone, or that the statement has already
// changed. moved says that the version is not the one in the statement's snapshot.
func (t *Table) lock(id uint64, mode txn.LockMode) (row *rows.Row, moved bool, err error) {
	s := t.statement
	if t.wasChanged(id) {
		return nil, false, nil
	}
	if !t.alone {
		if err := s.txn.LockRow(s.context.Ctx, t.definition, id, mode); err != nil {
			return nil, false, err
		}
	}
	if t.reader == nil || t.reader.Snapshot() != s.snapshot {
		t.reader, t.locked = rows.NewReader(s.snapshot, t.definition), rows.NewRow(t.definition)
	}
	seen, err := t.reader.Get(id, t.locked)
	if err != nil {
		return nil, false, err
	}
	version, exists, err := rows.LatestVersion(s.txn, t.definition, id)
	switch {
	case err != nil:
		return nil, false, err
	case seen && exists && version == t.locked.Version:
		return t.locked, false, nil
	case s.txn.Isolation != txn.ReadCommitted:
		return nil, false, txn.ErrConcurrentUpdate()
	case !exists:
		return nil, false, nil
	case slices.Contains(t.pinned, len(t.definition.Columns)): // its xmin
		return nil, false, txn.ErrConcurrentUpdate()
	}
	before := valuesAt(t.pinned, t.locked)
	if err := t.readVersion(id, version); err != nil {
		return nil, false, err
	}
	same, err := identical(t.definition, t.pinned, before, t.locked)
	if err == nil && !same {
		err = txn.ErrConcurrentUpdate()
	}
	return t.locked, true, err
}

// identical reports whether a row has these values at these positions, and not just equal ones.
func identical(table *catalog.Relation, positions []int, values []types.Value, row *rows.Row) (bool, error) {
	for i, position := range positions {
		if values[i].IsNull() != row.IsNull(position) {
			return false, nil
		}
		if values[i].Same(row.Values[position]) {
			continue
		}
		var texts [2]string
		for side, value := range []types.Value{values[i], row.Values[position]} {
			if !value.IsNull() {
				text, err := table.Columns[position].Type.Text(value, types.NewEnv())
				if err != nil {
					return false, err
				}
				texts[side] = text
			}
		}
		if texts[0] != texts[1] {
			return false, nil
		}
	}
	return true, nil
}

// readVersion reads a locked row from the last snapshot taken, or else from a new one.
func (t *Table) readVersion(id, version uint64) error {
	if held := t.statement.held; len(held) > 0 {
		found, err := rows.NewReader(held[len(held)-1], t.definition).Get(id, t.locked)
		if err != nil || found && t.locked.Version == version {
			return err
		}
	}
	snapshot, err := t.statement.holdLatest()
	if err == nil {
		_, err = rows.NewReader(snapshot, t.definition).Get(id, t.locked)
	}
	return err
}
