package sqlxml

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// writable resolves the target of a write; verb is as in "cannot insert into".
func (b *binder) writable(name *pg.RangeVar, privilege catalog.Privilege, verb string) (table *catalog.Relation, alias string) {
	table = b.resolveTable(name, privilege)
	switch {
	case table.Rows != nil:
		b.fail(noLocation, sqlerr.InsufficientPrivilege, "permission denied for %s %s", table.Kind, table.Name)
	case table.Kind == catalog.KindView:
		b.check(noLocation, sqlerr.New(sqlerr.FeatureNotSupported, `cannot %s view "%s"`, verb, table.Name).
			WithDetail("Writing through a view is not supported."))
	case table.Kind != catalog.KindTable:
		b.fail(noLocation, sqlerr.WrongObjectType, `cannot change %s "%s"`, table.Kind, table.Name)
	}
	b.query.Writes = true
	return table, aliasOr(name.Alias, table.Name)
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
		e = b.function("nextval", noLocation, plan.NewConst(types.Regclass, types.Int(int64(column.Sequence))))
	case column.Default != "" && !column.Generated:
		var err error
		e, _, err = b.env.BindScalar(column.Default, nil, column.Type, column.Typmod, "DEFAULT expressions")
		b.check(noLocation, err)
	}
	return b.assign(e, column.Name, column.Type, column.Typmod, noLocation)
}

// insertion holds what an INSERT knows about its target while it binds the rows.
type insertion struct {
	table *catalog.Relation
	// positions are those of the columns that are given values.
	positions []int
	listed    bool
	override  pg.OverridingKind
	defaults  map[*catalog.Column]plan.Expr
}

func (b *binder) insert(syntax *pg.InsertStmt) relation {
	defer b.enter()()
	table, alias := b.writable(syntax.Relation, catalog.Insert, "insert into")
	in := b.newInsertion(table, syntax.Cols, syntax.Override)
	input, given := b.insertSource(in, syntax.SelectStmt.GetSelectStmt())
	node := &plan.Insert{Table: table, Input: input, Values: b.wholeInsertedRow(in, given), Result: tableColumns(table, alias)}
	if syntax.OnConflictClause != nil {
		node.Conflict = b.onConflict(table, alias, syntax.OnConflictClause)
	}
	b.level.items = []*rangeItem{b.tableItem(table, alias, node.Result)}
	return b.returning(node, syntax.ReturningList)
}

func (b *binder) newInsertion(table *catalog.Relation, columns []*pg.Node, override pg.OverridingKind) *insertion {
	in := &insertion{table: table, listed: len(columns) > 0, override: override, defaults: map[*catalog.Column]plan.Expr{}}
	for _, node := range columns {
		target := node.GetResTarget()
		position := b.targetColumn(table, target)
		if len(target.Indirection) > 0 {
			b.unsupported(target.Location, "a subscript or field in the column list of INSERT")
		}
		if slices.Contains(in.positions, position) {
			b.fail(target.Location, sqlerr.DuplicateColumn, `column "%s" specified more than once`, target.Name)
		}
		in.positions = append(in.positions, position)
	}
	if !in.listed {
		in.positions = upTo(len(table.Columns))
	}
	return in
}

// wholeInsertedRow puts the given values in their places, and defaults in the others.
func (b *binder) wholeInsertedRow(in *insertion, given []plan.Expr) []plan.Expr {
	values := make([]plan.Expr, len(in.table.Columns))
	for i, e := range given {
		values[in.positions[i]] = e
	}
	for i, column := range in.table.Columns {
		if values[i] == nil {
			values[i] = b.defaultValue(column)
		}
	}
	return values
}

// insertValues binds one list of VALUES.
func (b *binder) insertValues(in *insertion, nodes []*pg.Node) []plan.Expr {
	var row []plan.Expr
	var written []*pg.Node
	for _, node := range nodes {
		values := []plan.Expr{nil}
		if node.GetSetToDefault() == nil {
			values = b.expandedList([]*pg.Node{node})
		}
		row, written = append(row, values...), append(written, slices.Repeat([]*pg.Node{node}, len(values))...)
	}
	return b.insertRow(in, row, written)
}

// insertSource returns the rows to insert, and the value of each given column.
func (b *binder) insertSource(in *insertion, source *pg.SelectStmt) (plan.Node, []plan.Expr) {
	if source == nil {
		return plan.OneRow(), nil
	}
	if len(source.ValuesLists) == 0 || len(source.SortClause) > 0 || source.LimitCount != nil || source.LimitOffset != nil || source.WithClause != nil {
		result := b.selectStmt(source)
		return result.node, b.insertRow(in, result.exprs(), nil)
	}
	allows := allowSets
	if len(source.ValuesLists) > 1 {
		allows = 0
	}
	defer b.in("VALUES", allows)()
	rows := b.valuesRows(source.ValuesLists, func(nodes []*pg.Node) []plan.Expr { return b.insertValues(in, nodes) })
	if len(rows) == 1 {
		return b.addSets(plan.OneRow(), b.level.sets), rows[0]
	}
	values := &plan.Values{Rows: rows}
	for i, e := range rows[0] {
		values.Cols = append(values.Cols, plan.NewColumn(in.table.Columns[in.positions[i]].Name, e))
	}
	return values, relation{columns: ownNames("", values.Cols)}.exprs()
}

