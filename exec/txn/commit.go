package txn

import (
	"maps"

	"xpg/catalog"
	"xpg/nativestore"
)

// Savepoint is a moment to go back to.
type Savepoint struct {
	store          nativestore.Savepoint
	changes        int
	objects        map[catalog.OID]LockMode
	temporaryBytes int
}

// Savepoint marks the present.
func (t *Txn) Savepoint() (Savepoint, error) {
	mark, err := t.store.Savepoint()
	return Savepoint{mark, len(t.changes), maps.Clone(t.objects), t.charges.temporaryBytes}, err
}

// RollbackTo undoes what has been done since a savepoint, and releases the locks taken since.
func (t *Txn) RollbackTo(mark Savepoint) {
	t.store.RollbackTo(mark.store)
	t.charges.rollBackTo(mark.temporaryBytes)
	t.objects = maps.Clone(mark.objects)
	if mark.changes < len(t.changes) {
		t.changes, t.overlays = t.changes[:mark.changes], nil
	}
}

// Rollback ends the transaction. After Commit it does nothing.
func (t *Txn) Rollback() {
	t.withdrawExports()
	t.store.Rollback()
	t.forgetCounters()
	t.charges.release()
}

// Commit makes the transaction durable and visible. It ends it even if it fails.
func (t *Txn) Commit() error {
	defer t.Rollback()
	t.withdrawExports()
	saved, err := t.saveSequences()
	if err != nil {
		return err
	}
	if len(t.changes) > 0 {
		err = t.commitDefinitions()
	} else {
		err = t.store.Commit()
	}
	if err == nil {
		saved()
	}
	if t.hasAnalyzed {
		t.db.statisticsVersion.Add(1)
	}
	return err
}
