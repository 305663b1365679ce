package exec

import (
	"xpg/catalog"
	"xpg/exec/portable"
	"xpg/exec/state"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/nativestore"
)

// DescribedScope implements catalog.Session.
func (v *catalogView) DescribedScope() (*catalog.Scope, error) {
	scope := v.session.Scope()
	if !v.session.Settings.Portable {
		return scope, nil
	}
	kept := &v.session.Transaction.Portable
	if kept.Source != scope.Catalog {
		described, _, err := portable.Catalog(scope.Catalog, v)
		if err != nil {
			return nil, err
		}
		*kept = state.PortableCatalog{Source: scope.Catalog, Described: described}
	}
	described := *scope
	described.Catalog = kept.Described
	return &described, nil
}

// portableChanges is xpg_portable_changes().
func portableChanges(c *builtin.Call, _ []types.Value) (builtin.Rows, error) {
	v := viewService.In(c.Services)
	_, changes, err := portable.Catalog(v.Scope().Catalog, v)
	rows := make([]types.Value, len(changes))
	for i, change := range changes {
		rows[i] = types.Text(change)
	}
	return builtin.RowsOf(rows), err
}

// Unreadable implements portable.Source. It looks only into tables that the user may read.
func (v *catalogView) Unreadable(table *catalog.Relation, column *catalog.Column) (reason string, err error) {
	if scope := v.session.Scope(); !scope.Allows(scope.User, table, catalog.Select) {
		return "", nil
	}
	snapshot, release, err := v.runner.RunningSnapshot()
	if err != nil {
		return "", err
	}
	defer release()
	tree, err := snapshot.Column(nativestore.ColumnID(column.Store))
	if err != nil {
		return "", err
	}
	return portable.PastLimits(tree, v.session.Interrupted)
}

// ViewNeeds implements portable.Source.
func (v *catalogView) ViewNeeds(view *catalog.Relation) (keys []catalog.OID, onlyXPG bool) {
	return v.Interpreter().ViewNeeds(view)
}
