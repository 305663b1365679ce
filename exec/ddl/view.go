package ddl

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml"
	"xpg/sqlxml/plan"
)

func (d *Statement) createView(c *sqlxml.CreateView) error {
	query, err := d.bindNewView(c.Query)
	if err != nil {
		return err
	}
	name := c.Name
	if !name.Temporary && d.readsTemporary(query) {
		name.Temporary = true
		d.notice(sqlerr.SuccessfulCompletion, `view "%s" will be a temporary view`, name.Name)
	}
	if len(c.Columns) > len(query.Outputs) {
		return sqlerr.New(sqlerr.SyntaxError, "CREATE VIEW specifies more column names than columns")
	}
	view, err := d.newRelation(name, catalog.KindView)
	if err != nil && c.Replace && sqlerr.From(err).Code == sqlerr.DuplicateTable {
		view, err = d.viewToReplace(name, query)
	}
	if err != nil {
		return err
	}
	earlier := view.Columns
	view.Columns, view.LastColumn = nil, 0
	if err := d.addOutputs(view, query.Outputs, c.Columns); err != nil {
		return err
	}
	if err := keepViewColumns(view, earlier); err != nil {
		return err
	}
	definition, err := d.storableQuery(c.Definition)
	if err != nil {
		return err
	}
	view.View = &catalog.View{Definition: definition, SearchPath: d.scope().Path, Uses: query.Uses}
	if len(earlier) == 0 || len(earlier) == len(view.Columns) {
		d.save(view)
		return nil
	}
	return d.keepingViews(view, "", view.Columns[len(earlier):])
}

func (d *Statement) readsTemporary(query *plan.Query) bool {
	return slices.ContainsFunc(query.Uses, func(use catalog.Use) bool { return d.scope().Relation(use.Relation).Temporary })
}

// bindNewView binds a view's query, and locks what it reads against being changed.
func (d *Statement) bindNewView(statement *sqlxml.Statement) (*plan.Query, error) {
	for {
		env := d.env()
		query, err := env.BindQuery(statement, nil)
		switch {
		case err != nil:
			return nil, err
		case len(query.Params) > 0:
			return nil, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $1")
		case query.Writes:
			return nil, sqlerr.Unsupported("a view that writes or locks rows")
		}
		if err := each(query.Uses, func(use catalog.Use) error { return d.dependOn(use.Relation) }); err != nil {
			return nil, err
		}
		if d.Txn.LatestCatalog() == env.Scope.Catalog {
			return query, nil
		}
	}
}

func (d *Statement) viewToReplace(name sqlxml.RelationName, query *plan.Query) (*catalog.Relation, error) {
	schema, err := d.schemaFor(name)
	if err != nil {
		return nil, err
	}
	view, err := d.lockOwned(sqlxml.RelationName{Schema: schema.Name, Name: name.Name}, catalog.KindView)
	if err != nil {
		return nil, err
	}
	if d.reaches(query.Uses, view.OID) {
		return nil, sqlerr.New(sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, view.Name)
	}
	return view.Clone(), nil
}

func (d *Statement) reaches(uses []catalog.Use, target catalog.OID) bool {
	return slices.ContainsFunc(uses, func(use catalog.Use) bool {
		used := d.Txn.LatestCatalog().Relation(use.Relation)
		return use.Relation == target || used != nil && used.View != nil && d.reaches(used.View.Uses, target)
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
		}
		view.Columns[i] = old
	}
	return nil
}

// viewsOf lists the views that read a relation or, unless it is 0, one of its columns.
func (d *Statement) viewsOf(relation catalog.OID, column int16) []*catalog.Relation {
	return d.relationsWhere(func(r *catalog.Relation) bool {
		return r.View != nil && slices.ContainsFunc(r.View.Uses, func(use catalog.Use) bool {
			return use.Relation == relation && (column == 0 || slices.Contains(use.Columns, column))
		})
	})
}

// keepingViews saves a relation whose columns are renamed or added, without
// changing what its views mean. A view that could notice gets, in the
// relation's place, a subquery with the columns as they were.
func (d *Statement) keepingViews(relation *catalog.Relation, oldName string, newColumns []*catalog.Column) error {
	before := d.scope()
	old := before.Relation(relation.OID)
	noticed := []string{oldName}
	for _, column := range newColumns {
		noticed = append(noticed, column.Name)
	}
	d.save(relation)
	return each(d.viewsOf(relation.OID, 0), func(view *catalog.Relation) error {
		return d.editView(view.OID, before, func(text *sqlxml.StoredSQL, scope *catalog.Scope) {
			if !text.MayRead(noticed) {
				return
			}
			for _, mention := range text.Relations {
				// A subquery that an earlier change put there has fixed the columns already.
				if scope.Find(mention.Schema, mention.Name) == old && (mention.Selected == nil || slices.Contains(mention.Selected, oldName)) {
					text.Replace(mention.Span, "(SELECT "+formerColumns(old, relation, view, mention)+" FROM "+d.qualified(relation)+")"+aliasFor(mention))
				}
			}
		})
	})
}

// formerColumns lists the columns that a view reads, under their old names.
func formerColumns(old, current, view *catalog.Relation, mention sqlxml.RelationMention) string {
	var items []string
	for _, column := range old.Columns {
		read := slices.ContainsFunc(view.View.Uses, func(use catalog.Use) bool {
			return use.Relation == old.OID && slices.Contains(use.Columns, column.Number)
		})
		if !read && !mention.ColumnAliases {
			continue
		}
		item := types.QuoteIdentifier(current.Columns[current.Position(column.Number)].Name)
		if former := types.QuoteIdentifier(column.Name); former != item {
			item += " AS " + former
		}
		items = append(items, item)
	}
	return strings.Join(items, ", ")
}

// aliasFor keeps the name by which a query knows a relation.
func aliasFor(mention sqlxml.RelationMention) string {
	if mention.Aliased {
		return ""
	}
	return " " + types.QuoteIdentifier(mention.Name)
}

// editView changes a view's text, given its scope before a change, and checks that it still means a query.
func (d *Statement) editView(oid catalog.OID, before *catalog.Scope, edit func(*sqlxml.StoredSQL, *catalog.Scope)) error {
	view, err := d.edit(oid)
	if view == nil {
		return err
	}
	text, err := sqlxml.ParseStoredQuery(view.View.Definition)
	if err != nil {
		return err
	}
	edit(text, viewScope(before, view))
	if text.String() == view.View.Definition {
		return nil
	}
	view.View.Definition = text.String()
	d.save(view)
	d.edited = append(d.edited, oid)
	return nil
}

// viewScope resolves a view's names as its own session would, without checking privileges.
func viewScope(outer *catalog.Scope, view *catalog.Relation) *catalog.Scope {
	scope := outer.ForView(view)
	scope.User = catalog.BootstrapRole
	if view.Temporary {
		scope.Temp = view.Schema
	}
	return scope
}

// checkEditedViews binds each view whose text was edited, once all of them are.
func (d *Statement) checkEditedViews() error {
	return each(d.edited, func(oid catalog.OID) error {
		env := *d.env()
		view := env.Scope.Relation(oid)
		if view == nil {
			return nil
		}
		env.Scope = viewScope(env.Scope, view)
		statements, err := sqlxml.Parse(view.View.Definition)
		if err == nil {
			_, err = env.BindQuery(statements[0], nil)
		}
		if err != nil {
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot keep %s through this change", d.describe(view)).
				WithDetail("Its definition would fail: %s.", err.Error()).WithHint("Drop the view, and create it again afterwards.")
		}
		return nil
	})
}
