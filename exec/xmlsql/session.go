package xmlsql

import (
	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Session is what this package needs of builtin.Call.Session.
type Session interface {
	Notifier
	// Query runs a query that only reads, inside the current statement.
	Query(sql string, each func(shape *types.Shape, row []types.Value) error) error
	// Define runs a statement that changes the catalog, inside the current statement.
	Define(sql string) error
	// Catalog is the catalog as the statement sees it.
	Catalog() *catalog.Catalog
}

// Notifier sends notices to the client.
type Notifier interface{ Notify(notice *sqlerr.Error) }

func sessionOf(c *builtin.Call) Session { return c.Session.(Session) }
