package write

import (
	"slices"
	"strings"
	"sync/atomic"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Table writes the rows of one table for one operator. A WITH query may write in
// the midst of another operator's row, so two must not share its buffers.
type Table struct {
	statement  *Statement
	definition *catalog.Relation
	ids        *atomic.Uint64
	// alone is set if the transaction has the whole table locked, and so needs no finer locks.
	alone bool
	// rebuilding is set while DDL goes over rows that are already there.
	rebuilding bool
	// pinned is plan.Target.Pinned.
	pinned []int

	generated []generatedColumn
	checks    []check
	indexes   []*index
	// parents are the table's foreign keys, and children those that point at it.
	parents, children []*foreignKey

	reader *rows.Reader
	// fresh is what NewRow returns, and locked what lock does.
	fresh, locked *rows.Row
	buffer        []byte
	text          strings.Reader
}

type generatedColumn struct {
	position int
	value    *RowExpression
}

type check struct {
	name      string
	condition *RowExpression
}

// Table returns a new writer of a table.
func (s *Statement) Table(definition *catalog.Relation) (*Table, error) {
	t, err := s.bareTable(definition)
	if err != nil {
		return nil, err
	}
	for _, constraint := range definition.Constraints {
		switch constraint.Kind {
		case catalog.Check:
			condition, err := s.definition(definitionText{definition, constraint.Check, types.Boolean, types.NoTypmod})
			if err != nil {
				return nil, err
			}
			t.checks = append(t.checks, check{constraint.Name, condition})
		case catalog.ForeignKey:
			t.parents = append(t.parents, &foreignKey{statement: s, childOID: definition.OID, constraint: constraint})
		}
	}
	slices.SortFunc(t.checks, func(a, b check) int { return strings.Compare(a.name, b.name) })
	for _, child := range s.txn.LatestCatalog().Referrers(definition.OID) {
		for _, constraint := range child.Constraints {
			if constraint.Kind != catalog.ForeignKey || constraint.References.Table != definition.OID {
				continue
			}
			key := &foreignKey{statement: s, childOID: child.OID, constraint: constraint}
			// A key from the table to itself settles both its sides together.
			if at := slices.IndexFunc(t.parents, func(k *foreignKey) bool { return k.constraint.OID == constraint.OID }); at >= 0 {
				key = t.parents[at]
			}
			t.children = append(t.children, key)
		}
	}
	return t, nil
}

// bareTable returns a writer that knows of no check and no foreign key.
func (s *Statement) bareTable(definition *catalog.Relation) (*Table, error) {
	t := &Table{
		statement: s, definition: definition, ids: s.txn.RowIDs(definition.OID), alone: s.txn.Excludes(definition.OID),
		fresh: rows.NewRow(definition),
	}
	for position, column := range definition.Columns {
		if column.Generated {
			value, err := s.definition(definitionText{definition, column.Default, column.Type, column.Typmod})
			if err != nil {
				return nil, err
			}
			t.generated = append(t.generated, generatedColumn{position, value})
		}
	}
	for _, defined := range definition.Indexes {
		if defined.IsWords() {
			continue
		}
		ix, err := t.newIndex(defined)
		if err != nil {
			return nil, err
		}
		t.indexes = append(t.indexes, ix)
	}
	return t, nil
}

// Reads reports whether writing a row computes anything from a column.
func (t *Table) Reads(position int) bool {
	return slices.ContainsFunc(t.generated, func(g generatedColumn) bool { return g.value.Reads(position) }) ||
		slices.ContainsFunc(t.checks, func(c check) bool { return c.condition.Reads(position) }) ||
		slices.ContainsFunc(t.indexes, func(ix *index) bool { return ix.reads(position) })
}

// NewRow returns a row of NULLs with a new id, which is valid until the next call.
func (t *Table) NewRow() *rows.Row {
	clear(t.fresh.Values)
	clear(t.fresh.Documents)
	t.fresh.ID, t.fresh.Version = t.ids.Add(1), 0
	return t.fresh
}

// successor returns the row that is to replace old, so far the same.
func (t *Table) successor(old *rows.Row) *rows.Row {
	copy(t.fresh.Values, old.Values)
	copy(t.fresh.Documents, old.Documents)
	t.fresh.ID, t.fresh.Version = old.ID, old.Version+1
	return t.fresh
}

// complete computes a row's generated columns, and holds it against NOT NULL and the checks.
func (t *Table) complete(row *rows.Row) error {
	for _, column := range t.generated {
		value, err := column.value.Eval(row.Values)
		if err != nil {
			return err
		}
		row.Set(column.position, value)
	}
	for position, column := range t.definition.Columns {
		if column.NotNull && row.IsNull(position) {
			failure := t.violation(sqlerr.NotNullViolation, "", `null value in column "%s" of relation "%s" violates not-null constraint`, column.Name, t.definition.Name)
			failure.Column = column.Name
			return t.withFailingRow(failure, row)
		}
	}
	for _, c := range t.checks {
		verdict, err := c.condition.Eval(row.Values)
		if err != nil {
			return err
		}
		if !verdict.IsNull() && !verdict.Bool() {
			return t.withFailingRow(t.violation(sqlerr.CheckViolation, c.name, `new row for relation "%s" violates check constraint "%s"`, t.definition.Name, c.name), row)
		}
	}
	return t.statement.tick()
}

// Insert adds a row that came from NewRow.
func (t *Table) Insert(row *rows.Row) error {
	if err := t.complete(row); err != nil {
		return err
	}
	return t.store(nil, row)
}

// touched reports whether the statement has changed a row, and so will not change it again.
func (t *Table) touched(id uint64) bool { return t.statement.touched[rowName{t.definition.OID, id}] }

func (t *Table) touch(id uint64) {
	if t.statement.touched == nil {
		t.statement.touched = map[rowName]bool{}
	}
	t.statement.touched[rowName{t.definition.OID, id}] = true
}

func (t *Table) update(old, row *rows.Row) error {
	if err := t.complete(row); err != nil {
		return err
	}
	t.touch(old.ID)
	return t.store(old, row)
}

func (t *Table) delete(old *rows.Row) error {
	t.touch(old.ID)
	return t.store(old, nil)
}

// store makes every change to a table: it replaces old by row, and either may be nil.
func (t *Table) store(old, row *rows.Row) (err error) {
	s := t.statement
	for _, ix := range t.indexes {
		if err := ix.replace(old, row); err != nil {
			return err
		}
	}
	if err := t.storeDocuments(old, row); err != nil {
		return err
	}
	if row == nil {
		rows.Delete(s.txn, t.definition, old.ID)
	} else if t.buffer, err = row.Encode(t.buffer[:0], t.definition); err != nil {
		return err
	} else if err := rows.Put(s.txn, t.definition, row.ID, t.buffer); err != nil {
		return err
	}
	return t.noteReferences(old, row)
}

// lock locks a row and returns its newest version, which is valid until the next
// call. It returns nil for a row that is gone, or that the statement has already
// changed. moved says that the version is not the one in the statement's snapshot.
func (t *Table) lock(id uint64, mode txn.LockMode) (row *rows.Row, moved bool, err error) {
	s := t.statement
	if t.touched(id) {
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
	snapshot, err := t.statement.latest()
	if err == nil {
		_, err = rows.NewReader(snapshot, t.definition).Get(id, t.locked)
	}
	return err
}
