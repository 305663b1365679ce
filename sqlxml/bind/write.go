package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// writable resolves the target of a write; verb is as in "cannot insert into".
func (b *binder) writable(name *pg.RangeVar, privilege catalog.Privilege, verb string) (table *catalog.Relation, alias string) {
	table = b.resolveTable(name, privilege)
	switch {
	case table.Rows != nil:
		b.fail(syntax.NoLocation, sqlerr.InsufficientPrivilege, "permission denied for %s %s", table.Kind, table.Name)
	case table.Kind == catalog.KindView:
		b.check(syntax.NoLocation, sqlerr.New(sqlerr.FeatureNotSupported, `cannot %s view "%s"`, verb, table.Name).
			WithDetail("Writing through a view is not supported."))
	case table.Kind != catalog.KindTable:
		b.fail(syntax.NoLocation, sqlerr.WrongObjectType, `cannot change %s "%s"`, table.Kind, table.Name)
	}
	b.query.Writes = true
	return table, syntax.AliasOr(name.Alias, table.Name)
}

func (b *binder) targetColumn(table *catalog.Relation, target *pg.ResTarget) int {
	_, position := table.ColumnNamed(target.Name)
	if position < 0 {
		b.fail(target.Location, sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, target.Name, table.Name)
	}
	return position
}

// assign casts a value for a column.
func (b *binder) assign(e plan.Expr, name string, typ *types.Type, typmod, location int32) plan.Expr {
	if e = b.parsedIfXML(e, typ); e.Type() != typ && builtin.FindCast(e.Type(), typ, builtin.Assignment) == nil {
		b.check(location, sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" is of type %s but expression is of type %s`, name, typ, e.Type()).
			WithHint("You will need to rewrite or cast the expression."))
	}
	return b.coerce(e, typ, typmod, builtin.Assignment, location)
}

func (b *binder) defaultValue(column *catalog.Column) plan.Expr {
	e := nullOf(column.Type)
	switch {
	case column.Identity != catalog.NoIdentity:
		e = b.function("nextval", syntax.NoLocation, plan.NewConst(types.Regclass, types.Int(int64(column.Sequence))))
	case column.Default != "" && !column.Generated:
		var err error
		e, _, err = b.env.BindScalar(column.Default, nil, column.Type, column.Typmod, "DEFAULT expressions")
		b.check(syntax.NoLocation, err)
	}
	return b.assign(e, column.Name, column.Type, column.Typmod, syntax.NoLocation)
}

// setClause returns the new value of each column of table, or nil where it is kept.
func (b *binder) setClause(table *catalog.Relation, old []*plan.Column, list []*pg.Node) []plan.Expr {
	defer b.in("UPDATE", 0)()
	b.checkChain(len(list), "assignments")
	values := make([]plan.Expr, len(table.Columns))
	for _, node := range list {
		target := node.GetResTarget()
		position := b.targetColumn(table, target)
		column := table.Columns[position]
		e := b.setSource(target.Val)
		switch {
		case e != nil && (column.Generated || column.Identity == catalog.IdentityAlways):
			b.fail(syntax.NoLocation, sqlerr.GeneratedAlways, `column "%s" can only be updated to DEFAULT`, column.Name)
		case len(target.Indirection) > 0:
			if values[position] == nil {
				values[position] = old[position]
			}
			values[position] = b.setElement(values[position], column, target, e)
		case values[position] != nil:
			b.fail(syntax.NoLocation, sqlerr.SyntaxError, `multiple assignments to same column "%s"`, column.Name)
		case e == nil:
			values[position] = b.defaultValue(column)
		default:
			values[position] = b.assign(e, column.Name, column.Type, column.Typmod, syntax.Locate(target.Val))
		}
	}
	return values
}

// setSource binds the right side of an assignment; DEFAULT gives nil.
func (b *binder) setSource(node *pg.Node) plan.Expr {
	if multiple := node.GetMultiAssignRef(); multiple != nil {
		count := func(found int) {
			if found != int(multiple.Ncolumns) {
				b.fail(syntax.Locate(multiple.Source), sqlerr.SyntaxError, "number of columns does not match number of values")
			}
		}
		if link := multiple.Source.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
			result := b.subquery(link)
			count(len(result.columns))
			if plan.NodeIsVolatile(result.node) {
				b.unsupported(link.Location, "a volatile subquery as the source of several columns")
			}
			value := result.columns[multiple.Colno-1].expr
			return &plan.Subquery{Kind: plan.ScalarSubquery, Root: result.node, Value: value, Typ: value.Type()}
		}
		row := multiple.Source.GetRowExpr()
		if row == nil {
			b.fail(syntax.Locate(multiple.Source), sqlerr.FeatureNotSupported, "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression")
		}
		if slices.ContainsFunc(row.Args, func(arg *pg.Node) bool { return syntax.IsStar(arg.GetColumnRef()) }) {
			values := b.expandedList(row.Args)
			count(len(values))
			return values[multiple.Colno-1]
		}
		count(len(row.Args))
		node = row.Args[multiple.Colno-1]
	}
	if node.GetSetToDefault() != nil {
		return nil
	}
	return b.expr(node)
}