// insertRow casts a row, in place, for its columns; a nil entry is DEFAULT.
func (b *binder) insertRow(in *insertion, row []plan.Expr, nodes []*pg.Node) []plan.Expr {
	if len(row) > len(in.positions) {
		b.fail(noLocation, sqlerr.SyntaxError, "INSERT has more expressions than target columns")
	} else if len(row) < len(in.positions) && in.listed {
		b.fail(noLocation, sqlerr.SyntaxError, "INSERT has more target columns than expressions")
	}
	for i, e := range row {
		column := in.table.Columns[in.positions[i]]
		switch {
		case e == nil || column.Identity != catalog.NoIdentity && in.override == pg.OverridingKind_OVERRIDING_USER_VALUE:
			if in.defaults[column] == nil {
				in.defaults[column] = b.defaultValue(column)
			}
			row[i] = in.defaults[column]
		case column.Generated || column.Identity == catalog.IdentityAlways && in.override != pg.OverridingKind_OVERRIDING_SYSTEM_VALUE:
			b.fail(noLocation, sqlerr.GeneratedAlways, `cannot insert a non-DEFAULT value into column "%s"`, column.Name)
		default:
			location := noLocation
			if nodes != nil && e.Type() != column.Type && e.Type() != types.Unknown {
				location = locate(nodes[i])
			}
			row[i] = b.assign(e, column.Name, column.Type, column.Typmod, location)
		}
	}
	return row
}

