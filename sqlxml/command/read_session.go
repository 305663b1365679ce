package command

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
)

func (r *reader) sessionCommand(node *pg.Node) Command {
	switch node := node.Node.(type) {
	case *pg.Node_TransactionStmt:
		return r.transaction(node.TransactionStmt)
	case *pg.Node_VariableSetStmt:
		return r.set(node.VariableSetStmt)
	case *pg.Node_VariableShowStmt:
		return &Show{Name: node.VariableShowStmt.Name}
	case *pg.Node_PrepareStmt:
		command := &Prepare{Name: node.PrepareStmt.Name, Query: r.query(node.PrepareStmt.Query, "PREPARE")}
		for _, name := range node.PrepareStmt.Argtypes {
			parameter, _ := r.typeOf(name.GetTypeName())
			command.Parameters = append(command.Parameters, parameter)
		}
		return command
	case *pg.Node_ExecuteStmt:
		command := &Execute{Name: node.ExecuteStmt.Name}
		for _, argument := range node.ExecuteStmt.Params {
			command.Arguments = append(command.Arguments, r.expression(argument))
		}
		return command
	case *pg.Node_DeallocateStmt:
		return &Deallocate{Name: node.DeallocateStmt.Name}
	case *pg.Node_DiscardStmt:
		return &Discard{What: strings.TrimPrefix(node.DiscardStmt.Target.String(), "DISCARD_")}
	case *pg.Node_DeclareCursorStmt:
		return r.declare(node.DeclareCursorStmt)
	case *pg.Node_FetchStmt:
		fetch := node.FetchStmt
		direction := FetchDirection(fetch.Direction - pg.FetchDirection_FETCH_FORWARD)
		return &Fetch{Cursor: fetch.Portalname, Direction: direction, Count: fetch.HowMany, Move: fetch.Ismove}
	case *pg.Node_ClosePortalStmt:
		return &CloseCursor{Name: node.ClosePortalStmt.Portalname}
	case *pg.Node_ExplainStmt:
		query, options := node.ExplainStmt.Query, r.options(node.ExplainStmt.Options)
		if query.GetExecuteStmt() != nil {
			return &Explain{Query: r.statement.Nested(query), Options: options}
		}
		return &Explain{Query: r.query(query, "EXPLAIN"), Options: options}
	case *pg.Node_CopyStmt:
		return r.copy(node.CopyStmt)
	case *pg.Node_VacuumStmt:
		command := &Vacuum{Vacuum: node.VacuumStmt.IsVacuumcmd, Analyze: !node.VacuumStmt.IsVacuumcmd}
		for _, option := range r.options(node.VacuumStmt.Options) {
			command.Analyze = command.Analyze || option.Name == "analyze" && !slices.Contains([]string{"false", "off", "0"}, option.Value)
		}
		for _, table := range node.VacuumStmt.Rels {
			command.Tables = append(command.Tables, r.relation(table.GetVacuumRelation().Relation))
		}
		return command
	case *pg.Node_LockStmt:
		return &Lock{Tables: r.relations(node.LockStmt.Relations), Mode: int(node.LockStmt.Mode), NoWait: node.LockStmt.Nowait}
	case *pg.Node_CheckPointStmt:
		return &Idle{Words: "CHECKPOINT"}
	case *pg.Node_UnlistenStmt:
		return &Idle{Words: "UNLISTEN"}
	case *pg.Node_ConstraintsSetStmt:
		return &SetConstraints{Names: r.relations(node.ConstraintsSetStmt.Constraints), Deferred: node.ConstraintsSetStmt.Deferred}
	}
	return nil
}

func (r *reader) transaction(stmt *pg.TransactionStmt) Command {
	r.refuse(stmt.Kind > pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO, "two-phase commit")
	return &Transaction{
		Action: TransactionAction(stmt.Kind - pg.TransactionStmtKind_TRANS_STMT_BEGIN),
		Modes:  r.options(stmt.Options), Savepoint: stmt.SavepointName, Chain: stmt.Chain,
	}
}

func (r *reader) set(stmt *pg.VariableSetStmt) Command {
	if stmt.Kind == pg.VariableSetKind_VAR_SET_MULTI {
		if stmt.Name == "TRANSACTION SNAPSHOT" {
			return &SetSnapshot{Name: r.word(stmt.Args[0])}
		}
		return &SetModes{Modes: r.options(stmt.Args), Session: stmt.Name != "TRANSACTION"}
	}
	return &Set{
		Name: stmt.Name, Values: r.words(stmt.Args), Local: stmt.IsLocal,
		Reset:   stmt.Kind == pg.VariableSetKind_VAR_RESET || stmt.Kind == pg.VariableSetKind_VAR_RESET_ALL,
		Current: stmt.Kind == pg.VariableSetKind_VAR_SET_CURRENT,
	}
}

func (r *reader) declare(stmt *pg.DeclareCursorStmt) Command {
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

func (r *reader) copy(stmt *pg.CopyStmt) Command {
	if stmt.IsProgram || stmt.Filename != "" {
		r.fail(sqlerr.Unsupported("COPY with a file or a program on the server").
			WithHint(`Use COPY FROM STDIN or COPY TO STDOUT; psql's \copy does so for a file on the client.`))
	}
	command := &Copy{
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

// The bits of DeclareCursorStmt.Options.
const (
	cursorBinary   = 0x01
	cursorScroll   = 0x02
	cursorNoScroll = 0x04
	cursorHold     = 0x20
)
