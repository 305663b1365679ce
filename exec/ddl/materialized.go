package ddl

import (
	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml"
)

// CreateMaterializedView makes the view with no rows. It returns nil if the view
// exists and the statement allowed for that.
func (d *Statement) CreateMaterializedView(c *sqlxml.CreateMaterializedView) (*catalog.Relation, error) {
	query, err := d.bindNewView(c.Query)
	if err != nil {
		return nil, err
	}
	view, err := d.CreateTableAs(&c.CreateTableAs, query.Outputs)
	if view == nil {
		return nil, err
	}
	if view.Temporary || d.readsTemporary(query) {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "materialized views must not be temporary, or use temporary tables or views")
	}
	definition, err := d.storableQuery(c.Definition)
	if err != nil {
		return nil, err
	}
	view = view.Clone()
	view.View = &catalog.View{Definition: definition, SearchPath: d.scope().Path, Uses: query.Uses, Unpopulated: c.NoData}
	d.Txn.Put(view)
	return view, nil
}

// EmptyMaterializedView is the first half of REFRESH. Others read the old rows until the commit.
func (d *Statement) EmptyMaterializedView(c *sqlxml.RefreshCommand) (*catalog.Relation, error) {
	view, err := d.lockOwned(c.Name, catalog.KindMaterialized)
	if err != nil {
		return nil, err
	}
	view = view.Clone()
	d.empty(view)
	view.View.Unpopulated = c.NoData
	d.Txn.Put(view)
	return view, nil
}
