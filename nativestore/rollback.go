package nativestore

import (
	"maps"
	"slices"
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
	t.markedLocks = t.locker.Held()
	return Savepoint{t.freeze(), t.markedLocks}, nil
}

// RollbackTo undoes the changes since a savepoint, and releases the locks taken since.
func (t *Txn) RollbackTo(savepoint Savepoint) {
	t.abandonLoads()
	t.writes, t.failure = savepoint.writes, nil
	t.columns, t.editors = maps.Clone(t.columns), map[SpaceID]*spaceEditor{}
	for column, changes := range t.columns {
		t.columns[column] = slices.Clip(changes)
	}
	for space, changes := range t.spaces {
		t.editors[space] = &spaceEditor{recent: changes.recent.Edit(), recentBytes: changes.recentBytes, spilled: changes.spilled}
	}
	t.markedLocks = savepoint.locks
	t.dropClaims(savepoint.locks)
	t.store.locks.ReleaseAfter(&t.locker, savepoint.locks)
}

// Rollback ends the transaction and releases its views. After Commit it does nothing.
func (t *Txn) Rollback() { t.finish() }

func (t *Txn) finish() {
	if t.finished {
		return
	}
	t.finished = true
	t.dropClaims(0)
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
