package ddl

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/settings"
	"xpg/internal/types"
	"xpg/sqlxml"
)

// Stored SQL names relations with their schemas and columns without their
// tables. This file makes it so, and keeps it so through renames.

func quoteLiteral(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// sequenceNamed resolves the name in a call such as nextval('s'), or returns nil.
func sequenceNamed(scope *catalog.Scope, name string) *catalog.Relation {
	switch words, _ := settings.SplitNames(name, '.'); len(words) {
	case 1:
		return scope.Find("", words[0])
	case 2, 3:
		return scope.Find(words[len(words)-2], words[len(words)-1])
	}
	return nil
}

// storable returns an expression over one table in the form that the catalog keeps.
func (d *Statement) storable(expression string) (string, error) {
	text, err := sqlxml.ParseStoredExpression(expression)
	if err != nil {
		return "", err
	}
	for _, column := range text.Columns {
		text.Replace(column.Span, types.QuoteIdentifier(column.Name))
	}
	scope := d.scope()
	for _, mention := range text.Sequences {
		if sequence := sequenceNamed(scope, mention.Name); sequence != nil {
			if err := d.dependOn(sequence.OID); err != nil {
				return "", err
			}
		}
	}
	d.qualify(text, scope, func(*catalog.Relation) bool { return true })
	return text.String(), nil
}

func (d *Statement) storableQuery(query string) (string, error) {
	text, err := sqlxml.ParseStoredQuery(query)
	if err != nil {
		return "", err
	}
	d.qualify(text, d.scope(), func(*catalog.Relation) bool { return true })
	return text.String(), nil
}

// qualify gives their present, full names to the chosen relations that a text means in a scope.
func (d *Statement) qualify(text *sqlxml.StoredSQL, scope *catalog.Scope, chosen func(*catalog.Relation) bool) {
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
	for _, mention := range text.Sequences {
		if sequence := present(sequenceNamed(scope, mention.Name)); sequence != nil {
			text.Replace(mention.Span, quoteLiteral(d.qualified(sequence)))
		}
	}
}

// followingNames runs a change of the names or schemas of some relations, and
// edits the views and defaults that name them.
func (d *Statement) followingNames(moved []*catalog.Relation, change func()) error {
	before := d.scope()
	isMoved := func(r *catalog.Relation) bool {
		return slices.ContainsFunc(moved, func(m *catalog.Relation) bool { return m.OID == r.OID })
	}
	users := d.relationsWhere(func(r *catalog.Relation) bool {
		if r.View != nil {
			return strings.Contains(r.View.Definition, "val(") ||
				slices.ContainsFunc(r.View.Uses, func(use catalog.Use) bool { return isMoved(&catalog.Relation{OID: use.Relation}) })
		}
		return slices.ContainsFunc(r.Columns, func(c *catalog.Column) bool { return slices.ContainsFunc(sequencesOf(before, r, c), isMoved) })
	})
	change()
	return each(users, func(user *catalog.Relation) error {
		if user.View != nil {
			return d.editView(user.OID, before, func(text *sqlxml.StoredSQL, scope *catalog.Scope) { d.qualify(text, scope, isMoved) })
		}
		return d.change(user.OID, func(table *catalog.Relation) error {
			return editTexts(defaultsOf(table), func(expression string) (string, error) {
				text, err := sqlxml.ParseStoredExpression(expression)
				if err != nil {
					return "", err
				}
				d.qualify(text, tableScope(before, table), isMoved)
				return text.String(), nil
			})
		})
	})
}

// tableScope makes pg_temp mean a temporary table's own schema.
func tableScope(outer *catalog.Scope, table *catalog.Relation) *catalog.Scope {
	scope := *outer
	if table.Temporary {
		scope.Temp = table.Schema
	}
	return &scope
}

// sequencesOf lists the sequences that a column's default names.
func sequencesOf(scope *catalog.Scope, table *catalog.Relation, column *catalog.Column) []*catalog.Relation {
	if !strings.Contains(strings.ToLower(column.Default), "val") {
		return nil
	}
	var sequences []*catalog.Relation
	if text, err := sqlxml.ParseStoredExpression(column.Default); err == nil {
		for _, mention := range text.Sequences {
			if sequence := sequenceNamed(tableScope(scope, table), mention.Name); sequence != nil {
				sequences = append(sequences, sequence)
			}
		}
	}
	return sequences
}

func defaultsOf(table *catalog.Relation) []*string {
	var texts []*string
	for _, column := range table.Columns {
		texts = append(texts, &column.Default)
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
