package exec

import (
	"errors"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/rewrite"
	"xpg/sqlxml/syntax"
)

// statement is one parsed statement, with its latest plan.
type statement struct {
	syntax *syntax.Statement
	// declared has the types given for parameters; a nil one is inferred.
	declared []*types.Type
	// command is set, once translated, for a statement that is not a query or DML.
	command command.Command
	// inner is the query within a command such as DECLARE.
	inner *statement
	plan  *cachedPlan
	// instance is set if syntax is a template's, and stands for another text.
	instance *instance
	// view is set if the statement is a view's definition, whose names mean what they do there.
	view *catalog.Relation
}

// cachedPlan is valid under its binding, and good while its tables keep their size.
type cachedPlan struct {
	*plan.Query
	binding *binding
	result  *Result
	// targets are the tables that the plan writes or locks.
	targets []*catalog.Relation
	sizes   []tableSize
}

type tableSize struct {
	table *catalog.Relation
	rows  int64
}

func (st *statement) endsFailure() bool { return st.syntax == nil || st.syntax.EndsTransaction() }

// parse splits a text into statements, through the session's caches. Only a text
// that is to run once takes a template's plan.
func (s *Session) parse(sql string, declared []*types.Type, once bool) ([]*statement, error) {
	cacheable := len(sql) <= cachedTextLimit
	if cacheable {
		cached, _ := s.cache.Get(sql)
		if len(cached) > 0 && slices.Equal(cached[0].declared, declared) {
			return cached, nil
		}
	}
	if once && len(declared) == 0 {
		if st := s.shapes.instanceFor(sql); st != nil {
			return []*statement{st}, nil
		}
	}
	parsed, err := syntax.ParseContext(s.ctx, sql)
	if err != nil {
		return nil, err
	}
	statements := make([]*statement, len(parsed))
	for i, syntax := range parsed {
		statements[i] = &statement{syntax: syntax, declared: declared}
	}
	if cacheable {
		s.cache.Put(sql, statements)
	}
	return statements, nil
}

// withoutPosition drops a position that does not count in the client's text.
func withoutPosition(err error) error {
	if failure, known := errors.AsType[*sqlerr.Error](err); known {
		failure.Position = 0
	}
	return err
}

// translate fills in the command of a statement that is not a query.
func (st *statement) translate() error {
	if st.command != nil || st.syntax.IsQuery() {
		return nil
	}
	cmd, err := command.Read(st.syntax)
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
	if st.command = cmd; inner != nil {
		st.inner = &statement{syntax: inner, declared: st.declared}
	}
	return nil
}

// planFor returns a query's plan for a snapshot.
func (s *Session) planFor(st *statement, snapshot *txn.Snapshot) (*cachedPlan, error) {
	if st.instance != nil {
		return s.planInstance(st, snapshot)
	}
	b := s.bindTo(snapshot.Catalog)
	if st.plan != nil && st.plan.binding == b && !st.plan.outgrown(snapshot) {
		return st.plan, nil
	}
	env := b.Environment
	if st.view != nil {
		env.Scope = env.Scope.ForView(st.view)
	}
	query, err := env.BindQuery(st.syntax, st.declared)
	if err != nil {
		return nil, err
	}
	planned := &cachedPlan{Query: query, binding: b}
	if err := rewrite.Apply(query, s.rewriteOptions(planned, snapshot)); err != nil {
		return nil, err
	}
	if query.ReturnsRows {
		planned.result = &Result{Columns: make([]Column, len(query.Outputs))}
		for i, output := range query.Outputs {
			c := output.Column
			planned.result.Columns[i] = Column{Name: output.Name, Type: c.Typ, Typmod: c.Typmod, Table: c.TableOID, Number: c.Attnum}
		}
	}
	if query.Writes {
		planned.targets = write.Targets(query)
	}
	st.plan = planned
	return planned, nil
}

func (s *Session) rewriteOptions(planned *cachedPlan, snapshot *txn.Snapshot) rewrite.Options {
	options := rewrite.Options{Env: &s.env, Interrupted: s.interrupted}
	options.TableRows = func(table *catalog.Relation) float64 {
		const virtualRows = 100
		if table.Rows != nil {
			return virtualRows
		}
		size := tableSize{table, rows.Count(snapshot, table)}
		planned.sizes = append(planned.sizes, size)
		return float64(size.rows)
	}
	if rules := s.settings.DisabledRules; rules != "" {
		options.Disabled = strings.FieldsFunc(rules, func(r rune) bool { return r == ',' || r == ' ' })
	}
	return options
}

// outgrown reports whether a table's size is far from what the plan was chosen for.
func (p *cachedPlan) outgrown(snapshot *txn.Snapshot) bool {
	const factor, slack = 4, 50
	for _, size := range p.sizes {
		if now := rows.Count(snapshot, size.table); now > factor*size.rows+slack || size.rows > factor*now+slack {
			return true
		}
	}
	return false
}

// cachedTextLimit is the length of the longest text whose statements are kept.
const cachedTextLimit = 16 << 10