func (b *binder) setElement(array plan.Expr, column *catalog.Column, target *pg.ResTarget, value plan.Expr) plan.Expr {
	if value == nil || !column.Type.IsArray() ||
		slices.ContainsFunc(target.Indirection, func(step *pg.Node) bool { return step.GetAIndices() == nil || step.GetAIndices().IsSlice }) {
		b.unsupported(target.Location, "assignment to a part of a column, other than a value to an array element,")
	}
	value = b.assign(value, column.Name, column.Type.Elem, column.Typmod, syntax.Locate(target.Val))
	e := &plan.Special{Kind: plan.SetElement, Args: []plan.Expr{array, value}, Typ: column.Type}
	for _, step := range target.Indirection {
		e.Args = append(e.Args, b.arrayIndex(step.GetAIndices().Uidx, 0))
	}
	return e
}

// targetOf makes a scan yield the ids of its rows.
func targetOf(scan *plan.Scan) plan.Target {
	if scan.RowID == nil {
		scan.RowID = &plan.Column{Relation: scan.Alias, Name: "rowid", Typ: types.Int8, Typmod: plan.NoTypmod}
	}
	return plan.Target{Table: scan.Table, RowID: scan.RowID, Old: scan.Cols}
}

// changedRows is the target, the FROM or USING list and the WHERE clause of an UPDATE or DELETE.
type changedRows struct {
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
	item := b.scanItem(table, alias)
	b.level.items = []*rangeItem{item}
	rows := changedRows{target: targetOf(item.scan), lateral: plan.ColumnSet{}}
	joined := b.fromClause(item.scan, from)
	if len(from) > 0 {
		rows.lateral.AddNodeReads(joined)
	}
	if rows.lateral.Intersects(plan.SetOf(item.scan.Columns())) {
		items := b.level.items
		b.level.items = []*rangeItem{item}
		again := b.fromClause(nil, from)
		rows.twins = map[*plan.Column]*plan.Column{}
		own := joined.Columns()[len(item.scan.Columns()):]
		for i, twin := range again.Columns() {
			rows.twins[own[i]] = twin
		}
		rows.redo, b.level.items = b.where(again, where), items
	}
	rows.input, rows.recheck = b.where(joined, where), b.whereCondition(where)
	return rows
}

// finalTarget returns the target, once it is known which columns SET and RETURNING read.
func (r changedRows) finalTarget(set []plan.Expr, returning relation) plan.Target {
	if r.redo == nil {
		return r.target
	}
	exprs := returning.exprs()
	if project, ok := returning.node.(*plan.Project); ok {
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

func (b *binder) update(parsed *pg.UpdateStmt) relation {
	defer b.enter()()
	table, alias := b.writable(parsed.Relation, catalog.Update, "update")
	rows := b.changedRows(table, alias, parsed.FromClause, parsed.WhereClause)
	node := &plan.Update{Input: rows.input, Recheck: rows.recheck, Result: tableColumns(table, alias)}
	node.Set = b.setClause(table, rows.target.Old, parsed.TargetList)
	b.level.items[0] = b.tableItem(table, alias, node.Result)
	result := b.returning(node, parsed.ReturningList)
	node.Target = rows.finalTarget(node.Set, result)
	return result
}

func (b *binder) delete(parsed *pg.DeleteStmt) relation {
	defer b.enter()()
	table, alias := b.writable(parsed.Relation, catalog.Delete, "delete from")
	rows := b.changedRows(table, alias, parsed.UsingClause, parsed.WhereClause)
	node := &plan.Delete{Input: rows.input, Recheck: rows.recheck, Result: tableColumns(table, alias)}
	b.level.items[0] = b.tableItem(table, alias, node.Result)
	result := b.returning(node, parsed.ReturningList)
	node.Target = rows.finalTarget(nil, result)
	return result
}

func (b *binder) returning(node plan.Node, list []*pg.Node) relation {
	defer b.in("RETURNING", 0)()
	return b.materialize(relation{node, b.targetList(list)})
}
