package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// insertion holds what an INSERT knows about its target while it binds the rows.
type insertion struct {
	*assigner
	// positions are those of the columns that are given values.
	positions []int
	listed    bool
	override  pg.OverridingKind
	defaults  map[*catalog.Column]plan.Expr
}

func (b *binder) insert(parsed *pg.InsertStmt) lookup.Relation {
	defer b.names.EnterQuery()()
	table, alias := b.writable(parsed.Relation, catalog.Insert, "insert into")
	in := newInsertion(b.assignerFor(table), parsed.Cols, parsed.Override)
	input, given := b.insertSource(in, parsed.SelectStmt.GetSelectStmt())
	node := &plan.Insert{Table: table, Input: input, Values: in.wholeInsertedRow(given), Result: lookup.TableColumns(table, alias)}
	if parsed.OnConflictClause != nil {
		node.Conflict = in.onConflict(alias, parsed.OnConflictClause)
	}
	b.names.Level.Items = []*lookup.Item{lookup.ReturningItem(table, alias, &node.Result)}
	return b.returning(node, parsed.ReturningList)
}

func newInsertion(a *assigner, columns []*pg.Node, override pg.OverridingKind) *insertion {
	in := &insertion{assigner: a, listed: len(columns) > 0, override: override, defaults: map[*catalog.Column]plan.Expr{}}
	for _, node := range columns {
		target := node.GetResTarget()
		position := targetColumn(a.table, target)
		if len(target.Indirection) > 0 {
			fail.Unsupported(target.Location, "a subscript or field in the column list of INSERT")
		}
		if slices.Contains(in.positions, position) {
			fail.At(target.Location, sqlerr.DuplicateColumn, `column "%s" specified more than once`, target.Name)
		}
		in.positions = append(in.positions, position)
	}
	if !in.listed {
		in.positions = lookup.UpTo(len(a.table.Columns))
	}
	return in
}

// wholeInsertedRow puts the given values in their places, and defaults in the others.
func (in *insertion) wholeInsertedRow(given []plan.Expr) []plan.Expr {
	values := make([]plan.Expr, len(in.table.Columns))
	for i, e := range given {
		values[in.positions[i]] = e
	}
	for i, column := range in.table.Columns {
		if values[i] == nil {
			values[i] = in.defaultValue(column)
		}
	}
	return values
}

// insertValues binds one list of VALUES.
func (in *insertion) insertValues(nodes []*pg.Node) []plan.Expr {
	var row []plan.Expr
	var written []*pg.Node
	for _, node := range nodes {
		values := []plan.Expr{nil}
		if node.GetSetToDefault() == nil {
			values = in.scalars.ExpandedList([]*pg.Node{node})
		}
		row, written = append(row, values...), append(written, slices.Repeat([]*pg.Node{node}, len(values))...)
	}
	return in.insertRow(row, written)
}

// insertSource returns the rows to insert, and the value of each given column.
func (b *binder) insertSource(in *insertion, source *pg.SelectStmt) (plan.Node, []plan.Expr) {
	if source == nil {
		return plan.OneRow(), nil
	}
	if len(source.ValuesLists) == 0 || len(source.SortClause) > 0 || source.LimitCount != nil || source.LimitOffset != nil || source.WithClause != nil {
		result := b.selectStmt(source)
		return result.Node, in.insertRow(result.Exprs(), nil)
	}
	allows := lookup.AllowSets
	if len(source.ValuesLists) > 1 {
		allows = lookup.AllowNothing
	}
	defer b.names.Level.InClause("VALUES", allows)()
	rows := valuesRows(source.ValuesLists, func(nodes []*pg.Node) []plan.Expr { return in.insertValues(nodes) })
	if len(rows) == 1 {
		return addSets(plan.OneRow(), b.names.Level.Sets), rows[0]
	}
	values := &plan.Values{Rows: rows}
	for i, e := range rows[0] {
		values.Cols = append(values.Cols, plan.NewColumn(in.table.Columns[in.positions[i]].Name, e))
	}
	return values, lookup.Relation{Columns: lookup.OwnNames("", values.Cols)}.Exprs()
}

// insertRow casts a row, in place, for its columns; a nil entry is DEFAULT.
func (in *insertion) insertRow(row []plan.Expr, nodes []*pg.Node) []plan.Expr {
	if len(row) > len(in.positions) {
		fail.At(syntax.NoLocation, sqlerr.SyntaxError, "INSERT has more expressions than target columns")
	} else if len(row) < len(in.positions) && in.listed {
		fail.At(syntax.NoLocation, sqlerr.SyntaxError, "INSERT has more target columns than expressions")
	}
	for i, e := range row {
		column := in.table.Columns[in.positions[i]]
		switch {
		case e == nil || column.Identity != catalog.NoIdentity && in.override == pg.OverridingKind_OVERRIDING_USER_VALUE:
			if in.defaults[column] == nil {
				in.defaults[column] = in.defaultValue(column)
			}
			row[i] = in.defaults[column]
		case column.Generated || column.Identity == catalog.IdentityAlways && in.override != pg.OverridingKind_OVERRIDING_SYSTEM_VALUE:
			fail.At(syntax.NoLocation, sqlerr.GeneratedAlways, `cannot insert a non-DEFAULT value into column "%s"`, column.Name)
		default:
			location := syntax.NoLocation
			if nodes != nil && e.Type() != column.Type && e.Type() != types.Unknown {
				location = syntax.Locate(nodes[i])
			}
			row[i] = in.typer.Assign(e, column.Name, column.Type, column.Typmod, location)
		}
	}
	return row
}
