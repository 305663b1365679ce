package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// relation is a bound query. Each column is a *plan.Column of node, or a literal or
// parameter of unknown type, which the reader may still give one.
type relation struct {
	node    plan.Node
	columns []namedColumn
}

type namedColumn struct {
	name string
	expr plan.Expr
	// from is the table that the column is stored in, if it is one of this query's.
	from *rangeItem
	// syntax is the select list entry behind the column, for errors; it may be nil.
	syntax *pg.Node
}

// rangeItem is an entry of a FROM clause, as names see it.
type rangeItem struct {
	// name is empty for a join without an alias.
	name    string
	columns []namedColumn
	// qualifiedOnly hides the columns from bare names: a join above offers them instead.
	qualifiedOnly bool
	// scalar is set for a function with one plain result, which the item's name then stands for.
	scalar bool
	// reach limits references while the rest of the FROM clause is bound.
	reach reach

	table *catalog.Relation
	scan  *plan.Scan
	// read is set once a column of table has been read.
	read bool
	// lockables lists the scans that FOR UPDATE of this item locks.
	lockables []*plan.Scan
	// nullable is set on the nullable side of an outer join; a constant added to it tells a missing row.
	nullable *plan.Project
}

type reach uint8

const (
	reachable reach = iota
	lateralOnly
	// unreachable is the left side of a RIGHT or FULL join, seen from its right side.
	unreachable
)

// level is one query among those that enclose the expression being bound.
type level struct {
	parent *level
	items  []*rangeItem
	// lateral is set while a FROM item that may see its neighbours is bound.
	lateral bool
	// hasGroupingSets is set if GROUP BY has ROLLUP, CUBE or GROUPING SETS.
	hasGroupingSets bool

	// clause names the part being bound, for errors, and allows says what it may hold.
	clause       string
	allows       allowance
	noSubqueries bool

	aggregates []*plan.AggregateCall
	groupings  []pendingGrouping
	windows    []*plan.Window
	windowDefs map[string]*pg.WindowDef
	// boundWindows has the window of each definition that a call has used.
	boundWindows map[*pg.WindowDef]*plan.Window
	sets         []pendingSet

	// uses counts what expressions have mentioned; a rise across one tells what it holds.
	uses struct{ columns, aggregates, windows, sets int }
	// latest holds where the last of each was written.
	latest struct{ aggregate, window, set int32 }
	// inAggregate counts the aggregate calls being bound, here or in a subquery.
	inAggregate int
	// mentions holds where each column was first read outside an aggregate, after grouping.
	mentions map[plan.Expr]int32
}

type allowance uint8

const (
	allowAggregates allowance = 1 << iota
	allowWindows
	allowSets
	allowAll = allowAggregates | allowWindows | allowSets
)

// enter starts a nested query, and returns the function that ends it.
func (b *binder) enter() (leave func()) {
	b.level = &level{parent: b.level}
	return func() { b.level = b.level.parent }
}

// in starts a clause, and returns the function that ends it.
func (b *binder) in(clause string, allows allowance) (leave func()) {
	l := b.level
	oldClause, oldAllows := l.clause, l.allows
	l.clause, l.allows = clause, allows
	return func() { l.clause, l.allows = oldClause, oldAllows }
}

func (l *level) sees(item *rangeItem) bool { return item.reach == reachable || l.lateral }

