package write

import (
	"slices"
	"strings"
	"sync/atomic"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Table writes the rows of one table for one operator. A WITH query may write in
// the midst of another operator's row, so two must not share its buffers.
type Table struct {
	statement  *Statement
	definition *catalog.Relation
	ids        *atomic.Uint64
	counters   *catalog.Counters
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
			condition, err := s.compileDefinition(definitionText{definition, constraint.Check, types.Boolean, types.NoTypmod})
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
		fresh: rows.NewRow(definition), counters: s.txn.Counters(definition.OID),
	}
	for position, column := range definition.Columns {
		if column.Generated {
			value, err := s.compileDefinition(definitionText{definition, column.Default, column.Type, column.Typmod})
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

// computeAndCheck computes a row's generated columns, and holds it against NOT NULL and the checks.
func (t *Table) computeAndCheck(row *rows.Row) error {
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
	return t.statement.checkCanceled()
}

// Insert adds a row that came from NewRow.
func (t *Table) Insert(row *rows.Row) error {
	if err := t.computeAndCheck(row); err != nil {
		return err
	}
	return t.store(nil, row)
}

// wasChanged reports whether the statement has changed a row, and so will not change it again.
func (t *Table) wasChanged(id uint64) bool { return t.statement.touched[rowName{t.definition.OID, id}] }

func (t *Table) markChanged(id uint64) {
	if t.statement.touched == nil {
		t.statement.touched = map[rowName]bool{}
	}
	t.statement.touched[rowName{t.definition.OID, id}] = true
}

func (t *Table) update(old, row *rows.Row) error {
	if err := t.computeAndCheck(row); err != nil {
		return err
	}
	t.markChanged(old.ID)
	return t.store(old, row)
}

func (t *Table) delete(old *rows.Row) error {
	t.markChanged(old.ID)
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
	if err := s.txn.Store().Err(); err != nil {
		return err
	}
	switch {
	case t.rebuilding:
	case old == nil:
		t.counters[catalog.RowsInserted].Add(1)
	case row == nil:
		t.counters[catalog.RowsDeleted].Add(1)
	default:
		t.counters[catalog.RowsUpdated].Add(1)
	}
	if t.definition.IgnoresForeignKeys {
		return nil
	}
	return t.noteReferences(old, row)
}