func (b *binder) onConflict(table *catalog.Relation, alias string, syntax *pg.OnConflictClause) *plan.OnConflict {
	conflict := &plan.OnConflict{Existing: tableColumns(table, alias), Excluded: tableColumns(table, "excluded")}
	existing, excluded := b.tableItem(table, alias, conflict.Existing), b.tableItem(table, "excluded", conflict.Excluded)
	excluded.read = true
	b.level.items = []*rangeItem{existing}
	conflict.Arbiters = b.arbiters(table, syntax.Infer)
	if syntax.Action == pg.OnConflictAction_ONCONFLICT_NOTHING {
		return conflict
	}
	if syntax.Infer == nil {
		b.fail(syntax.Location, sqlerr.SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name")
	}
	b.check(noLocation, b.scope.Require(table, catalog.Update))
	b.level.items = append(b.level.items, excluded)
	conflict.Set = b.setClause(table, conflict.Existing, syntax.TargetList)
	conflict.Where = b.whereCondition(syntax.WhereClause)
	return conflict
}

// arbiters returns the unique indexes that a conflict target means.
func (b *binder) arbiters(table *catalog.Relation, infer *pg.InferClause) (indexes []*catalog.Index) {
	if name := infer.GetConname(); name != "" {
		constraint := table.ConstraintNamed(name)
		if constraint == nil {
			b.fail(noLocation, sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, name, table.Name)
		}
		if constraint.Kind != catalog.PrimaryKey && constraint.Kind != catalog.Unique {
			b.fail(noLocation, sqlerr.WrongObjectType, "constraint in ON CONFLICT clause has no associated index")
		}
		return []*catalog.Index{table.IndexByOID(constraint.Index)}
	}
	defer b.in("index expressions", 0)()
	var wanted []plan.Expr
	for _, node := range infer.GetIndexElems() {
		element := node.GetIndexElem()
		if element.Expr != nil {
			wanted = append(wanted, b.expr(element.Expr))
		} else {
			wanted = append(wanted, b.columnRef(&pg.ColumnRef{Fields: []*pg.Node{pg.MakeStrNode(element.Name)}, Location: infer.Location}))
		}
	}
	given := plan.Conjuncts(b.whereCondition(infer.GetWhereClause()))
	for _, index := range table.Indexes {
		if !index.Unique {
			continue
		}
		if infer == nil {
			indexes = append(indexes, index)
			continue
		}
		keys, predicate := b.indexDefinition(b.level.items[0], index)
		if subset(keys, wanted) && subset(wanted, keys) && subset(predicate, given) {
			indexes = append(indexes, index)
		}
	}
	if infer != nil && len(indexes) == 0 {
		b.fail(noLocation, sqlerr.InvalidColumnReference, "there is no unique or exclusion constraint matching the ON CONFLICT specification")
	}
	return indexes
}

// indexDefinition binds an index's keys and the conjuncts of its predicate to the columns of item.
func (b *binder) indexDefinition(item *rangeItem, index *catalog.Index) (keys, predicate []plan.Expr) {
	bind := func(text string) plan.Expr {
		e, columns, err := b.env.BindScalar(text, item.table, nil, plan.NoTypmod, "index expressions")
		b.check(noLocation, err)
		own := map[*plan.Column]plan.Expr{}
		for i, column := range columns {
			own[column] = item.columns[i].expr
		}
		return plan.Substitute(e, own)
	}
	for _, key := range index.Keys {
		if key.Column == 0 {
			keys = append(keys, bind(key.Expression))
		} else {
			keys = append(keys, item.columns[item.table.Position(key.Column)].expr)
		}
	}
	if index.Predicate != "" {
		predicate = plan.Conjuncts(bind(index.Predicate))
	}
	return keys, predicate
}

func subset(part, whole []plan.Expr) bool {
	return !slices.ContainsFunc(part, func(e plan.Expr) bool {
		return !slices.ContainsFunc(whole, func(other plan.Expr) bool { return plan.Equal(e, other) })
	})
}

// setClause returns the new value of each column of table, or nil where it is kept.
func (b *binder) setClause(table *catalog.Relation, old []*plan.Column, list []*pg.Node) []plan.Expr {
	defer b.in("UPDATE", 0)()
	values := make([]plan.Expr, len(table.Columns))
	for _, node := range list {
		target := node.GetResTarget()
		position := b.targetColumn(table, target)
		column := table.Columns[position]
		e := b.setSource(target.Val)
		switch {
		case e != nil && (column.Generated || column.Identity == catalog.IdentityAlways):
			b.fail(noLocation, sqlerr.GeneratedAlways, `column "%s" can only be updated to DEFAULT`, column.Name)
		case len(target.Indirection) > 0:
			if values[position] == nil {
				values[position] = old[position]
			}
			values[position] = b.setElement(values[position], column, target, e)
		case values[position] != nil:
			b.fail(noLocation, sqlerr.SyntaxError, `multiple assignments to same column "%s"`, column.Name)
		case e == nil:
			values[position] = b.defaultValue(column)
		default:
			values[position] = b.assign(e, column.Name, column.Type, column.Typmod, locate(target.Val))
		}
	}
	return values
}

// setSource binds the right side of an assignment; DEFAULT gives nil.
func (b *binder) setSource(node *pg.Node) plan.Expr {
	if multiple := node.GetMultiAssignRef(); multiple != nil {
		count := func(found int) {
			if found != int(multiple.Ncolumns) {
				b.fail(locate(multiple.Source), sqlerr.SyntaxError, "number of columns does not match number of values")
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
			b.fail(locate(multiple.Source), sqlerr.FeatureNotSupported, "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression")
		}
		if slices.ContainsFunc(row.Args, func(arg *pg.Node) bool { return isStar(arg.GetColumnRef()) }) {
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
	value = b.assign(value, column.Name, column.Type.Elem, column.Typmod, locate(target.Val))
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

// changedRows binds the target, the FROM or USING list and the WHERE clause of an UPDATE or DELETE.
func (b *binder) changedRows(table *catalog.Relation, alias string, from []*pg.Node, where *pg.Node) (plan.Target, plan.Node) {
	item := b.scanItem(table, alias)
	b.level.items = []*rangeItem{item}
	target, input := targetOf(item.scan), b.fromClause(item.scan, from)
	if len(from) > 0 {
		lateral := plan.ColumnSet{}
		lateral.AddNodeReads(input)
		target.Pinned = positionsIn(lateral, target.Old)
	}
	return target, b.where(input, where)
}

func (b *binder) update(syntax *pg.UpdateStmt) relation {
	defer b.enter()()
	table, alias := b.writable(syntax.Relation, catalog.Update, "update")
	node := &plan.Update{Result: tableColumns(table, alias)}
	node.Target, node.Input = b.changedRows(table, alias, syntax.FromClause, syntax.WhereClause)
	node.Recheck = b.whereCondition(syntax.WhereClause)
	node.Set = b.setClause(table, node.Old, syntax.TargetList)
	b.level.items[0] = b.tableItem(table, alias, node.Result)
	return b.returning(node, syntax.ReturningList)
}

func (b *binder) delete(syntax *pg.DeleteStmt) relation {
	defer b.enter()()
	table, alias := b.writable(syntax.Relation, catalog.Delete, "delete from")
	node := &plan.Delete{Result: tableColumns(table, alias)}
	node.Target, node.Input = b.changedRows(table, alias, syntax.UsingClause, syntax.WhereClause)
	node.Recheck = b.whereCondition(syntax.WhereClause)
	b.level.items[0] = b.tableItem(table, alias, node.Result)
	return b.returning(node, syntax.ReturningList)
}

func (b *binder) returning(node plan.Node, list []*pg.Node) relation {
	defer b.in("RETURNING", 0)()
	return b.materialize(relation{node, b.targetList(list)})
}
