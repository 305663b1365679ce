package catalog

import (
	"time"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

// RowProducer computes a virtual relation. It passes each row to emit, which
// copies it, with one value for each of the relation's columns.
type RowProducer func(session Session, emit func(row []types.Value)) error

// Session is what virtual relations and system functions may ask of the
// connection that runs them. exec implements it.
type Session interface {
	Interpreter() Interpreter
	// DescribedScope is what the system catalogs describe, which under xpg.portable is not Scope.
	DescribedScope() (*Scope, error)
	// Scope is the running statement's; its User is current_user.
	Scope() *Scope
	Env() *types.Env
	SessionUser() OID
	// ProcessID is pg_backend_pid().
	ProcessID() int32
	ServerStart() time.Time
	// TransactionID is txid_current().
	TransactionID() uint64

	// Functions is everything that the engine can call.
	Functions() *builtin.Registry
	Settings() []Setting
	// Backends lists every connection, without the queries that the user may not see.
	Backends() []Backend
	PreparedStatements() []PreparedStatement
	Cursors() []Cursor

	// Locks lists the locks on relations, the advisory ones, and any other that somebody waits for.
	Locks() []Lock
	// Counters returns those of a table, an index or the database. Any goroutine may call it.
	Counters(oid OID) *Counters

	// Size estimates a table's or an index's rows and bytes on disk.
	Size(relation *Relation) (rows, bytes int64, err error)
	// Statistics returns what ANALYZE last found in a table, or nil.
	Statistics(table *Relation) (*Statistics, error)
	// SequenceState returns a sequence's last_value and is_called.
	SequenceState(sequence *Relation) (last int64, called bool, err error)
}

// Setting is a row of pg_settings.
type Setting struct {
	Name, Value, Unit, Category, Description string
	// Context is "user" or "internal"; Type is bool, integer, real, string or enum.
	Context, Type, Source string
	Min, Max              string
	Choices               []string
	Boot, Reset           string
}

// Backend is a row of pg_stat_activity. A zero time is NULL.
type Backend struct {
	ProcessID                                        int32
	Database, UserName, Application                  string
	User                                             OID
	ClientAddress                                    string
	ClientPort                                       int
	TLS                                              bool
	Start, TransactionStart, QueryStart, StateChange time.Time
	State, Query                                     string
	// WaitingForLock is set while the backend waits for another transaction.
	WaitingForLock bool
}

// Lock is a row of pg_locks.
type Lock struct {
	// Type is relation, object, tuple, transactionid or advisory.
	Type string
	// Object is the relation, or another object that is locked. Row is the ctid of a locked row, or NULL.
	Object OID
	Row    types.Value
	// Key is an advisory lock's: one bigint, or two integers.
	Key []int64

	ProcessID          int32
	Exclusive, Granted bool
	// Blockers has the processes that hold the lock, or wait for it ahead of this one.
	Blockers []int32
}

// PreparedStatement is a row of pg_prepared_statements.
type PreparedStatement struct {
	Name, SQL  string
	Prepared   time.Time
	Parameters []*types.Type
	FromSQL    bool
}

// Cursor is a row of pg_cursors.
type Cursor struct {
	Name, SQL                    string
	Holdable, Binary, Scrollable bool
	Created                      time.Time
}

// Interpreter reads the SQL text that the catalog keeps.
type Interpreter interface {
	// SpellScalar writes an expression over table as pg_get_expr does. want is its column's type, or nil.
	SpellScalar(text string, table *Relation, want *types.Type, pretty bool) string
	// SpellView returns a view's query, with the view's own names for the columns.
	SpellView(view *Relation) string
	// ViewNeeds returns the indexes of the primary keys on which a view's GROUP BY relies, and
	// whether its own text needs something that PostgreSQL lacks.
	ViewNeeds(view *Relation) (keys []OID, onlyXPG bool)
	// QuotedRelations lists the relations that owner's query, or one of its expressions, names in strings.
	QuotedRelations(owner *Relation, text string) []*Relation
	// TypeNamed reads a type as SQL spells it.
	TypeNamed(text string) (*types.Type, error)
	// Interruption returns the error that has ended the statement, if any. The methods above
	// then give up, and what they have returned must not be used.
	Interruption() error
}