func (b *binder) columnRef(ref *pg.ColumnRef) plan.Expr {
	names := syntax.Names(ref.Fields)
	name, qualifier := names[len(names)-1], names[:len(names)-1]
	if len(qualifier) == 0 {
		for l := b.level; l != nil; l = l.parent {
			if column, ok := b.findColumn(l, name, ref.Location); ok {
				return b.read(l, column, ref.Location)
			}
		}
		if l, item := b.findItem(names, ref.Location); item != nil {
			return b.wholeRow(l, item, ref.Location)
		}
		if b.level.noSubqueries && strings.HasPrefix(b.level.clause, "DEFAULT") {
			b.fail(ref.Location, sqlerr.FeatureNotSupported, "cannot use column reference in DEFAULT expression")
		}
		b.refuseSystemColumn(name, ref.Location)
		b.fail(ref.Location, sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
	}
	l, item := b.requireItem(qualifier, ref.Location)
	if syntax.IsStar(ref) {
		return b.wholeRow(l, item, ref.Location)
	}
	column, ok := b.itemColumn(item, name, ref.Location)
	if !ok {
		b.refuseSystemColumn(name, ref.Location)
		b.fail(ref.Location, sqlerr.UndefinedColumn, "column %s.%s does not exist", item.name, name)
	}
	return b.read(l, column, ref.Location)
}

func (b *binder) refuseSystemColumn(name string, location int32) {
	isTable := func(item *rangeItem) bool { return item.table != nil && item.table.Kind == catalog.KindTable }
	if slices.Contains([]string{"tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"}, name) && slices.ContainsFunc(b.level.items, isTable) {
		b.unsupported(location, "this use of the system column %s", name)
	}
}

func (b *binder) findColumn(l *level, name string, location int32) (found namedColumn, ok bool) {
	for _, item := range l.items {
		if item.qualifiedOnly || !l.sees(item) {
			continue
		}
		if column, has := b.itemColumn(item, name, location); has {
			if ok {
				b.fail(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
			}
			b.checkReach(item, location)
			found, ok = column, true
		}
	}
	return found, ok
}

func (b *binder) itemColumn(item *rangeItem, name string, location int32) (found namedColumn, ok bool) {
	for _, column := range item.columns {
		if column.name == name {
			if ok {
				b.fail(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
			}
			found, ok = column, true
		}
	}
	if !ok && name == "tableoid" && item.scan != nil {
		return namedColumn{name: name, expr: item.unlessPadded(plan.NewConst(types.OID, types.Int(int64(item.table.OID))))}, true
	}
	if !ok && name == "ctid" && item.scan != nil && item.table.Rows == nil {
		return namedColumn{name: name, expr: plan.AddressOf(targetOf(item.scan).RowID)}, true
	}
	if !ok && name == "xmin" && item.scan != nil && item.table.Rows != nil {
		// System catalogs are computed, so their rows count as there from the start.
		return namedColumn{name: name, expr: item.unlessPadded(plan.NewConst(types.XID, types.Int(1)))}, true
	}
	return found, ok
}

func (b *binder) checkReach(item *rangeItem, location int32) {
	if item.reach == unreachable {
		b.check(location, sqlerr.New(sqlerr.InvalidColumnReference, `invalid reference to FROM-clause entry for table "%s"`, item.name).
			WithDetail("The combining JOIN type must be INNER or LEFT for a LATERAL reference."))
	}
}

// findItem looks up [[database.]schema.]table.
func (b *binder) findItem(qualifier []string, location int32) (*level, *rangeItem) {
	if len(qualifier) > 3 {
		b.fail(location, sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(qualifier, "."))
	}
	name := qualifier[len(qualifier)-1]
	var table *catalog.Relation
	if len(qualifier) > 1 {
		if table = b.scope.Find(qualifier[len(qualifier)-2], name); table == nil {
			return nil, nil
		}
	}
	for l := b.level; l != nil; l = l.parent {
		var found *rangeItem
		for _, item := range l.items {
			if item.name != name || !l.sees(item) || table != nil && (item.table == nil || item.table.OID != table.OID) {
				continue
			}
			if found != nil {
				b.fail(location, sqlerr.AmbiguousAlias, `table reference "%s" is ambiguous`, name)
			}
			b.checkReach(item, location)
			found = item
		}
		if found != nil {
			return l, found
		}
	}
	return nil, nil
}

func (b *binder) requireItem(qualifier []string, location int32) (*level, *rangeItem) {
	if l, item := b.findItem(qualifier, location); item != nil {
		return l, item
	}
	name := qualifier[len(qualifier)-1]
	invalid := sqlerr.New(sqlerr.UndefinedTable, `invalid reference to FROM-clause entry for table "%s"`, name)
	for l := b.level; l != nil; l = l.parent {
		for _, item := range l.items {
			if item.name == name {
				b.check(location, invalid.WithHint(`There is an entry for table "%s", but it cannot be referenced from this part of the query.`, name))
			}
			if item.table != nil && item.table.Name == name {
				b.check(location, invalid.WithHint(`Perhaps you meant to reference the table alias "%s".`, item.name))
			}
		}
	}
	b.fail(location, sqlerr.UndefinedTable, `missing FROM-clause entry for table "%s"`, name)
	return nil, nil
}

// read notes a mention of a column of l, and returns its expression.
func (b *binder) read(l *level, column namedColumn, location int32) plan.Expr {
	b.spendOn(column.expr)
	l.uses.columns++
	if l.allows&allowAggregates != 0 && l.inAggregate == 0 {
		if l.mentions == nil {
			l.mentions = map[plan.Expr]int32{}
		}
		if _, seen := l.mentions[column.expr]; !seen {
			l.mentions[column.expr] = location
		}
	}
	if item := column.from; item != nil {
		if !item.read {
			// The target of a write needs no SELECT privilege until now.
			b.check(syntax.NoLocation, b.scope.Require(item.table, catalog.Select))
			item.read = true
		}
		b.noteUse(item.table, column.expr.(*plan.Column).Attnum)
	}
	return column.expr
}

// noteUse records that the statement's own text names a relation, and a column of it unless number is 0.
func (b *binder) noteUse(table *catalog.Relation, number int16) {
	if len(b.views) > 0 {
		return
	}
	i := slices.IndexFunc(b.query.Uses, func(use catalog.Use) bool { return use.Relation == table.OID })
	if i < 0 {
		i = len(b.query.Uses)
		b.query.Uses = append(b.query.Uses, catalog.Use{Relation: table.OID})
	}
	if use := &b.query.Uses[i]; number != 0 && !slices.Contains(use.Columns, number) {
		use.Columns = append(use.Columns, number)
	}
}

func (b *binder) wholeRow(l *level, item *rangeItem, location int32) plan.Expr {
	if item.scalar {
		return b.read(l, item.columns[0], location)
	}
	row := &plan.Special{Kind: plan.Row, Typ: types.Record}
	for _, column := range item.columns {
		row.Names, row.Args = append(row.Names, column.name), append(row.Args, b.read(l, column, location))
	}
	return item.unlessPadded(row)
}

// unlessPadded makes e NULL where an outer join has found no row of the item.
func (item *rangeItem) unlessPadded(e plan.Expr) plan.Expr {
	if item.nullable == nil {
		return e
	}
	if len(item.nullable.Items) == 0 {
		item.nullable.Items = []plan.Assignment{{Column: plan.NewColumn("matched", plan.Bool(true)), Expr: plan.Bool(true)}}
	}
	return &plan.Special{Kind: plan.Case, Typ: e.Type(), Args: []plan.Expr{item.nullable.Items[0].Column, e, nullOf(e.Type())}}
}

// expandStar returns the columns that *, t.* or (record).* stands for; ok is false for any other node.
func (b *binder) expandStar(node *pg.Node) (columns []namedColumn, ok bool) {
	if indirect := node.GetAIndirection(); indirect != nil {
		last := len(indirect.Indirection) - 1
		if indirect.Indirection[last].GetAStar() == nil {
			return nil, false
		}
		return b.expandRecord(indirect.Arg, indirect.Indirection[:last], syntax.Locate(node)), true
	}
	ref := node.GetColumnRef()
	if !syntax.IsStar(ref) {
		return nil, false
	}
	l, items := b.level, b.level.items
	if len(ref.Fields) > 1 {
		var item *rangeItem
		l, item = b.requireItem(syntax.Names(ref.Fields[:len(ref.Fields)-1]), ref.Location)
		items = []*rangeItem{item}
	} else if len(items) == 0 {
		b.fail(ref.Location, sqlerr.SyntaxError, "SELECT * with no tables specified is not valid")
	}
	for _, item := range items {
		if len(ref.Fields) > 1 || !item.qualifiedOnly {
			for _, column := range item.columns {
				columns = append(columns, namedColumn{name: column.name, expr: b.read(l, column, ref.Location)})
			}
		}
	}
	return columns, true
}

// expandRecord returns the fields of (record).*.
func (b *binder) expandRecord(arg *pg.Node, steps []*pg.Node, location int32) (columns []namedColumn) {
	record := b.indirection(arg, steps)
	row, isRow := record.(*plan.Special)
	isRow = isRow && row.Kind == plan.Row
	for i, field := range b.fieldsOf(record, location) {
		// Each field of a constructor is taken once. Any other record is evaluated for each, and a subquery may occur only once.
		if i > 0 && !isRow {
			record = b.indirection(arg, steps)
		}
		b.spend(1)
		columns = append(columns, namedColumn{name: field.Name, expr: b.field(record, field.Name, location)})
	}
	return columns
}
