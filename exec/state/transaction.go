package state

import (
	"xpg/catalog"
	"xpg/exec/settings"
	"xpg/exec/txn"
	"xpg/exec/write"
)

// Transaction is a session's open transaction. One that is not explicit ends
// with its simple query, or at Sync.
type Transaction struct {
	// Txn is nil once a failure has rolled everything back.
	*txn.Txn
	Explicit, Failed bool
	// Compound is set within a simple query of several statements.
	Compound bool
	Modes    settings.Modes
	// Entry is what a rollback restores. Lasting is what a commit leaves: the
	// settings without SET LOCAL.
	Entry, Lasting *settings.Settings
	Savepoints     []Savepoint
	Deferrals      write.Deferrals
	// PortalsOpened counts the portals, so that a savepoint can tell which came after it.
	PortalsOpened int
	Portable      PortableCatalog
}

// Savepoint is what ROLLBACK TO restores.
type Savepoint struct {
	Name             string
	Mark             txn.Savepoint
	Current, Lasting *settings.Settings
	Modes            settings.Modes
	Deferrals        write.Deferrals
	PortalsOpened    int
	AdvisoryLocks    int
}

// PortableCatalog is what the system catalogs describe under xpg.portable. It depends
// on the documents too, so it is kept only within a transaction.
type PortableCatalog struct {
	Source, Described *catalog.Catalog
}

// IsolationLevels has the levels by name. Any other name gets the zero level, READ COMMITTED.
var IsolationLevels = map[string]txn.Isolation{"repeatable read": txn.RepeatableRead, "serializable": txn.Serializable}
