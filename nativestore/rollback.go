package nativestore

import (
	"maps"
	"slices"

	"xpg/nativestore/btree"
)

// Savepoint is a moment that a transaction can go back to, any number of times.
type Savepoint struct {
	writes writes
	locks  int
}

// Savepoint marks the present.
func (t *Txn) Savepoint() (Savepoint, error) {
	if err := t.finishLoads(); err != nil {
		return Savepoint{}, err
	}
	return Savepoint{t.freeze(), t.locker.Held()}, nil
}

// RollbackTo undoes the changes since a savepoint, and releases the locks taken since.
func (t *Txn) RollbackTo(savepoint Savepoint) {
	t.abandonLoads()
	t.writes, t.failure = savepoint.writes, nil
	t.columns, t.editors = maps.Clone(t.columns), map[SpaceID]*btree.Editor{}
	for column, changes := range t.columns {
		t.columns[column] = slices.Clip(changes)
	}
	for space, tree := range t.spaces {
		t.editors[space] = tree.Edit()
	}
	t.store.locks.ReleaseAfter(&t.locker, savepoint.locks)
}

// Rollback ends the transaction and releases its views. After Commit it does nothing.
func (t *Txn) Rollback() { t.finish() }

func (t *Txn) finish() {
	if t.finished {
		return
	}
	t.finished = true
	t.abandonLoads()
	for _, stager := range t.stagers {
		// Even a commit may leave out what a savepoint undid.
		if stager.Release() {
			t.store.upkeep.noteGarbage()
		}
	}
	for len(t.views) > 0 {
		t.views[len(t.views)-1].Release()
	}
	if t.snapshot != nil {
		t.store.unpin(t.snapshot)
	}
	t.store.locks.ReleaseAfter(&t.locker, 0)
}
