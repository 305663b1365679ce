package sqltext

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/stored"
)

// Stored SQL names relations with their schemas and columns without their tables, and
// its literals mean one thing. This file makes it so, and keeps it so through renames.

// QuoteLiteral spells a text as an SQL string.
func QuoteLiteral(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// StorableExpression returns an expression over a table in the form that the catalog keeps.
// column is the one that it fills, or nil.
func StorableExpression(d *draft.Editor, expression string, table *catalog.Relation, column *catalog.Column) (string, error) {
	text, err := pinMeaning(d, stored.ParseExpression, expression, table, column)
	if err != nil {
		return "", err
	}
	// A whole row is written as the table's name, and its columns may change.
	wholeRow := text.MayRead(nil)
	for _, mention := range text.Columns {
		known, _ := table.ColumnNamed(mention.Name)
		wholeRow = wholeRow || known == nil
		text.Replace(mention.Span, lexical.QuoteIdentifier(mention.Name))
	}
	if wholeRow {
		return "", sqlerr.Unsupported("a whole row in a table's definition")
	}
	return text.String(), nil
}

// StorableQuery returns a view's query in the form that the catalog keeps.
func StorableQuery(d *draft.Editor, query string) (string, error) {
	text, err := pinMeaning(d, stored.ParseQuery, query, nil, nil)
	if err != nil {
		return "", err
	}
	return text.String(), nil
}

// pinMeaning fixes a text's literals and qualifies its relations.
func pinMeaning(d *draft.Editor, parse func(string) (*stored.SQL, error), sql string, table *catalog.Relation, column *catalog.Column) (*stored.SQL, error) {
	text, err := parse(sql)
	if err == nil {
		err = text.FixLiterals(d.Env(), table, column)
	}
	if err == nil {
		text, err = parse(text.String())
	}
	if err != nil {
		return nil, draft.WithoutPosition(err)
	}
	scope := d.Scope()
	for _, mention := range text.Regclasses {
		if named := mention.Find(scope); named != nil {
			if err := d.DependOn(draft.DefiningOID(named)); err != nil {
				return nil, err
			}
		}
	}
	for _, mention := range text.Functions {
		if extension := extensionOf(d, mention.Name); extension != nil {
			if err := d.DependOn(extension.OID); err != nil {
				return nil, err
			}
		}
	}
	qualify(d, text, scope, func(*catalog.Relation) bool { return true })
	return text, nil
}

// qualify gives their present, full names to the chosen relations that a text means in a scope.
func qualify(d *draft.Editor, text *stored.SQL, scope *catalog.Scope, chosen func(*catalog.Relation) bool) {
	present := func(meant *catalog.Relation) *catalog.Relation {
		if meant == nil || !chosen(meant) {
			return nil
		}
		return d.Txn.LatestCatalog().Relation(meant.OID)
	}
	qualifyCalls(d, text)
	for _, mention := range text.Relations {
		if relation := present(scope.Find(mention.Schema, mention.Name)); relation != nil && relation.Name == mention.Name {
			text.Replace(mention.Span, d.QualifiedName(relation))
		} else if relation != nil {
			text.Replace(mention.Span, d.QualifiedName(relation)+aliasFor(mention))
		}
	}
	for _, mention := range text.Regclasses {
		if relation := present(mention.Find(scope)); relation != nil {
			text.Replace(mention.Span, QuoteLiteral(d.QualifiedName(relation)))
		}
	}
}

// qualifyCalls gives the calls of extensions' functions the schemas that those are in now.
func qualifyCalls(d *draft.Editor, text *stored.SQL) {
	for _, mention := range text.Functions {
		if extension := extensionOf(d, mention.Name); extension != nil {
			text.Replace(mention.Span, lexical.QuoteIdentifier(d.Scope().Schema(extension.Schema).Name)+"."+mention.Name)
		}
	}
}

// extensionOf returns the installed extension that a function is of, or nil.
func extensionOf(d *draft.Editor, function string) *catalog.Extension {
	env := d.Env()
	if overloads := env.Functions.Named(function); len(overloads) > 0 {
		return env.Scope.ExtensionNamed(overloads[0].Extension)
	}
	return nil
}

// Calls reports whether one SQL text of owner calls a function of an extension.
func Calls(d *draft.Editor, owner *catalog.Relation, sql string, extension *catalog.Extension) bool {
	return slices.ContainsFunc(stored.CalledFunctions(owner, sql), func(name string) bool {
		of := extensionOf(d, name)
		return of != nil && of.OID == extension.OID
	})
}

// HasText reports whether a view's query, or one of a table's defaults and checks, passes a test.
func HasText(owner *catalog.Relation, passes func(owner *catalog.Relation, text string) bool) bool {
	if owner.View != nil {
		return passes(owner, owner.View.Definition)
	}
	return slices.ContainsFunc(ExpressionsOf(owner), func(sql *string) bool { return passes(owner, *sql) })
}

// TextQuotes reports whether one SQL text of owner names target in a string.
func TextQuotes(scope *catalog.Scope, owner *catalog.Relation, sql string, target *catalog.Relation) bool {
	// Most texts need no parsing, since qualify has one way to end the string.
	return strings.Contains(sql, QuoteLiteral("." + lexical.QuoteIdentifier(target.Name))[1:]) &&
		slices.ContainsFunc(stored.QuotedRelations(scope, owner, sql), func(r *catalog.Relation) bool { return r.OID == target.OID })
}

// ExpressionsOf points at a table's defaults and checks, some of which are empty.
func ExpressionsOf(table *catalog.Relation) []*string {
	var texts []*string
	for _, column := range table.Columns {
		texts = append(texts, &column.Default)
	}
	for _, constraint := range table.Constraints {
		texts = append(texts, &constraint.Check)
	}
	return texts
}

// EditTexts passes each text that is not empty through edit.
func EditTexts(texts []*string, edit func(string) (string, error)) error {
	return draft.Each(texts, func(text *string) (err error) {
		if *text != "" {
			*text, err = edit(*text)
		}
		return err
	})
}

// aliasFor keeps the name by which a query knows a relation.
func aliasFor(mention stored.RelationMention) string {
	if mention.Aliased {
		return ""
	}
	return " " + lexical.QuoteIdentifier(mention.Name)
}
