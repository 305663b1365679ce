package command

import (
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// TransactionAction is what a Transaction does.
type TransactionAction uint8

// The transaction actions.
const (
	BeginTransaction TransactionAction = iota
	StartTransaction
	CommitTransaction
	RollbackTransaction
	MakeSavepoint
	ReleaseSavepoint
	RollbackToSavepoint
)

// Transaction is BEGIN, COMMIT, ROLLBACK, SAVEPOINT or RELEASE.
type Transaction struct {
	Action TransactionAction
	// Modes are named after the settings that they change.
	Modes     []Option
	Savepoint string
	Chain     bool
}

// Set is SET or RESET of one setting; an empty Name is RESET ALL.
type Set struct {
	Name string
	// Values is empty for RESET and DEFAULT.
	Values       []string
	Local, Reset bool
	// Current is FROM CURRENT.
	Current bool
}

// SetModes is SET TRANSACTION or, with Session, SET SESSION CHARACTERISTICS.
type SetModes struct {
	Modes   []Option
	Session bool
}

// Show is SHOW.
type Show struct{ Name string }

// Prepare is PREPARE.
type Prepare struct {
	Name       string
	Parameters []*types.Type
	Query      *syntax.Statement
}

// Execute is EXECUTE.
type Execute struct {
	Name      string
	Arguments []string
}

// Deallocate is DEALLOCATE; an empty Name is ALL.
type Deallocate struct{ Name string }

// Discard is DISCARD of ALL, PLANS, SEQUENCES or TEMP.
type Discard struct{ What string }

// DeclareCursor is DECLARE.
type DeclareCursor struct {
	Name                           string
	Query                          *syntax.Statement
	Binary, Scroll, NoScroll, Hold bool
}

// FetchDirection says how a Fetch's Count is meant.
type FetchDirection uint8

// The directions of FETCH.
const (
	FetchForward FetchDirection = iota
	FetchBackward
	FetchAbsolute
	FetchRelative
)

// Fetch is FETCH or MOVE. ALL is the largest Count.
type Fetch struct {
	Cursor    string
	Direction FetchDirection
	Count     int64
	Move      bool
}

// CloseCursor is CLOSE; an empty Name is ALL.
type CloseCursor struct{ Name string }

// Explain is EXPLAIN of a query, of DML or of EXECUTE.
type Explain struct {
	Query   *syntax.Statement
	Options []Option
}

// Copy is COPY FROM STDIN or COPY TO STDOUT, of a table or a Query.
type Copy struct {
	Table   RelationName
	Columns []string
	Query   *syntax.Statement
	From    bool
	Where   string
	Options []Option
}

// Vacuum is VACUUM, ANALYZE or both.
type Vacuum struct {
	Tables          []RelationName
	Vacuum, Analyze bool
}

// Lock is LOCK TABLE. Mode runs from 1, ACCESS SHARE, to 8, ACCESS EXCLUSIVE.
type Lock struct {
	Tables []RelationName
	Mode   int
	NoWait bool
}

// SetConstraints is SET CONSTRAINTS; no Names means ALL.
type SetConstraints struct {
	Names    []RelationName
	Deferred bool
}

// Idle is a statement that has nothing to do in xpg: every commit is a
// checkpoint, nobody listens, and users have no functions, types or triggers.
type Idle struct{ Words string }

func (c *Transaction) Tag() string {
	return [...]string{"BEGIN", "START TRANSACTION", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE", "ROLLBACK"}[c.Action]
}

func (c *Set) Tag() string { return tagIf(c.Reset, "RESET", "SET") }

func (*SetModes) Tag() string { return "SET" }

func (*Show) Tag() string { return "SHOW" }

func (*Prepare) Tag() string { return "PREPARE" }

func (*Execute) Tag() string { return "EXECUTE" }

func (c *Deallocate) Tag() string { return tagIf(c.Name == "", "DEALLOCATE ALL", "DEALLOCATE") }

func (c *Discard) Tag() string { return "DISCARD " + c.What }

func (*DeclareCursor) Tag() string { return "DECLARE CURSOR" }

func (c *Fetch) Tag() string { return tagIf(c.Move, "MOVE", "FETCH") }

func (c *CloseCursor) Tag() string { return tagIf(c.Name == "", "CLOSE CURSOR ALL", "CLOSE CURSOR") }

func (*Explain) Tag() string { return "EXPLAIN" }

func (*Copy) Tag() string { return "COPY" }

func (c *Vacuum) Tag() string { return tagIf(c.Vacuum, "VACUUM", "ANALYZE") }

func (*Lock) Tag() string { return "LOCK TABLE" }

func (*SetConstraints) Tag() string { return "SET CONSTRAINTS" }

func (c *Idle) Tag() string { return c.Words }

// SetSnapshot is SET TRANSACTION SNAPSHOT.
type SetSnapshot struct{ Name string }

func (*SetSnapshot) Tag() string { return "SET" }
