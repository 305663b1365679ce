package sqlxml

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// TransactionAction is what a TransactionCommand does.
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

// TransactionCommand is BEGIN, COMMIT, ROLLBACK, SAVEPOINT or RELEASE.
type TransactionCommand struct {
	Action TransactionAction
	// Modes are named after the settings that they change.
	Modes     []Option
	Savepoint string
	Chain     bool
}

// SetCommand is SET or RESET of one setting; an empty Name is RESET ALL.
type SetCommand struct {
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

// ShowCommand is SHOW.
type ShowCommand struct{ Name string }

// PrepareCommand is PREPARE.
type PrepareCommand struct {
	Name       string
	Parameters []*types.Type
	Query      *Statement
}

// ExecuteCommand is EXECUTE.
type ExecuteCommand struct {
	Name      string
	Arguments []string
}

// DeallocateCommand is DEALLOCATE; an empty Name is ALL.
type DeallocateCommand struct{ Name string }

// DiscardCommand is DISCARD of ALL, PLANS, SEQUENCES or TEMP.
type DiscardCommand struct{ What string }

// DeclareCursor is DECLARE.
type DeclareCursor struct {
	Name                           string
	Query                          *Statement
	Binary, Scroll, NoScroll, Hold bool
}

// FetchDirection says how a FetchCommand's Count is meant.
type FetchDirection uint8

// The directions of FETCH.
const (
	FetchForward FetchDirection = iota
	FetchBackward
	FetchAbsolute
	FetchRelative
)

// FetchCommand is FETCH or MOVE. ALL is the largest Count.
type FetchCommand struct {
	Cursor    string
	Direction FetchDirection
	Count     int64
	Move      bool
}

// CloseCursor is CLOSE; an empty Name is ALL.
type CloseCursor struct{ Name string }

// ExplainCommand is EXPLAIN of a query, of DML or of EXECUTE.
type ExplainCommand struct {
	Query   *Statement
	Options []Option
}

// CopyCommand is COPY FROM STDIN or COPY TO STDOUT, of a table or a Query.
type CopyCommand struct {
	Table   RelationName
	Columns []string
	Query   *Statement
	From    bool
	Where   string
	Options []Option
}

// VacuumCommand is VACUUM or, without Vacuum, ANALYZE.
type VacuumCommand struct {
	Tables []RelationName
	Vacuum bool
}

// LockCommand is LOCK TABLE. Mode runs from 1, ACCESS SHARE, to 8, ACCESS EXCLUSIVE.
type LockCommand struct {
	Tables []RelationName
	Mode   int
	NoWait bool
}

// SetConstraints is SET CONSTRAINTS; no Names means ALL.
type SetConstraints struct {
	Names    []RelationName
	Deferred bool
}

// IdleCommand is a statement that has nothing to do in xpg: every commit is a
// checkpoint, nobody listens, and users have no functions, types or triggers.
type IdleCommand struct{ Words string }

func (c *TransactionCommand) Tag() string {
	return [...]string{"BEGIN", "START TRANSACTION", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE", "ROLLBACK"}[c.Action]
}

func (c *SetCommand) Tag() string        { return tagIf(c.Reset, "RESET", "SET") }
func (*SetModes) Tag() string            { return "SET" }
func (*ShowCommand) Tag() string         { return "SHOW" }
func (*PrepareCommand) Tag() string      { return "PREPARE" }
func (*ExecuteCommand) Tag() string      { return "EXECUTE" }
func (c *DeallocateCommand) Tag() string { return tagIf(c.Name == "", "DEALLOCATE ALL", "DEALLOCATE") }
func (c *DiscardCommand) Tag() string    { return "DISCARD " + c.What }
func (*DeclareCursor) Tag() string       { return "DECLARE CURSOR" }
func (c *FetchCommand) Tag() string      { return tagIf(c.Move, "MOVE", "FETCH") }
func (c *CloseCursor) Tag() string       { return tagIf(c.Name == "", "CLOSE CURSOR ALL", "CLOSE CURSOR") }
func (*ExplainCommand) Tag() string      { return "EXPLAIN" }
func (*CopyCommand) Tag() string         { return "COPY" }
func (c *VacuumCommand) Tag() string     { return tagIf(c.Vacuum, "VACUUM", "ANALYZE") }
func (*LockCommand) Tag() string         { return "LOCK TABLE" }
func (*SetConstraints) Tag() string      { return "SET CONSTRAINTS" }
func (c *IdleCommand) Tag() string       { return c.Words }

// The bits of DeclareCursorStmt.Options.
const (
	cursorBinary   = 0x01
	cursorScroll   = 0x02
	cursorNoScroll = 0x04
	cursorHold     = 0x20
)

func (r *commandReader) sessionCommand(node *pg.Node) Command {
	switch node := node.Node.(type) {
	case *pg.Node_TransactionStmt:
		return r.transaction(node.TransactionStmt)
	case *pg.Node_VariableSetStmt:
		return r.set(node.VariableSetStmt)
	case *pg.Node_VariableShowStmt:
		return &ShowCommand{Name: node.VariableShowStmt.Name}
	case *pg.Node_PrepareStmt:
		command := &PrepareCommand{Name: node.PrepareStmt.Name, Query: r.query(node.PrepareStmt.Query, "PREPARE")}
		for _, name := range node.PrepareStmt.Argtypes {
			parameter, _ := r.typeOf(name.GetTypeName())
			command.Parameters = append(command.Parameters, parameter)
		}
		return command
	case *pg.Node_ExecuteStmt:
		command := &ExecuteCommand{Name: node.ExecuteStmt.Name}
		for _, argument := range node.ExecuteStmt.Params {
			command.Arguments = append(command.Arguments, r.expression(argument))
		}
		return command
	case *pg.Node_DeallocateStmt:
		return &DeallocateCommand{Name: node.DeallocateStmt.Name}
	case *pg.Node_DiscardStmt:
		return &DiscardCommand{What: strings.TrimPrefix(node.DiscardStmt.Target.String(), "DISCARD_")}
	case *pg.Node_DeclareCursorStmt:
		return r.declare(node.DeclareCursorStmt)
	case *pg.Node_FetchStmt:
		fetch := node.FetchStmt
		direction := FetchDirection(fetch.Direction - pg.FetchDirection_FETCH_FORWARD)
		return &FetchCommand{Cursor: fetch.Portalname, Direction: direction, Count: fetch.HowMany, Move: fetch.Ismove}
	case *pg.Node_ClosePortalStmt:
		return &CloseCursor{Name: node.ClosePortalStmt.Portalname}
	case *pg.Node_ExplainStmt:
		query, options := node.ExplainStmt.Query, r.options(node.ExplainStmt.Options)
		if query.GetExecuteStmt() != nil {
			return &ExplainCommand{Query: r.statement.sub(query), Options: options}
		}
		return &ExplainCommand{Query: r.query(query, "EXPLAIN"), Options: options}
	case *pg.Node_CopyStmt:
		return r.copy(node.CopyStmt)
	case *pg.Node_VacuumStmt:
		command := &VacuumCommand{Vacuum: node.VacuumStmt.IsVacuumcmd}
		for _, table := range node.VacuumStmt.Rels {
			command.Tables = append(command.Tables, r.relation(table.GetVacuumRelation().Relation))
		}
		return command
	case *pg.Node_LockStmt:
		return &LockCommand{Tables: r.relations(node.LockStmt.Relations), Mode: int(node.LockStmt.Mode), NoWait: node.LockStmt.Nowait}
	case *pg.Node_CheckPointStmt:
		return &IdleCommand{Words: "CHECKPOINT"}
	case *pg.Node_UnlistenStmt:
		return &IdleCommand{Words: "UNLISTEN"}
	case *pg.Node_ConstraintsSetStmt:
		return &SetConstraints{Names: r.relations(node.ConstraintsSetStmt.Constraints), Deferred: node.ConstraintsSetStmt.Deferred}
	}
	return nil
}

func (r *commandReader) transaction(stmt *pg.TransactionStmt) Command {
	r.refuse(stmt.Kind > pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO, "two-phase commit")
	return &TransactionCommand{
		Action: TransactionAction(stmt.Kind - pg.TransactionStmtKind_TRANS_STMT_BEGIN),
		Modes:  r.options(stmt.Options), Savepoint: stmt.SavepointName, Chain: stmt.Chain,
	}
}

func (r *commandReader) set(stmt *pg.VariableSetStmt) Command {
	if stmt.Kind == pg.VariableSetKind_VAR_SET_MULTI {
		if stmt.Name == "TRANSACTION SNAPSHOT" {
			r.refuse(true, "SET TRANSACTION SNAPSHOT")
			return &SetModes{}
		}
		return &SetModes{Modes: r.options(stmt.Args), Session: stmt.Name != "TRANSACTION"}
	}
	return &SetCommand{
		Name: stmt.Name, Values: r.words(stmt.Args), Local: stmt.IsLocal,
		Reset:   stmt.Kind == pg.VariableSetKind_VAR_RESET || stmt.Kind == pg.VariableSetKind_VAR_RESET_ALL,
		Current: stmt.Kind == pg.VariableSetKind_VAR_SET_CURRENT,
	}
}

// zoneOffset spells the value of SET TIME ZONE INTERVAL '2' HOUR without its fields, which say what a bare number counts.
func (r *commandReader) zoneOffset(cast *pg.TypeCast) string {
	_, typmod := r.typeOf(cast.TypeName)
	env := types.NewEnv()
	offset, err := types.Interval.Parse(r.word(cast.Arg), typmod, env)
	var text string
	if err == nil {
		text, err = types.Interval.Text(offset, env)
	}
	r.fail(err)
	return "INTERVAL '" + text + "'"
}

func (r *commandReader) declare(stmt *pg.DeclareCursorStmt) Command {
	command := &DeclareCursor{
		Name: stmt.Portalname, Query: r.query(stmt.Query, "DECLARE"),
		Binary: stmt.Options&cursorBinary != 0, Hold: stmt.Options&cursorHold != 0,
		Scroll: stmt.Options&cursorScroll != 0, NoScroll: stmt.Options&cursorNoScroll != 0,
	}
	if command.Scroll && command.NoScroll {
		r.fail(sqlerr.New(sqlerr.InvalidCursorDefinition, "cannot specify both SCROLL and NO SCROLL"))
	}
	return command
}

func (r *commandReader) copy(stmt *pg.CopyStmt) Command {
	if stmt.IsProgram || stmt.Filename != "" {
		r.fail(sqlerr.Unsupported("COPY with a file or a program on the server").
			WithHint(`Use COPY FROM STDIN or COPY TO STDOUT; psql's \copy does so for a file on the client.`))
	}
	command := &CopyCommand{
		Columns: r.words(stmt.Attlist), From: stmt.IsFrom,
		Where: r.expression(stmt.WhereClause), Options: r.distinctOptions(stmt.Options),
	}
	if stmt.Query != nil {
		command.Query = r.query(stmt.Query, "COPY")
	} else {
		command.Table = r.relation(stmt.Relation)
	}
	return command
}
