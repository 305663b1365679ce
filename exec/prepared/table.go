package prepared

import (
	"maps"
	"slices"
	"time"

	"xpg/catalog"
	"xpg/exec/frontend"
	"xpg/exec/queries"
	"xpg/exec/resources"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Entry is a statement with the types that its client was told of.
type Entry struct {
	*queries.Statement
	SQL     string
	Params  []*types.Type
	Result  *frontend.Result
	Created time.Time
	FromSQL bool
}

// Table has a session's prepared statements.
type Table struct {
	budget *resources.Budget
	byName map[string]*Entry
}

// NewTable returns an empty table, whose named statements are charged to a budget.
func NewTable(budget *resources.Budget) *Table {
	return &Table{budget: budget, byName: map[string]*Entry{}}
}

// Add gives a statement a name that is not in use.
func (ps *Table) Add(name string, p *Entry) error {
	if ps.byName[name] != nil {
		return sqlerr.New(sqlerr.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
	}
	if err := ps.budget.Keep(resources.StatementBytes(name, p.SQL, nil)); err != nil {
		return err
	}
	ps.byName[name] = p
	return nil
}

// Lookup returns the statement of a name, or nil.
func (ps *Table) Lookup(name string) *Entry { return ps.byName[name] }

// Find is Lookup that fails if there is no statement.
func (ps *Table) Find(name string) (*Entry, error) {
	switch p := ps.byName[name]; {
	case p != nil:
		return p, nil
	case name == "":
		return nil, sqlerr.New(sqlerr.InvalidStatementName, "unnamed prepared statement does not exist")
	default:
		return nil, sqlerr.New(sqlerr.InvalidStatementName, `prepared statement "%s" does not exist`, name)
	}
}

// Close forgets a prepared statement, if there is one.
func (ps *Table) Close(name string) {
	if p := ps.byName[name]; p != nil {
		delete(ps.byName, name)
		ps.budget.Forget(resources.StatementBytes(name, p.SQL, nil))
	}
}

// Deallocate runs DEALLOCATE; the empty name is DEALLOCATE ALL.
func (ps *Table) Deallocate(name string) error {
	if name == "" {
		ps.closeNamedStatements()
		return nil
	}
	_, err := ps.Find(name)
	ps.Close(name)
	return err
}

func (ps *Table) closeNamedStatements() {
	for name := range ps.byName {
		if name != "" {
			ps.Close(name)
		}
	}
}

// List returns the rows of pg_prepared_statements.
func (ps *Table) List() []catalog.PreparedStatement {
	var list []catalog.PreparedStatement
	for _, name := range slices.Sorted(maps.Keys(ps.byName)) {
		if p := ps.byName[name]; name != "" {
			list = append(list, catalog.PreparedStatement{Name: name, SQL: p.SQL, Prepared: p.Created, Parameters: p.Params, FromSQL: p.FromSQL})
		}
	}
	return list
}
