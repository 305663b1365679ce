package xmlsql

import (
	"xpg/catalog"
	"xpg/exec/parallel"
	"xpg/exec/paths"
	"xpg/internal/builtin"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// What this package needs of the session that runs a statement.
var (
	SessionService = builtin.NewService[Session]()
	PathSettings   = builtin.NewService[func() paths.Options]()
)

// WorkerServices is all of a session that a worker has: its settings for paths.
func WorkerServices(options paths.Options) *builtin.Services {
	services := &builtin.Services{}
	PathSettings.Provide(services, func() paths.Options { return options })
	return services
}

// Session runs statements inside the one that calls a function.
type Session interface {
	Notifier
	// Query runs a query that only reads, inside the current statement.
	Query(sql string, each func(shape *types.Shape, row []types.Value) error) error
	// Open is Query for a caller that takes the rows as it needs them. The query must not call Query or Open.
	Open(sql string) (Cursor, error)
	// LockViews keeps others from changing the inferred views of a table until the transaction ends, and returns the newest catalog.
	LockViews(table *catalog.Relation) (*catalog.Catalog, error)
	// SaveView is as in viewset.Session.
	SaveView(*command.SaveInferredView) error
	// Catalog is the catalog as the statement sees it.
	Catalog() *catalog.Catalog
}

// Cursor gives the rows of a query. It must be closed, once, before the current statement ends.
type Cursor interface {
	// Next returns a row that lasts until the next call. After false, only Close may follow.
	Next() (row []types.Value, ok bool, err error)
	Close()
}

// Notifier sends notices to the client.
type Notifier interface{ Notify(notice *sqlerr.Error) }

func sessionOf(c *builtin.Call) Session { return SessionService.In(c.Services) }

// Eval computes a SQL expression for the current row.
type Eval = func() (types.Value, error)

// Host is what paths need from the statement that runs them.
type Host struct {
	Env         *types.Env
	Interrupted func() error
	Services    *builtin.Services
	// Crew is nil if paths may not start workers.
	Crew *parallel.Crew
	// Memory, if set, is charged for what paths hold.
	Memory *memory.Account
}

// Options returns the session's settings for paths.
func (h Host) Options() (options paths.Options) {
	if settings := PathSettings.In(h.Services); settings != nil {
		options = settings()
	}
	options.Interrupted, options.Crew, options.Memory = h.Interrupted, h.Crew, h.Memory
	return options
}
