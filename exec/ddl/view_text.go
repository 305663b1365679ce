package ddl

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/stored"
	"xpg/sqlxml/syntax"
)

// keepingViews saves a relation whose columns may have been renamed, added or dropped,
// without changing what its views mean. A view that could notice gets, in the
// relation's place, a subquery with the columns as they were.
func (d *Statement) keepingViews(relation *catalog.Relation) error {
	before := d.scope()
	old := before.Relation(relation.OID)
	d.save(relation)
	if old == nil {
		return nil
	}
	var kept, changed []string
	for _, column := range relation.Columns {
		switch former := old.Column(column.Number); {
		case former == nil:
			changed = append(changed, column.Name)
		case former.Name != column.Name:
			changed = append(changed, column.Name, former.Name)
		default:
			kept = append(kept, column.Name)
		}
	}
	dropped := len(relation.Columns) < len(old.Columns)
	notices := func(text *stored.SQL, mention stored.RelationMention) bool {
		// A subquery that an earlier change put there has fixed the columns already.
		fixed := mention.Selected != nil && !slices.ContainsFunc(mention.Selected, func(name string) bool { return !slices.Contains(kept, name) })
		return dropped && mention.ColumnAliases || changed != nil && !fixed && text.MayRead(changed)
	}
	return each(d.viewsOf(relation.OID, 0), func(view *catalog.Relation) error {
		return d.editView(view.OID, before, func(text *stored.SQL, scope *catalog.Scope) {
			for _, mention := range text.Relations {
				if scope.Find(mention.Schema, mention.Name) == old && notices(text, mention) {
					text.Replace(mention.Span, "(SELECT "+formerColumns(old, relation, view, mention)+" FROM "+d.qualified(relation)+")"+aliasFor(mention))
				}
			}
		})
	})
}

// formerColumns lists the columns that a view reads, under their old names. Where
// aliases count the columns, a NULL holds the place of each other one.
func formerColumns(old, current, view *catalog.Relation, mention stored.RelationMention) string {
	var items []string
	for _, column := range old.Columns {
		item := "NULL"
		if reads(view, old.OID, column.Number) {
			item = types.QuoteIdentifier(current.Column(column.Number).Name)
		} else if !mention.ColumnAliases {
			continue
		}
		if former := types.QuoteIdentifier(column.Name); former != item {
			item += " AS " + former
		}
		items = append(items, item)
	}
	return strings.Join(items, ", ")
}

// aliasFor keeps the name by which a query knows a relation.
func aliasFor(mention stored.RelationMention) string {
	if mention.Aliased {
		return ""
	}
	return " " + types.QuoteIdentifier(mention.Name)
}

// editView changes a view's text, given its scope before a change.
func (d *Statement) editView(oid catalog.OID, before *catalog.Scope, edit func(*stored.SQL, *catalog.Scope)) error {
	view, err := d.edit(oid)
	if view == nil {
		return err
	}
	text, err := stored.ParseQuery(view.View.Definition)
	if err != nil {
		return err
	}
	edit(text, before.Inside(view))
	if edited := text.String(); edited != view.View.Definition {
		view.View.Definition = edited
		d.save(view)
	}
	d.affected = append(d.affected, oid)
	return nil
}

// checkAffectedViews binds each view that a change has reached, once all of them are edited.
func (d *Statement) checkAffectedViews() error {
	return each(d.affected, func(oid catalog.OID) error {
		env := *d.env()
		view := env.Scope.Relation(oid)
		if view == nil {
			return nil
		}
		env.Scope = env.Scope.Inside(view)
		statements, err := syntax.Parse(view.View.Definition)
		if err == nil {
			_, err = env.BindQuery(statements[0], nil)
		}
		if err != nil && env.Interrupted() != nil {
			return err
		}
		if err != nil {
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot keep %s through this change", d.describe(view)).
				WithDetail("Its definition would fail: %s.", err.Error()).WithHint("Drop the view, and create it again afterwards.")
		}
		return nil
	})
}
