package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// insertion holds what an INSERT knows about its target while it binds the rows.
type insertion struct {
	table *catalog.Relation
	// positions are those of the columns that are given values.
	positions []int
	listed    bool
	override  pg.OverridingKind
	defaults  map[*catalog.Column]plan.Expr
}

func (b *binder) insert(parsed *pg.InsertStmt) relation {
	defer b.enter()()
	table, alias := b.writable(parsed.Relation, catalog.Insert, "insert into")
	in := b.newInsertion(table, parsed.Cols, parsed.Override)
	input, given := b.insertSource(in, parsed.SelectStmt.GetSelectStmt())
	node := &plan.Insert{Table: table, Input: input, Values: b.wholeInsertedRow(in, given), Result: tableColumns(table, alias)}
	if parsed.OnConflictClause != nil {
		node.Conflict = b.onConflict(table, alias, parsed.OnConflictClause)
	}
	b.level.items = []*rangeItem{b.tableItem(table, alias, node.Result)}
	return b.returning(node, parsed.ReturningList)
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
		b.fail(syntax.NoLocation, sqlerr.SyntaxError, "INSERT has more expressions than target columns")
	} else if len(row) < len(in.positions) && in.listed {
		b.fail(syntax.NoLocation, sqlerr.SyntaxError, "INSERT has more target columns than expressions")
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
			b.fail(syntax.NoLocation, sqlerr.GeneratedAlways, `cannot insert a non-DEFAULT value into column "%s"`, column.Name)
		default:
			location := syntax.NoLocation
			if nodes != nil && e.Type() != column.Type && e.Type() != types.Unknown {
				location = syntax.Locate(nodes[i])
			}
			row[i] = b.assign(e, column.Name, column.Type, column.Typmod, location)
		}
	}
	return row
}

func (b *binder) onConflict(table *catalog.Relation, alias string, parsed *pg.OnConflictClause) *plan.OnConflict {
	conflict := &plan.OnConflict{Existing: tableColumns(table, alias), Excluded: tableColumns(table, "excluded")}
	existing, excluded := b.tableItem(table, alias, conflict.Existing), b.tableItem(table, "excluded", conflict.Excluded)
	excluded.read = true
	b.level.items = []*rangeItem{existing}
	conflict.Arbiters = b.arbiters(table, parsed.Infer)
	if parsed.Action == pg.OnConflictAction_ONCONFLICT_NOTHING {
		return conflict
	}
	if parsed.Infer == nil {
		b.fail(parsed.Location, sqlerr.SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name")
	}
	b.check(syntax.NoLocation, b.scope.Require(table, catalog.Update))
	b.level.items = append(b.level.items, excluded)
	conflict.Set = b.setClause(table, conflict.Existing, parsed.TargetList)
	conflict.Where = b.whereCondition(parsed.WhereClause)
	return conflict
}

// arbiters returns the unique indexes that a conflict target means.
func (b *binder) arbiters(table *catalog.Relation, infer *pg.InferClause) (indexes []*catalog.Index) {
	if name := infer.GetConname(); name != "" {
		constraint := table.ConstraintNamed(name)
		if constraint == nil {
			b.fail(syntax.NoLocation, sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, name, table.Name)
		}
		if !constraint.IsKey() {
			b.fail(syntax.NoLocation, sqlerr.WrongObjectType, "constraint in ON CONFLICT clause has no associated index")
		}
		return []*catalog.Index{table.IndexByOID(constraint.Index)}
	}
	defer b.in("index expressions", 0)()
	// The target is compared with stored SQL, and so is bound alike.
	b.constantTimes = true
	defer func() { b.constantTimes = false }()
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
		b.fail(syntax.NoLocation, sqlerr.InvalidColumnReference, "there is no unique or exclusion constraint matching the ON CONFLICT specification")
	}
	return indexes
}

// indexDefinition binds an index's keys and the conjuncts of its predicate to the columns of item.
func (b *binder) indexDefinition(item *rangeItem, index *catalog.Index) (keys, predicate []plan.Expr) {
	bind := func(text string) plan.Expr {
		e, columns, err := b.env.BindScalar(text, item.table, nil, plan.NoTypmod, "index expressions")
		b.check(syntax.NoLocation, err)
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
