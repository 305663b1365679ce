package nativestore

import (
	"errors"
	"maps"
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/edit"
	"xpg/nativestore/fault"
	"xpg/nativestore/xmltree"
)

// Commit makes the transaction's changes durable and visible, and ends it.
func (t *Txn) Commit() error {
	if t.finished {
		return errors.New("the transaction has ended")
	}
	defer t.finish()
	if err := t.finishLoads(); err != nil || !t.HasWrites() {
		return err
	}
	own := t.freeze()
	if t.deletes || t.supersedes {
		// Doing large work here keeps others from waiting for it. Small work would
		// only be done twice, whenever another commit comes first.
		latest := t.store.pin(nil)
		defer t.store.unpin(latest)
		if t.isLarge(own, latest) {
			if _, err := t.columnsOver(own, latest); err != nil {
				return err
			}
		}
	}
	return t.store.commit(&commitRequest{writes: own, applyTo: func(next *snapshot) error { return t.applyTo(own, next) }})
}

// isLarge reports whether a transaction changes more than some records of its columns.
func (t *Txn) isLarge(own writes, base *snapshot) bool {
	const someRecords = 16
	var records int64
	for id, changes := range own.columns {
		records += edit.RecordsChanged(t.store.columnIn(base, id), changes, someRecords)
	}
	return records > someRecords
}

func (t *Txn) columnsOver(own writes, base *snapshot) (map[ColumnID]*xmltree.Tree, error) {
	columns := map[ColumnID]*xmltree.Tree{}
	for id, changes := range own.columns {
		if slices.Contains(own.droppedColumns, id) {
			continue
		}
		tree, err := t.replay(id, t.store.columnIn(base, id), changes)
		if err != nil {
			return nil, err
		}
		if tree.Records() > 0 || tree.Indexes.HasWordIndex() || base.columns[id] != nil {
			columns[id] = tree
		}
	}
	return columns, nil
}

// applyTo adds all of a transaction to next, or nothing.
func (t *Txn) applyTo(own writes, next *snapshot) error {
	for space := range t.read {
		if !t.snapshot.spaces[space].Same(next.spaces[space]) {
			return fault.ErrSerialization
		}
	}
	columns, err := t.columnsOver(own, next)
	if err != nil {
		return err
	}
	spaces := map[SpaceID]btree.Tree{}
	for id, changed := range own.spaces {
		if spaces[id], err = t.overlay(changed, next.spaces[id]); err != nil {
			return err
		}
	}
	maps.Copy(next.columns, columns)
	maps.Copy(next.spaces, spaces)
	for _, id := range own.droppedSpaces {
		delete(next.spaces, id)
	}
	for _, id := range own.droppedColumns {
		delete(next.columns, id)
	}
	return nil
}
