package queries

import (
	"errors"
	"time"

	"xpg/catalog"
	"xpg/exec/frontend"
	"xpg/exec/rows"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Statement is one parsed statement, with its latest plan.
type Statement struct {
	Syntax *syntax.Statement
	// Declared has the types given for parameters; a nil one is inferred.
	Declared []*types.Type
	// Command is set, once translated, for a statement that is not a query or DML.
	Command command.Command
	// Inner is the query within a command such as DECLARE.
	Inner *Statement
	Plan  *Plan
	// Instance is set if Syntax is a template's, and stands for another text.
	Instance *instance
	// View is set if the statement is a view's definition, whose names mean what they do there.
	View *catalog.Relation
}

// EndsFailedTransaction reports whether the statement is allowed in a transaction that has failed.
func (st *Statement) EndsFailedTransaction() bool {
	return st.Syntax == nil || st.Syntax.EndsTransaction()
}

// Translate fills in the command of a statement that is not a query.
func (st *Statement) Translate() error {
	if st.Command != nil || st.Syntax.IsQuery() {
		return nil
	}
	cmd, err := command.Read(st.Syntax)
	if err != nil {
		return err
	}
	var inner *syntax.Statement
	switch c := cmd.(type) {
	case *command.DeclareCursor:
		inner = c.Query
	case *command.Explain:
		inner = c.Query
	case *command.CreateTableAs:
		inner = c.Query
	case *command.Copy:
		inner = c.Query
	}
	st.Command = cmd
	if inner != nil {
		st.Inner = &Statement{Syntax: inner, Declared: st.Declared}
	}
	return nil
}

// Plan is valid under its binding, and good while its tables keep their size and their statistics.
type Plan struct {
	*plan.Query
	Binding *state.Binding
	Result  *frontend.Result
	// targets are the tables that the plan writes or locks.
	targets           []*catalog.Relation
	sizes             []tableSize
	columnSizes       []columnSize
	statisticsVersion uint64
}

type tableSize struct {
	table *catalog.Relation
	rows  int64
}

// isOutgrown reports whether a table's size is far from what the plan was chosen for.
func (p *Plan) isOutgrown(snapshot *txn.Snapshot) bool {
	const factor, slack = 4, 50
	for _, size := range p.sizes {
		if now := rows.Count(snapshot, size.table); now > factor*size.rows+slack || size.rows > factor*now+slack {
			return true
		}
	}
	return p.hasOutgrownPaths(snapshot)
}

// WithoutPosition drops a position that does not count in the client's text.
func WithoutPosition(err error) error {
	if failure, known := errors.AsType[*sqlerr.Error](err); known {
		failure.Position = 0
	}
	return err
}

// template is the statement that all the texts of one shape share.
type template struct {
	Statement
	// resting counts the statements to plan on their own before the template is used again.
	resting int64
}

// instance is what one text adds to its template.
type instance struct {
	template *template
	text     string
	literals []string
	// values are the parameters of the template's plan, once PlanFor has run.
	values []types.Value
}

// noteRun hears of the end of a run that began at a time.
func (t *template) noteRun(started time.Time) {
	if elapsed := time.Since(started); elapsed > slowTemplateRun {
		t.resting = int64(elapsed / planningCost)
	}
}

// A template's plan knows nothing of its literals, and so may be worse than a
// statement's own. After a slow run, the template sits out as many statements as
// could have been planned in that time, so it at most doubles the cost of a series.
const (
	slowTemplateRun = 2 * time.Millisecond
	planningCost    = 100 * time.Microsecond
	maxTemplates    = 256
)
