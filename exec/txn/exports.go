package txn

import (
	"fmt"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
)

// export is a snapshot that other transactions may take as theirs, while the one that made it lasts.
type export struct {
	view      *nativestore.View
	committed *catalog.Catalog
}

// ExportSnapshot returns a name for what has been committed as far as the transaction sees.
func (t *Txn) ExportSnapshot() (name string, err error) {
	exported := export{committed: t.base}
	if t.base != nil {
		exported.view = t.store.View()
	} else if exported.view, exported.committed, err = t.latestView(); err != nil {
		return "", err
	}
	name = fmt.Sprintf("%08X-%08X-%d", t.ID()>>32, uint32(t.ID()), len(t.exported)+1)
	t.db.mu.Lock()
	defer t.db.mu.Unlock()
	t.db.exports[name], t.exported = exported, append(t.exported, name)
	return name, nil
}

// ImportSnapshot makes an exported snapshot the transaction's one.
func (t *Txn) ImportSnapshot(name string) error {
	switch {
	case t.hasRead:
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "SET TRANSACTION SNAPSHOT must be called before any query")
	case t.Isolation == ReadCommitted:
		return sqlerr.New(sqlerr.FeatureNotSupported, "a snapshot-importing transaction must have isolation level SERIALIZABLE or REPEATABLE READ")
	}
	t.db.mu.Lock()
	defer t.db.mu.Unlock()
	exported, found := t.db.exports[name]
	if !found {
		return sqlerr.New(sqlerr.InvalidParameterValue, `invalid snapshot identifier: "%s"`, name)
	}
	t.store.ReadAs(exported.view)
	t.hasRead, t.store.Isolation, t.base = true, t.Isolation, exported.committed
	return nil
}

// withdrawExports must come before the store's transaction ends, which releases their views.
func (t *Txn) withdrawExports() {
	if t.exported == nil {
		return
	}
	t.db.mu.Lock()
	defer t.db.mu.Unlock()
	for _, name := range t.exported {
		delete(t.db.exports, name)
	}
	t.exported = nil
}
