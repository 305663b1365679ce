package lookup

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// ColumnRef resolves a name to a column or a whole row, from the innermost query outward.
func (r *Resolver) ColumnRef(ref *pg.ColumnRef) plan.Expr {
	names := syntax.Names(ref.Fields)
	name, qualifier := names[len(names)-1], names[:len(names)-1]
	if len(qualifier) == 0 {
		for l := r.Level; l != nil; l = l.parent {
			if column, ok := l.FindColumn(name, ref.Location); ok {
				return r.ReadColumn(l, column, ref.Location)
			}
		}
		if l, item := r.findItem(names, ref.Location); item != nil {
			return r.wholeRow(l, item, ref.Location)
		}
		if r.Level.NoSubqueries && strings.HasPrefix(r.Level.Clause, "DEFAULT") {
			fail.At(ref.Location, sqlerr.FeatureNotSupported, "cannot use column reference in DEFAULT expression")
		}
		r.refuseSystemColumn(name, ref.Location)
		fail.At(ref.Location, sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
	}
	l, item := r.RequireItem(qualifier, ref.Location)
	if syntax.IsStar(ref) {
		return r.wholeRow(l, item, ref.Location)
	}
	column, ok := item.FindColumn(name, ref.Location)
	if !ok {
		r.refuseSystemColumn(name, ref.Location)
		fail.At(ref.Location, sqlerr.UndefinedColumn, "column %s.%s does not exist", item.Name, name)
	}
	return r.ReadColumn(l, column, ref.Location)
}

func (r *Resolver) refuseSystemColumn(name string, location int32) {
	isTable := func(item *Item) bool { return item.Table != nil && item.Table.Kind == catalog.KindTable }
	if slices.Contains([]string{"tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"}, name) && slices.ContainsFunc(r.Level.Items, isTable) {
		fail.Unsupported(location, "this use of the system column %s", name)
	}
}

// findItem looks up [[database.]schema.]table.
func (r *Resolver) findItem(qualifier []string, location int32) (*Level, *Item) {
	if len(qualifier) > 3 {
		fail.At(location, sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(qualifier, "."))
	}
	name := qualifier[len(qualifier)-1]
	var table *catalog.Relation
	if len(qualifier) > 1 {
		table = r.Scope.Find(qualifier[len(qualifier)-2], name)
		if table == nil {
			return nil, nil
		}
	}
	for l := r.Level; l != nil; l = l.parent {
		var found *Item
		for _, item := range l.Items {
			if item.Name != name || !l.sees(item) || table != nil && (item.Table == nil || item.Table.OID != table.OID) {
				continue
			}
			if found != nil {
				fail.At(location, sqlerr.AmbiguousAlias, `table reference "%s" is ambiguous`, name)
			}
			item.checkReach(location)
			found = item
		}
		if found != nil {
			return l, found
		}
	}
	return nil, nil
}

// RequireItem returns the FROM item that a qualifier means, and the query that has it.
func (r *Resolver) RequireItem(qualifier []string, location int32) (*Level, *Item) {
	if l, item := r.findItem(qualifier, location); item != nil {
		return l, item
	}
	name := qualifier[len(qualifier)-1]
	invalid := sqlerr.New(sqlerr.UndefinedTable, `invalid reference to FROM-clause entry for table "%s"`, name)
	for l := r.Level; l != nil; l = l.parent {
		for _, item := range l.Items {
			if item.Name == name {
				fail.OnError(location, invalid.WithHint(`There is an entry for table "%s", but it cannot be referenced from this part of the query.`, name))
			}
			if item.Table != nil && item.Table.Name == name {
				fail.OnError(location, invalid.WithHint(`Perhaps you meant to reference the table alias "%s".`, item.Name))
			}
		}
	}
	fail.At(location, sqlerr.UndefinedTable, `missing FROM-clause entry for table "%s"`, name)
	return nil, nil
}

// ReadColumn notes a mention of a column of l, and returns its expression.
func (r *Resolver) ReadColumn(l *Level, column Column, location int32) plan.Expr {
	r.budget.SpendOn(column.Expr)
	l.Uses.Columns++
	if l.Allows&AllowAggregates != 0 && l.inAggregate == 0 {
		if l.Mentions == nil {
			l.Mentions = map[plan.Expr]int32{}
		}
		if _, seen := l.Mentions[column.Expr]; !seen {
			l.Mentions[column.Expr] = location
		}
	}
	if item := column.From; item != nil {
		if !item.IsRead {
			// The target of a write needs no SELECT privilege until now.
			fail.OnError(syntax.NoLocation, r.Scope.Require(item.Table, catalog.Select))
			item.IsRead = true
		}
		r.noteUse(item.Table, column.Expr.(*plan.Column).Attnum)
	}
	return column.Expr
}

func (r *Resolver) wholeRow(l *Level, item *Item, location int32) plan.Expr {
	if item.IsScalar {
		return r.ReadColumn(l, item.Columns[0], location)
	}
	row := &plan.Special{Kind: plan.Row, Typ: types.Record}
	for _, column := range item.Columns {
		row.Names, row.Args = append(row.Names, column.Name), append(row.Args, r.ReadColumn(l, column, location))
	}
	return item.unlessPadded(row)
}
