package sqltext

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/stored"
	"xpg/sqlxml/syntax"
)

// SaveKeepingViews saves a relation whose columns may have been renamed, added or dropped,
// without changing what its views mean. A view that could notice gets, in the
// relation's place, a subquery with the columns as they were.
func SaveKeepingViews(d *draft.Editor, relation *catalog.Relation) error {
	before := d.Scope()
	old := before.Relation(relation.OID)
	d.Save(relation)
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
	return draft.Each(d.ViewsOf(relation.OID, 0), func(view *catalog.Relation) error {
		return editView(d, view.OID, before, func(text *stored.SQL, scope *catalog.Scope) {
			for _, mention := range text.Relations {
				if scope.Find(mention.Schema, mention.Name) == old && notices(text, mention) {
					text.Replace(mention.Span, "(SELECT "+formerColumns(old, relation, view, mention)+" FROM "+d.QualifiedName(relation)+")"+aliasFor(mention))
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
		if draft.ViewReads(view, old.OID, column.Number) {
			item = lexical.QuoteIdentifier(current.Column(column.Number).Name)
		} else if !mention.ColumnAliases {
			continue
		}
		if former := lexical.QuoteIdentifier(column.Name); former != item {
			item += " AS " + former
		}
		items = append(items, item)
	}
	return strings.Join(items, ", ")
}

// editView changes a view's text, given its scope before a change.
func editView(d *draft.Editor, oid catalog.OID, before *catalog.Scope, edit func(*stored.SQL, *catalog.Scope)) error {
	view, err := d.LockForEdit(oid)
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
		d.Save(view)
	}
	d.AffectedViews = append(d.AffectedViews, oid)
	return nil
}

// CheckAffectedViews binds each view that a change has reached, once all of them are edited.
func CheckAffectedViews(d *draft.Editor) error {
	return draft.Each(d.AffectedViews, func(oid catalog.OID) error {
		env := *d.Env()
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
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot keep %s through this change", d.Describe(view)).
				WithDetail("Its definition would fail: %s.", err.Error()).WithHint("Drop the view, and create it again afterwards.")
		}
		return nil
	})
}

// FollowingNames runs a change of the names or schemas of some relations and extensions, and
// edits the views, defaults and checks that name them.
func FollowingNames(d *draft.Editor, moved []*catalog.Relation, change func(), extensions ...*catalog.Extension) error {
	before := d.Scope()
	isMoved := func(r *catalog.Relation) bool {
		return slices.ContainsFunc(moved, func(m *catalog.Relation) bool { return m.OID == r.OID })
	}
	namesMoved := func(owner *catalog.Relation, text string) bool {
		return slices.ContainsFunc(moved, func(m *catalog.Relation) bool { return TextQuotes(before, owner, text, before.Relation(m.OID)) }) ||
			slices.ContainsFunc(extensions, func(e *catalog.Extension) bool { return Calls(d, owner, text, e) })
	}
	users := d.RelationsWhere(func(r *catalog.Relation) bool {
		return slices.ContainsFunc(moved, func(m *catalog.Relation) bool { return draft.ViewReads(r, m.OID, 0) }) || HasText(r, namesMoved)
	})
	change()
	return draft.Each(users, func(user *catalog.Relation) error {
		if user.View != nil {
			return editView(d, user.OID, before, func(text *stored.SQL, scope *catalog.Scope) { qualify(d, text, scope, isMoved) })
		}
		return d.Change(user.OID, func(table *catalog.Relation) error {
			return EditTexts(ExpressionsOf(table), func(expression string) (string, error) {
				text, err := stored.ParseExpression(expression)
				if err != nil {
					return "", err
				}
				qualify(d, text, before.Inside(table), isMoved)
				return text.String(), nil
			})
		})
	})
}
