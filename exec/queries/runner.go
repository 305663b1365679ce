package queries

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/recent"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// Runner parses, plans and runs a session's queries and DML.
type Runner struct {
	Session *state.Session
	// Virtual produces the rows of the system catalogs.
	Virtual catalog.Session
	cache   recent.Cache[[]*Statement]
	shapes  shapeCache
	// reading is the snapshot of the plan that is running, or nil.
	reading *txn.Snapshot
}

// RunningSnapshot lends the snapshot of the plan that is running, or else a new one, until release is called.
func (q *Runner) RunningSnapshot() (_ *txn.Snapshot, release func(), _ error) {
	if q.reading != nil {
		return q.reading, func() {}, nil
	}
	snapshot, err := q.Session.Transaction.Snapshot()
	if err != nil {
		return nil, nil, err
	}
	return snapshot, snapshot.Release, nil
}

// cachedTextLimit is the length of the longest text whose statements are kept.
const cachedTextLimit = 16 << 10

// Parse splits a text into statements, through the session's cache.
func (q *Runner) Parse(sql string, declared []*types.Type) ([]*Statement, error) {
	if cached := q.cachedStatements(sql, declared); cached != nil {
		return cached, nil
	}
	return q.parseAnew(sql, declared)
}

// ParseForOneRun is parse for a text that is to run once, and so may take a template's plan.
func (q *Runner) ParseForOneRun(sql string, declared []*types.Type) ([]*Statement, error) {
	if cached := q.cachedStatements(sql, declared); cached != nil {
		return cached, nil
	}
	if len(declared) == 0 {
		if st := q.shapes.instanceFor(sql); st != nil {
			return []*Statement{st}, nil
		}
	}
	return q.parseAnew(sql, declared)
}

// cachedStatements returns the statements of a text that was parsed lately with the same types, or nil.
func (q *Runner) cachedStatements(sql string, declared []*types.Type) []*Statement {
	if len(sql) > cachedTextLimit {
		return nil
	}
	statements, _ := q.cache.Get(sql)
	if len(statements) == 0 || !slices.Equal(statements[0].Declared, declared) {
		return nil
	}
	return statements
}

func (q *Runner) parseAnew(sql string, declared []*types.Type) ([]*Statement, error) {
	parsed, err := syntax.ParseContext(q.Session.Ctx, sql)
	if err != nil {
		return nil, err
	}
	statements := make([]*Statement, len(parsed))
	for i, tree := range parsed {
		statements[i] = &Statement{Syntax: tree, Declared: declared}
	}
	if len(sql) <= cachedTextLimit {
		q.cache.Put(sql, statements)
	}
	return statements, nil
}
