package write

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// foreignKey enforces one constraint for one statement. A child takes a shared
// lock on its parent's unique key, which a parent locks to remove or change it.
type foreignKey struct {
	statement  *Statement
	childOID   catalog.OID
	constraint *catalog.Constraint

	// The rest is set by open. The positions are in the order of the parent's index.
	child, parent                   *catalog.Relation
	index                           *catalog.Index
	childPositions, parentPositions []int

	// orphans are child keys that had no parent when they were written, and
	// removed are parent keys that have gone.
	orphans, removed []keyChange
}

// open locks both tables against DDL. It reports false if the constraint has been dropped.
func (k *foreignKey) open() (bool, error) {
	if k.index != nil {
		return true, nil
	}
	s, reference := k.statement, k.constraint.References
	for _, table := range []catalog.OID{k.childOID, reference.Table} {
		if err := s.txn.LockObject(s.context.Ctx, table, txn.Shared); err != nil {
			return false, err
		}
	}
	known := s.txn.LatestCatalog()
	k.child, k.parent = known.Relation(k.childOID), known.Relation(reference.Table)
	if k.child == nil || !slices.ContainsFunc(k.child.Constraints, func(c *catalog.Constraint) bool { return c.OID == k.constraint.OID }) {
		return false, nil
	}
	index := k.parent.IndexByOID(k.constraint.Index)
	if err := requireCurrent(index); err != nil {
		return false, err
	}
	k.index = index
	for _, key := range k.index.Keys {
		k.childPositions = append(k.childPositions, k.child.Position(k.constraint.Columns[slices.Index(reference.Columns, key.Column)]))
		k.parentPositions = append(k.parentPositions, k.parent.Position(key.Column))
	}
	return true, nil
}

// noteReferences tells the foreign keys on both sides of a table that a row has changed.
func (t *Table) noteReferences(old, row *rows.Row) error {
	for _, key := range t.parents {
		if row == nil {
			break
		}
		if err := key.childChanged(old, row); err != nil {
			return err
		}
	}
	for _, key := range t.children {
		if old == nil {
			break
		}
		if err := key.parentChanged(old, row); err != nil {
			return err
		}
	}
	return nil
}

func (k *foreignKey) postpone(list *[]keyChange, change keyChange) {
	if len(k.orphans)+len(k.removed) == 0 {
		k.statement.unsettled = append(k.statement.unsettled, k)
	}
	*list = append(*list, change)
}

func (k *foreignKey) childChanged(old, row *rows.Row) error {
	if exists, err := k.open(); !exists {
		return err
	}
	key, nulls := k.keyOf(k.child, k.childPositions, row)
	if nulls > 0 && nulls < len(k.childPositions) && k.constraint.References.MatchFull {
		return k.childViolation().WithDetail("MATCH FULL does not allow mixing of null and nonnull key values.")
	}
	if before, _ := k.keyOf(k.child, k.childPositions, old); nulls > 0 || key == before {
		return nil
	}
	found, err := k.parentHas(key)
	if err == nil && !found { // the statement may yet add the parent
		k.postpone(&k.orphans, keyChange{key: key, values: valuesAt(k.childPositions, row)})
	}
	return err
}

// parentHas looks for a key, and keeps it from going.
func (k *foreignKey) parentHas(key string) (bool, error) {
	s := k.statement
	if err := s.txn.LockKey(s.context.Ctx, k.index, key, txn.Shared); err != nil {
		return false, err
	}
	_, found, err := rows.LatestWithKey(s.txn, k.index, key)
	return found, err
}

func (k *foreignKey) parentChanged(old, row *rows.Row) error {
	if exists, err := k.open(); !exists {
		return err
	}
	key, nulls := k.keyOf(k.parent, k.parentPositions, old)
	if nulls > 0 {
		return nil
	}
	// An equal key that reads differently, as 1.00 does from 1.0, sets off the action too.
	if after, _ := k.keyOf(k.parent, k.parentPositions, row); after == key {
		if same, err := identical(k.parent, k.parentPositions, valuesAt(k.parentPositions, old), row); same || err != nil {
			return err
		}
	}
	k.postpone(&k.removed, keyChange{key, valuesAt(k.parentPositions, old), valuesAt(k.parentPositions, row)})
	return nil
}

func (k *foreignKey) childViolation() *sqlerr.Error {
	return k.statement.violation(k.child, sqlerr.ForeignKeyViolation, k.constraint.Name,
		`insert or update on table "%s" violates foreign key constraint "%s"`, k.child.Name, k.constraint.Name)
}

func (k *foreignKey) action(change keyChange) catalog.Action {
	if change.replacement == nil {
		return k.constraint.References.OnDelete
	}
	return k.constraint.References.OnUpdate
}

// settle does the work that was put off to the end of the statement.
func (k *foreignKey) settle() error {
	s, orphans, removed := k.statement, k.orphans, map[string]keyChange{}
	for _, change := range k.removed {
		_, back, err := rows.LatestWithKey(s.txn, k.index, change.key)
		if err != nil {
			return err
		}
		if k.action(change) != catalog.NoAction || !back && !k.deferCheck(change, parentSide) {
			removed[change.key] = change
		}
	}
	k.orphans, k.removed = nil, nil
	for _, orphan := range orphans {
		if _, gone := removed[orphan.key]; gone {
			continue // the action decides what becomes of it
		}
		if found, err := k.parentHas(orphan.key); err != nil {
			return err
		} else if !found && !k.deferCheck(orphan, childSide) {
			return k.errOrphan(orphan.values)
		}
	}
	if len(removed) == 0 {
		return nil
	}
	ids, err := k.childrenOf(removed)
	if err != nil {
		return err
	}
	child, err := s.actorOn(k.child)
	for i := 0; i < len(ids) && err == nil; i++ {
		err = k.act(child, ids[i], removed)
	}
	return err
}

