package exec

import (
	"xpg/catalog"
	"xpg/exec/portable"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/nativestore"
)

// portableCatalog is what the system catalogs describe under xpg.portable. It depends
// on the documents too, so it is kept only within a transaction.
type portableCatalog struct {
	source, described *catalog.Catalog
}

// DescribedScope implements catalog.Session.
func (s *Session) DescribedScope() (*catalog.Scope, error) {
	scope := s.Scope()
	if !s.settings.Portable {
		return scope, nil
	}
	kept := &s.transaction.portable
	if kept.source != scope.Catalog {
		described, _, err := portable.Catalog(scope.Catalog, s)
		if err != nil {
			return nil, err
		}
		*kept = portableCatalog{scope.Catalog, described}
	}
	described := *scope
	described.Catalog = kept.described
	return &described, nil
}

// portableChanges is xpg_portable_changes().
func portableChanges(c *builtin.Call, _ []types.Value) (builtin.Rows, error) {
	s := ownSession.In(c.Services)
	_, changes, err := portable.Catalog(s.Scope().Catalog, s)
	rows := make([]types.Value, len(changes))
	for i, change := range changes {
		rows[i] = types.Text(change)
	}
	return builtin.RowsOf(rows), err
}

// Unreadable implements portable.Source. It looks only into tables that the user may read.
func (s *Session) Unreadable(table *catalog.Relation, column *catalog.Column) (reason string, err error) {
	if scope := s.Scope(); !scope.Allows(scope.User, table, catalog.Select) {
		return "", nil
	}
	snapshot := s.reading
	if snapshot == nil {
		if snapshot, err = s.transaction.Snapshot(); err != nil {
			return "", err
		}
		defer snapshot.Release()
	}
	tree, err := snapshot.Column(nativestore.ColumnID(column.Store))
	if err != nil {
		return "", err
	}
	return portable.PastLimits(tree, s.interrupted)
}
