package ddl

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml"
)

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
		item := types.QuoteIdentifier(current.Column(column.Number).Name)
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
	edit(text, before.InsideView(view))
	if text.String() == view.View.Definition {
		return nil
	}
	view.View.Definition = text.String()
	d.save(view)
	d.edited = append(d.edited, oid)
	return nil
}

// checkEditedViews binds each view whose text was edited, once all of them are.
func (d *Statement) checkEditedViews() error {
	return each(d.edited, func(oid catalog.OID) error {
		env := *d.env()
		view := env.Scope.Relation(oid)
		if view == nil {
			return nil
		}
		env.Scope = env.Scope.InsideView(view)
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
