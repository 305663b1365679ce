package blocks

import (
	"github.com/dgraph-io/badger/v4"

	"xpg/internal/crashpoint"
)

// Horizon returns an id below which no block is staged or will be. Read it while
// no Batch is open, and before choosing the roots to keep.
func (db *DB) Horizon() ID {
	db.stagersMu.Lock()
	defer db.stagersMu.Unlock()
	horizon := db.NewID()
	for _, first := range db.stagers {
		horizon = min(horizon, first)
	}
	return horizon
}

// Sweep deletes the blocks below the horizon that are not live. It returns the
// bytes of the blocks that it kept and of those that it deleted.
func (db *DB) Sweep(horizon ID, live func(ID) bool) (kept, freed int64, err error) {
	dead := func(id ID) bool { return id < horizon && !live(id) }
	var deletions []entry
	err = db.eachBlockKey(func(item *badger.Item) {
		if dead(keyID(item.Key())) {
			deletions = append(deletions, entry{key: item.KeyCopy(nil)})
			freed += item.EstimatedSize()
		} else {
			kept += item.EstimatedSize()
		}
	})
	if err != nil {
		return 0, 0, err
	}
	db.cache.forget(dead)
	for len(deletions) > 0 {
		some := min(len(deletions), 4096)
		if err := db.checkSpace(min(db.options.ReserveBytes/16, batchBytes)); err != nil {
			return 0, 0, err
		}
		if err := db.write(deletions[:some]); err != nil {
			return 0, 0, err
		}
		crashpoint.Reach("mid-sweep")
		deletions = deletions[some:]
	}
	return kept, freed, nil
}

func (db *DB) eachBlockKey(visit func(*badger.Item)) (err error) {
	defer recoverDamage(&err)
	db.reopening.RLock()
	defer db.reopening.RUnlock()
	txn := db.reader()
	defer txn.Discard()
	keys := txn.NewIterator(badger.IteratorOptions{Prefix: []byte{blockPrefix}})
	defer keys.Close()
	for keys.Rewind(); keys.Valid(); keys.Next() {
		visit(keys.Item())
	}
	return nil
}
