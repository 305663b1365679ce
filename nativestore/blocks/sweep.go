package blocks

// Horizon returns an id below which no block is staged or will be. Read it while
// no Batch is open, and before choosing the roots to keep.
func (db *DB) Horizon() ID {
	db.shieldsMu.Lock()
	defer db.shieldsMu.Unlock()
	horizon := db.NewID()
	for _, first := range db.shields {
		horizon = min(horizon, first)
	}
	return horizon
}

// Sweep deletes the blocks below the horizon that are not live. It returns the
// bytes of the blocks that it kept and of those that it deleted.
func (db *DB) Sweep(horizon ID, live func(ID) bool) (kept, freed int64, err error) {
	dead := func(id ID) bool { return id < horizon && !live(id) }
	db.cache.forget(dead)
	return db.disk.DeleteWhere(func(id uint64) bool { return dead(ID(id)) })
}
