package txn

import (
	"maps"
	"slices"

	"xpg/catalog"
	"xpg/nativestore"
)

// Snapshot is what one statement reads.
type Snapshot struct {
	*nativestore.View
	Catalog *catalog.Catalog
}

// Snapshot returns what a statement that starts now sees.
func (t *Txn) Snapshot() (*Snapshot, error) {
	t.hasRead, t.store.Isolation = true, t.Isolation
	switch {
	case t.Isolation == ReadCommitted:
		return t.Latest()
	case t.base == nil:
		// The store's snapshot cannot be taken twice, so what is published must hold still.
		t.db.fixing.RLock()
		defer t.db.fixing.RUnlock()
		state, view := t.db.published.Load(), t.store.View()
		committed, err := state.catalogOf(view)
		if err != nil {
			return nil, err
		}
		t.base = committed
		return &Snapshot{View: view, Catalog: t.withOwnChanges(committed)}, nil
	}
	return &Snapshot{View: t.store.View(), Catalog: t.withOwnChanges(t.base)}, nil
}

// Latest returns the newest committed state with the transaction's changes, at any isolation level.
func (t *Txn) Latest() (*Snapshot, error) {
	view, committed, err := t.latestView()
	if err != nil {
		return nil, err
	}
	return &Snapshot{View: view, Catalog: t.withOwnChanges(committed)}, nil
}

// latestView returns a view of the newest commit, and the catalog that was committed with it.
func (t *Txn) latestView() (*nativestore.View, *catalog.Catalog, error) {
	for {
		state, view := t.db.published.Load(), t.store.Latest()
		if state != t.db.published.Load() {
			view.Release()
			continue
		}
		committed, err := state.catalogOf(view)
		return view, committed, err
	}
}

// catalogOf returns the catalog of a view that was taken while p was published.
func (p *published) catalogOf(view *nativestore.View) (*catalog.Catalog, error) {
	if p.next == nil {
		return p.current, nil
	}
	counters, found, err := view.Get(catalogSpace, countersKey)
	return p.storedWith(counters, found), err
}

// storedWith returns the catalog that was committed with the value of countersKey.
func (p *published) storedWith(counters string, found bool) *catalog.Catalog {
	if found && Uint64(counters) > p.generation {
		return p.next
	}
	return p.current
}

// Catalog returns the definitions that a Snapshot taken now would have.
func (t *Txn) Catalog() *catalog.Catalog {
	if t.base != nil {
		return t.withOwnChanges(t.base)
	}
	return t.LatestCatalog()
}

// LatestCatalog returns the newest committed definitions with the transaction's changes.
func (t *Txn) LatestCatalog() *catalog.Catalog { return t.withOwnChanges(t.latestCommitted()) }

func (t *Txn) latestCommitted() *catalog.Catalog {
	for {
		state := t.db.published.Load()
		if state.next == nil {
			return state.current
		}
		// A commit releases its locks a moment before it publishes its catalog.
		counters, found, _ := t.store.GetLatest(catalogSpace, countersKey)
		if state == t.db.published.Load() {
			return state.storedWith(counters, found)
		}
	}
}

// RequireCurrentRows keeps DDL that goes over a table's newest rows out of a
// transaction whose snapshot has other rows.
func (t *Txn) RequireCurrentRows(storage uint64) error {
	if t.base == nil {
		return nil
	}
	mine, latest := t.store.View(), t.store.Latest()
	defer mine.Release()
	defer latest.Release()
	if space := nativestore.SpaceID(storage); mine.Stamp(space) != latest.Stamp(space) {
		return ErrConcurrentUpdate()
	}
	return nil
}

func (t *Txn) withOwnChanges(committed *catalog.Catalog) *catalog.Catalog {
	if len(t.changes) == 0 {
		return committed
	}
	for _, known := range t.overlays {
		if known.committed == committed {
			return known.own
		}
	}
	own := committed.With(t.netChanges())
	t.overlays = append(slices.DeleteFunc(t.overlays, func(o overlay) bool { return o.committed != t.base }), overlay{committed, own})
	return own
}

// netChanges reduces the changes to the last of each object.
func (t *Txn) netChanges() (put []catalog.Object, dropped []catalog.OID) {
	last := map[catalog.OID]catalog.Object{}
	for _, c := range t.changes {
		last[c.oid] = c.object
	}
	for _, oid := range slices.Sorted(maps.Keys(last)) {
		if last[oid] == nil {
			dropped = append(dropped, oid)
		} else {
			put = append(put, last[oid])
		}
	}
	return put, dropped
}
