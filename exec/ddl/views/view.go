package views

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sqltext"
	"xpg/exec/ddl/tables"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Create runs CREATE VIEW, with or without OR REPLACE.
func Create(d *draft.Editor, c *command.CreateView) error {
	query, err := bindNewView(d, c.Query)
	if err != nil {
		return err
	}
	name := c.Name
	if !name.Temporary && readsTemporary(d, query) {
		name.Temporary = true
		d.Notice(sqlerr.SuccessfulCompletion, `view "%s" will be a temporary view`, name.Name)
	}
	if len(c.Columns) > len(query.Outputs) {
		return sqlerr.New(sqlerr.SyntaxError, "CREATE VIEW specifies more column names than columns")
	}
	view, err := d.NewRelation(name, catalog.KindView)
	if err != nil && c.Replace && sqlerr.From(err).Code == sqlerr.DuplicateTable {
		view, err = viewToReplace(d, name, query)
	}
	if err != nil {
		return err
	}
	earlier := view.Columns
	view.Columns, view.LastColumn = nil, 0
	if err := tables.AddOutputs(d, view, query.Outputs, c.Columns); err != nil {
		return err
	}
	if err := keepViewColumns(view, earlier); err != nil {
		return err
	}
	definition, err := sqltext.StorableQuery(d, c.Definition)
	if err != nil {
		return err
	}
	view.View = &catalog.View{Definition: definition, SearchPath: d.Scope().Path, Uses: query.Uses}
	if err := setViewOptions(view.View, c.Options); err != nil {
		return err
	}
	return sqltext.SaveKeepingViews(d, view)
}

func readsTemporary(d *draft.Editor, query *plan.Query) bool {
	return slices.ContainsFunc(query.Uses, func(use catalog.Use) bool { return d.Scope().Relation(use.Relation).Temporary })
}

// bindNewView binds a view's query, and locks what it reads against being changed.
func bindNewView(d *draft.Editor, statement *syntax.Statement) (*plan.Query, error) {
	for {
		env := d.Env()
		query, err := env.BindQuery(statement, nil)
		switch {
		case err != nil:
			return nil, err
		case len(query.Params) > 0:
			return nil, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $1")
		case query.Writes:
			return nil, sqlerr.Unsupported("a view that writes or locks rows")
		}
		if err := draft.Each(query.Uses, func(use catalog.Use) error { return d.DependOn(use.Relation) }); err != nil {
			return nil, err
		}
		if d.Txn.LatestCatalog() == env.Scope.Catalog {
			return query, nil
		}
	}
}

func viewToReplace(d *draft.Editor, name command.RelationName, query *plan.Query) (*catalog.Relation, error) {
	schema, err := d.SchemaFor(name)
	if err != nil {
		return nil, err
	}
	view, err := d.LockOwned(command.RelationName{Schema: schema.Name, Name: name.Name}, catalog.KindView)
	if err != nil {
		return nil, err
	}
	if reaches(d, query.Uses, view.OID, map[catalog.OID]bool{}) {
		return nil, sqlerr.New(sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, view.Name)
	}
	return view.Clone(), nil
}

// reaches reports whether uses lead to target, through views that are not among seen.
func reaches(d *draft.Editor, uses []catalog.Use, target catalog.OID, seen map[catalog.OID]bool) bool {
	return slices.ContainsFunc(uses, func(use catalog.Use) bool {
		if seen[use.Relation] {
			return false
		}
		seen[use.Relation] = true
		used := d.Txn.LatestCatalog().Relation(use.Relation)
		return use.Relation == target || used != nil && used.View != nil && reaches(d, used.View.Uses, target, seen)
	})
}

// keepViewColumns lets a replaced view add columns, and nothing else.
func keepViewColumns(view *catalog.Relation, earlier []*catalog.Column) error {
	if len(view.Columns) < len(earlier) {
		return sqlerr.New(sqlerr.InvalidTableDefinition, "cannot drop columns from view")
	}
	for i, old := range earlier {
		switch column := view.Columns[i]; {
		case column.Name != old.Name:
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change name of view column "%s" to "%s"`, old.Name, column.Name)
		case column.Type != old.Type || column.Typmod != old.Typmod:
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change data type of view column "%s" from %s to %s`,
				old.Name, old.Type.Format(old.Typmod), column.Type.Format(column.Typmod))
		case column.Collation != old.Collation && old.Collation != "":
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change collation of view column "%s" from "%s" to "%s"`,
				old.Name, old.Collation, column.EffectiveCollation().Name)
		}
		// The first release recorded no collation.
		kept := *old
		kept.Collation = view.Columns[i].Collation
		view.Columns[i] = &kept
	}
	return nil
}

// CreateMaterialized makes the view with no rows. It returns nil if the view
// exists and the statement allowed for that.
func CreateMaterialized(d *draft.Editor, c *command.CreateMaterializedView) (*catalog.Relation, error) {
	query, err := bindNewView(d, c.Query)
	if err != nil {
		return nil, err
	}
	view, err := tables.CreateAs(d, &c.CreateTableAs, query.Outputs)
	if view == nil {
		return nil, err
	}
	if view.Temporary || readsTemporary(d, query) {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "materialized views must not be temporary, or use temporary tables or views")
	}
	definition, err := sqltext.StorableQuery(d, c.Definition)
	if err != nil {
		return nil, err
	}
	view = view.Clone()
	view.View = &catalog.View{Definition: definition, SearchPath: d.Scope().Path, Uses: query.Uses, Unpopulated: c.NoData}
	d.Txn.Put(view)
	return view, nil
}

// EmptyMaterialized is the first half of REFRESH. Others read the old rows until the commit.
func EmptyMaterialized(d *draft.Editor, c *command.Refresh) (*catalog.Relation, error) {
	view, err := d.LockOwned(c.Name, catalog.KindMaterialized)
	if err != nil {
		return nil, err
	}
	view = view.Clone()
	tables.ReplaceStorage(d, view)
	view.View.Unpopulated = c.NoData
	d.Txn.Put(view)
	return view, nil
}