// actorOn returns one writer for all the actions on a table, so that a cascade of any depth needs no more.
func (s *Statement) actorOn(table *catalog.Relation) (*Table, error) {
	for _, t := range s.actors {
		if t.definition.OID == table.OID {
			return t, nil
		}
	}
	t, err := s.Table(table)
	if err == nil {
		s.actors = append(s.actors, t)
	}
	return t, err
}

// childrenOf finds the rows with some keys, through an index that starts with the key if there is one.
func (k *foreignKey) childrenOf(keys map[string]keyChange) (ids []uint64, err error) {
	snapshot, err := k.statement.txn.Latest()
	if err != nil {
		return nil, err
	}
	defer snapshot.Release()
	reader := rows.NewReader(snapshot, k.child)
	matches := func(key catalog.IndexKey, position int) bool { return k.child.Position(key.Column) == position }
	sameOrder := func(a, b catalog.IndexKey) bool { return a.Order() == b.Order() }
	for _, index := range k.child.Indexes {
		if index.Predicate != "" || len(index.Keys) < len(k.childPositions) || !slices.EqualFunc(index.Keys[:len(k.childPositions)], k.childPositions, matches) {
			continue
		}
		if index.Outdated() != nil || !slices.EqualFunc(index.Keys[:len(k.index.Keys)], k.index.Keys, sameOrder) {
			continue
		}
		for key := range keys {
			if ids, err = reader.AppendWithKey(ids, index, key); err != nil {
				return nil, err
			}
		}
		slices.Sort(ids)
		return ids, nil
	}
	err = reader.Each(func(row *rows.Row) error {
		key, _ := k.keyOf(k.child, k.childPositions, row)
		if _, gone := keys[key]; gone {
			ids = append(ids, row.ID)
		}
		return k.statement.checkCanceled()
	})
	return ids, err
}

// act applies the foreign key's action to one child, if that still has a key that is gone.
func (k *foreignKey) act(child *Table, id uint64, removed map[string]keyChange) error {
	old, _, err := child.lock(id, txn.Exclusive)
	key, _ := k.keyOf(k.child, k.childPositions, old)
	change, gone := removed[key]
	if err != nil || !gone {
		return err
	}
	action := k.action(change)
	if action == catalog.Cascade && change.replacement == nil {
		return child.delete(old)
	}
	if action == catalog.NoAction || action == catalog.Restrict {
		return k.errReferenced(change.values)
	}
	row := child.successor(old)
	for i, position := range k.childPositions {
		if row.Values[position], err = k.newValue(action, change, i); err != nil {
			return err
		}
	}
	if after, _ := k.keyOf(k.child, k.childPositions, row); after == key { // which the update would not check
		if found, err := k.parentHas(key); err != nil {
			return err
		} else if !found {
			return k.errReferenced(change.values)
		}
	}
	return child.update(old, row)
}

func (k *foreignKey) errOrphan(values []types.Value) error {
	s := k.statement
	return s.withDetail(k.childViolation(), k.child, `Key %s is not present in table "%s".`, s.showKey(k.child, k.childPositions, values), k.parent.Name)
}

func (k *foreignKey) errReferenced(values []types.Value) error {
	s := k.statement
	failure := s.violation(k.child, sqlerr.ForeignKeyViolation, k.constraint.Name,
		`update or delete on table "%s" violates foreign key constraint "%s" on table "%s"`, k.parent.Name, k.constraint.Name, k.child.Name)
	return s.withDetail(failure, k.parent, `Key %s is still referenced from table "%s".`, s.showKey(k.parent, k.parentPositions, values), k.child.Name)
}

// newValue returns what an action puts in column i of a child's key.
func (k *foreignKey) newValue(action catalog.Action, change keyChange, i int) (types.Value, error) {
	s, column := k.statement, k.child.Columns[k.childPositions[i]]
	switch {
	case action == catalog.SetDefault:
		value, err := s.Default(column)
		if err != nil {
			return types.Null, err
		}
		return value.Eval(nil)
	case action == catalog.SetNull || change.replacement[i].IsNull():
		return types.Null, nil
	}
	from := k.parent.Columns[k.parentPositions[i]].Type
	if from == column.Type {
		return column.Type.ApplyTypmod(change.replacement[i], column.Typmod, false)
	}
	// The types are two integers or two strings, so their text converts exactly.
	text, err := from.Text(change.replacement[i], s.context.Env)
	if err != nil {
		return types.Null, err
	}
	return column.Type.Parse(text, column.Typmod, s.context.Env)
}

// deferCheck keeps a check for the commit, and reports false if the constraint is not deferred.
func (k *foreignKey) deferCheck(change keyChange, cause keySide) bool {
	d := k.statement.deferrals
	if !d.defers(k.constraint) {
		return false
	}
	d.pending = append(d.pending, deferredCheck{k.childOID, k.constraint, change, cause})
	return true
}
