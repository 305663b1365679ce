// Package portable works out the definitions that PostgreSQL can restore, so that
// pg_dump brings every row across. It changes nothing, and keeps no state.
package portable

import (
	"fmt"
	"slices"

	"xpg/catalog"
	"xpg/internal/lexical"
	"xpg/internal/types"
	"xpg/sqlxml/stored"
)

// Source answers what the definitions alone do not tell.
type Source interface {
	// ViewNeeds also reports whether a view's own text needs something that PostgreSQL lacks.
	ViewNeeds(view *catalog.Relation) (keys []catalog.OID, onlyXPG bool)
	// Unreadable says why PostgreSQL would refuse a document of an xml column, or returns "".
	Unreadable(table *catalog.Relation, column *catalog.Column) (reason string, err error)
}

// Catalog returns c without what only xpg has, and a sentence for each change.
func Catalog(c *catalog.Catalog, source Source) (_ *catalog.Catalog, changes []string, err error) {
	p := &pruner{catalog: c, source: source, asText: map[columnID]bool{}, brokenViews: map[catalog.OID]bool{}}
	var tables, views []*catalog.Relation
	for _, r := range c.Relations() {
		if r.OID < catalog.FirstUserOID || r.Temporary {
			continue
		}
		if r.View != nil {
			views = append(views, r)
		}
		if r.Kind == catalog.KindTable {
			table := r.Clone()
			if err := p.retypeColumns(table); err != nil {
				return nil, nil, err
			}
			p.pruneTable(table)
			tables = append(tables, table)
		}
	}
	var put []catalog.Object
	for _, table := range tables {
		if table.View != nil && p.isBroken(table) {
			p.note("materialized view %s becomes a table", c.QualifiedName(table))
			table.View = nil
		}
		put = append(put, table)
	}
	var dropped []catalog.OID
	for _, view := range views {
		if view.Kind == catalog.KindView && p.isBroken(view) {
			p.note("view %s is left out", c.QualifiedName(view))
			dropped = append(dropped, view.OID)
		}
	}
	return c.With(put, dropped), p.changes, nil
}

type columnID struct {
	table  catalog.OID
	number int16
}

type pruner struct {
	catalog *catalog.Catalog
	source  Source
	changes []string
	// asText has the xml columns that have become text.
	asText      map[columnID]bool
	brokenViews map[catalog.OID]bool
}

func (p *pruner) note(format string, args ...any) {
	p.changes = append(p.changes, fmt.Sprintf(format, args...))
}

func (p *pruner) columnName(table *catalog.Relation, column *catalog.Column) string {
	return p.catalog.QualifiedName(table) + "." + lexical.QuoteIdentifier(column.Name)
}

// retypeColumns makes text of the xml that PostgreSQL would refuse, and its table with it.
func (p *pruner) retypeColumns(table *catalog.Relation) error {
	for _, column := range table.Columns {
		if column.Store == 0 {
			continue
		}
		reason, err := p.source.Unreadable(table, column)
		if err != nil {
			return err
		}
		if reason != "" {
			p.note("column %s becomes text: %s", p.columnName(table, column), reason)
			column.Type, p.asText[columnID{table.OID, column.Number}] = types.TextType, true
		}
	}
	return nil
}

func (p *pruner) pruneTable(table *catalog.Relation) {
	for _, column := range table.Columns {
		if column.Default == "" || !p.asText[columnID{table.OID, column.Number}] && !p.fails(table, column.Default) {
			continue
		}
		if column.Generated {
			p.note("generated column %s becomes a plain one, with its values", p.columnName(table, column))
		} else {
			p.note("the default of column %s is left out", p.columnName(table, column))
		}
		column.Default, column.DefaultOID, column.Generated = "", 0, false
	}
	table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool {
		fails := p.fails(table, c.Check)
		if fails {
			p.note("constraint %s of %s is left out", lexical.QuoteIdentifier(c.Name), p.catalog.QualifiedName(table))
		}
		return fails
	})
	table.Indexes = slices.DeleteFunc(table.Indexes, func(index *catalog.Index) bool {
		fails := index.IsWords() || p.fails(table, index.Predicate) ||
			slices.ContainsFunc(index.Keys, func(key catalog.IndexKey) bool { return p.fails(table, key.Expression) })
		if fails {
			p.note("index %s of %s is left out", lexical.QuoteIdentifier(index.Name), p.catalog.QualifiedName(table))
		}
		return fails
	})
}

// fails reports whether PostgreSQL could not compute an expression over a table. "" is none.
func (p *pruner) fails(table *catalog.Relation, expression string) bool {
	if expression == "" {
		return false
	}
	parsed, err := stored.ParseExpression(expression)
	return err != nil || parsed.OnlyXPG() || slices.ContainsFunc(parsed.Columns, func(mention stored.ColumnMention) bool {
		column, _ := table.ColumnNamed(mention.Name)
		return column != nil && p.asText[columnID{table.OID, column.Number}]
	})
}

// isBroken reports whether PostgreSQL could not run a view's query. A materialized
// view that it reads is there in any case.
func (p *pruner) isBroken(view *catalog.Relation) bool {
	broken, known := p.brokenViews[view.OID]
	if known {
		return broken
	}
	_, broken = p.source.ViewNeeds(view)
	for _, column := range view.Columns {
		broken = broken || p.asText[columnID{view.OID, column.Number}]
	}
	for _, use := range view.View.Uses {
		if used := p.catalog.Relation(use.Relation); used != nil && used.Kind == catalog.KindView && used.View != nil {
			broken = broken || p.isBroken(used)
		}
		for _, number := range use.Columns {
			broken = broken || p.asText[columnID{use.Relation, number}]
		}
	}
	p.brokenViews[view.OID] = broken
	return broken
}
