package ddl

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/stored"
)

// Stored SQL names relations with their schemas and columns without their tables, and
// its literals mean one thing. This file makes it so, and keeps it so through renames.

func quoteLiteral(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// storable returns an expression over a table in the form that the catalog keeps.
// column is the one that it fills, or nil.
func (d *Statement) storable(expression string, table *catalog.Relation, column *catalog.Column) (string, error) {
	text, err := d.settle(stored.ParseExpression, expression, table, column)
	if err != nil {
		return "", err
	}
	// A whole row is written as the table's name, and its columns may change.
	wholeRow := text.MayRead(nil)
	for _, mention := range text.Columns {
		known, _ := table.ColumnNamed(mention.Name)
		wholeRow = wholeRow || known == nil
		text.Replace(mention.Span, types.QuoteIdentifier(mention.Name))
	}
	if wholeRow {
		return "", sqlerr.Unsupported("a whole row in a table's definition")
	}
	return text.String(), nil
}

func (d *Statement) storableQuery(query string) (string, error) {
	text, err := d.settle(stored.ParseQuery, query, nil, nil)
	if err != nil {
		return "", err
	}
	return text.String(), nil
}

// settle fixes a text's literals and qualifies its relations.
func (d *Statement) settle(parse func(string) (*stored.SQL, error), sql string, table *catalog.Relation, column *catalog.Column) (*stored.SQL, error) {
	text, err := parse(sql)
	if err == nil {
		err = text.FixLiterals(d.env(), table, column)
	}
	if err == nil {
		text, err = parse(text.String())
	}
	if err != nil {
		return nil, withoutPosition(err)
	}
	scope := d.scope()
	for _, mention := range text.Regclasses {
		if named := mention.Find(scope); named != nil {
			if err := d.dependOn(holder(named)); err != nil {
				return nil, err
			}
		}
	}
	d.qualify(text, scope, func(*catalog.Relation) bool { return true })
	return text, nil
}

// qualify gives their present, full names to the chosen relations that a text means in a scope.
func (d *Statement) qualify(text *stored.SQL, scope *catalog.Scope, chosen func(*catalog.Relation) bool) {
	present := func(meant *catalog.Relation) *catalog.Relation {
		if meant == nil || !chosen(meant) {
			return nil
		}
		return d.Txn.LatestCatalog().Relation(meant.OID)
	}
	for _, mention := range text.Relations {
		if relation := present(scope.Find(mention.Schema, mention.Name)); relation != nil && relation.Name == mention.Name {
			text.Replace(mention.Span, d.qualified(relation))
		} else if relation != nil {
			text.Replace(mention.Span, d.qualified(relation)+aliasFor(mention))
		}
	}
	for _, mention := range text.Regclasses {
		if relation := present(mention.Find(scope)); relation != nil {
			text.Replace(mention.Span, quoteLiteral(d.qualified(relation)))
		}
	}
}

// followingNames runs a change of the names or schemas of some relations, and
// edits the views, defaults and checks that name them.
func (d *Statement) followingNames(moved []*catalog.Relation, change func()) error {
	before := d.scope()
	isMoved := func(r *catalog.Relation) bool {
		return slices.ContainsFunc(moved, func(m *catalog.Relation) bool { return m.OID == r.OID })
	}
	users := d.relationsWhere(func(r *catalog.Relation) bool {
		return slices.ContainsFunc(moved, func(m *catalog.Relation) bool {
			return reads(r, m.OID, 0) || quotes(before, r, before.Relation(m.OID))
		})
	})
	change()
	return each(users, func(user *catalog.Relation) error {
		if user.View != nil {
			return d.editView(user.OID, before, func(text *stored.SQL, scope *catalog.Scope) { d.qualify(text, scope, isMoved) })
		}
		return d.change(user.OID, func(table *catalog.Relation) error {
			return editTexts(expressionsOf(table), func(expression string) (string, error) {
				text, err := stored.ParseExpression(expression)
				if err != nil {
					return "", err
				}
				d.qualify(text, before.Inside(table), isMoved)
				return text.String(), nil
			})
		})
	})
}

// quotes reports whether a view's query, or a table's default or check, has target's name in a string.
func quotes(scope *catalog.Scope, owner, target *catalog.Relation) bool {
	if owner.View != nil {
		return textQuotes(scope, owner, owner.View.Definition, target)
	}
	return slices.ContainsFunc(expressionsOf(owner), func(sql *string) bool { return textQuotes(scope, owner, *sql, target) })
}

func textQuotes(scope *catalog.Scope, owner *catalog.Relation, sql string, target *catalog.Relation) bool {
	// Most texts need no parsing, since qualify has one way to end the string.
	return strings.Contains(sql, quoteLiteral("." + types.QuoteIdentifier(target.Name))[1:]) &&
		slices.ContainsFunc(stored.QuotedRelations(scope, owner, sql), func(r *catalog.Relation) bool { return r.OID == target.OID })
}

// expressionsOf points at a table's defaults and checks, some of which are empty.
func expressionsOf(table *catalog.Relation) []*string {
	var texts []*string
	for _, column := range table.Columns {
		texts = append(texts, &column.Default)
	}
	for _, constraint := range table.Constraints {
		texts = append(texts, &constraint.Check)
	}
	return texts
}

// editTexts passes each text that is not empty through edit.
func editTexts(texts []*string, edit func(string) (string, error)) error {
	return each(texts, func(text *string) (err error) {
		if *text != "" {
			*text, err = edit(*text)
		}
		return err
	})
}
