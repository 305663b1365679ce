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

// writable resolves the target of a write; verb is as in "cannot insert into".
func (b *binder) writable(name *pg.RangeVar, privilege catalog.Privilege, verb string) (table *catalog.Relation, alias string) {
	table = b.names.ResolveTable(name, privilege)
	switch {
	case table.Rows != nil:
		fail.At(syntax.NoLocation, sqlerr.InsufficientPrivilege, "permission denied for %s %s", table.Kind, table.Name)
	case table.Kind == catalog.KindView:
		fail.OnError(syntax.NoLocation, sqlerr.New(sqlerr.FeatureNotSupported, `cannot %s view "%s"`, verb, table.Name).
			WithDetail("Writing through a view is not supported."))
	case table.Kind != catalog.KindTable:
		fail.At(syntax.NoLocation, sqlerr.WrongObjectType, `cannot change %s "%s"`, table.Kind, table.Name)
	}
	b.query.Writes = true
	return table, syntax.AliasOr(name.Alias, table.Name)
}

// changedRows is the target, the FROM or USING list and the WHERE clause of an UPDATE or DELETE.
type changedRows struct {
	scan    *plan.Scan
	target  plan.Target
	input   plan.Node
	recheck plan.Expr
	// redo is set if the list reads the target: it is the list and WHERE once more, for one
	// row of the target. twins has its column for each of the list's.
	redo  plan.Node
	twins map[*plan.Column]*plan.Column
	// lateral has what the list reads.
	lateral plan.ColumnSet
}

func (b *binder) changedRows(table *catalog.Relation, alias string, from []*pg.Node, where *pg.Node) changedRows {
	item := lookup.ScanItem(table, alias)
	b.names.Level.Items = []*lookup.Item{item}
	rows := changedRows{scan: item.Scan, target: lookup.TargetOf(item.Scan), lateral: plan.ColumnSet{}}
	joined := b.fromClause(item.Scan, from)
	if len(from) > 0 {
		rows.lateral.AddNodeReads(joined)
	}
	if rows.lateral.Intersects(plan.SetOf(item.Scan.Columns())) {
		items := b.names.Level.Items
		b.names.Level.Items = []*lookup.Item{item}
		again := b.fromClause(nil, from)
		rows.twins = map[*plan.Column]*plan.Column{}
		own := joined.Columns()[len(item.Scan.Columns()):]
		for i, twin := range again.Columns() {
			rows.twins[own[i]] = twin
		}
		rows.redo, b.names.Level.Items = b.where(again, where), items
	}
	rows.input, rows.recheck = b.where(joined, where), b.scalars.WhereCondition(where)
	return rows
}

// finalTarget returns the target, once it is known which columns SET and RETURNING read.
func (r changedRows) finalTarget(set []plan.Expr, returning lookup.Relation) plan.Target {
	r.target.Old = r.scan.Cols // which may have gained xmin
	if r.redo == nil {
		return r.target
	}
	exprs := returning.Exprs()
	if project, ok := returning.Node.(*plan.Project); ok {
		for _, item := range project.Items {
			exprs = append(exprs, item.Expr)
		}
	}
	reads := plan.Free(slices.DeleteFunc(append(exprs, set...), func(e plan.Expr) bool { return e == nil })...)
	target, redo, row := r.target, &plan.Redo{}, &plan.Special{Kind: plan.Row, Typ: types.Record}
	for _, column := range r.input.Columns()[len(target.Old)+1:] {
		switch twin := r.twins[column]; {
		case !reads[column]:
		case twin == nil: // a column that is added on demand, such as a ctid
			target.Pinned = positionsIn(r.lateral, target.Old)
			return target
		default:
			redo.Columns, row.Args, row.Names = append(redo.Columns, column), append(row.Args, twin), append(row.Names, column.Name)
		}
	}
	first := &plan.Limit{Input: r.redo, Count: plan.NewConst(types.Int8, types.Int(1))}
	redo.Row = &plan.Subquery{Kind: plan.ScalarSubquery, Root: first, Value: row, Typ: types.Record}
	target.Redo = redo
	return target
}

func (b *binder) update(parsed *pg.UpdateStmt) lookup.Relation {
	defer b.names.EnterQuery()()
	table, alias := b.writable(parsed.Relation, catalog.Update, "update")
	rows := b.changedRows(table, alias, parsed.FromClause, parsed.WhereClause)
	node := &plan.Update{Input: rows.input, Recheck: rows.recheck, Result: lookup.TableColumns(table, alias)}
	node.Set = b.assignerFor(table).setClause(rows.target.Old, parsed.TargetList)
	b.names.Level.Items[0] = lookup.ReturningItem(table, alias, &node.Result)
	result := b.returning(node, parsed.ReturningList)
	node.Target = rows.finalTarget(node.Set, result)
	return result
}

func (b *binder) delete(parsed *pg.DeleteStmt) lookup.Relation {
	defer b.names.EnterQuery()()
	table, alias := b.writable(parsed.Relation, catalog.Delete, "delete from")
	rows := b.changedRows(table, alias, parsed.UsingClause, parsed.WhereClause)
	node := &plan.Delete{Input: rows.input, Recheck: rows.recheck, Result: lookup.TableColumns(table, alias)}
	b.names.Level.Items[0] = lookup.ReturningItem(table, alias, &node.Result)
	result := b.returning(node, parsed.ReturningList)
	node.Target = rows.finalTarget(nil, result)
	return result
}

func (b *binder) returning(node plan.Node, list []*pg.Node) lookup.Relation {
	defer b.names.Level.InClause("RETURNING", lookup.AllowNothing)()
	return b.materialize(lookup.Relation{Node: node, Columns: b.scalars.TargetList(list)})
}
