package bind

import (
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// fromClause joins the items to input, which may be nil, and makes their names visible.
func (b *binder) fromClause(input plan.Node, list []*pg.Node) plan.Node {
	if len(list) > maxFromList {
		b.fail(syntax.NoLocation, sqlerr.StatementTooComplex, "statement is too complex: a FROM list has more than %d items", maxFromList)
	}
	l := b.level
	for _, entry := range list {
		setReach(l.items, lateralOnly)
		node, items := b.fromItem(entry)
		b.checkDistinctNames(l.items, items)
		l.items = append(l.items, items...)
		if input != nil {
			node = &plan.Join{Left: input, Right: node}
		}
		input = node
	}
	setReach(l.items, reachable)
	if input == nil {
		return plan.OneRow()
	}
	return input
}

func setReach(items []*rangeItem, to reach) {
	for _, item := range items {
		item.reach = to
	}
}

func (b *binder) checkDistinctNames(left, right []*rangeItem) {
	for _, l := range left {
		b.checkInterrupt()
		for _, r := range right {
			sameNameInTwoSchemas := l.table != nil && r.table != nil && l.table.OID != r.table.OID &&
				l.name == l.table.Name && r.name == r.table.Name
			if l.name == r.name && l.name != "" && !sameNameInTwoSchemas {
				b.fail(syntax.NoLocation, sqlerr.DuplicateAlias, `table name "%s" specified more than once`, l.name)
			}
		}
	}
}

// fromItem returns the names that the item brings; the last one has the item's own columns.
func (b *binder) fromItem(entry *pg.Node) (plan.Node, []*rangeItem) {
	if join := entry.GetJoinExpr(); join != nil {
		return b.join(join)
	}
	b.countRelation()
	l := b.level
	defer func() { l.lateral = false }()
	var node plan.Node
	var item *rangeItem
	var alias *pg.Alias
	switch n := entry.Node.(type) {
	case *pg.Node_RangeVar:
		alias = n.RangeVar.Alias
		node, item = b.rangeVar(n.RangeVar)
	case *pg.Node_RangeSubselect:
		alias, l.lateral = n.RangeSubselect.Alias, n.RangeSubselect.Lateral
		if alias == nil {
			b.check(syntax.NoLocation, sqlerr.New(sqlerr.SyntaxError, "subquery in FROM must have an alias").
				WithHint("For example, FROM (SELECT ...) [AS] foo."))
		}
		defer b.in("FROM clause of their own query level", 0)()
		result := b.materialize(b.selectStmt(n.RangeSubselect.Subquery.GetSelectStmt()))
		node, item = result.node, &rangeItem{columns: result.columns, lockables: lockableScans(result.node)}
	case *pg.Node_RangeFunction:
		alias, l.lateral = n.RangeFunction.Alias, true
		node, item = b.rangeFunction(n.RangeFunction)
	case *pg.Node_RangeTableFunc:
		alias, l.lateral = n.RangeTableFunc.Alias, true
		defer b.in("functions in FROM", 0)()
		table := b.xmlTable(n.RangeTableFunc)
		table.Alias = syntax.AliasOr(alias, "xmltable")
		node, item = table, &rangeItem{name: table.Alias, columns: ownNames(table.Alias, table.Columns())}
	case *pg.Node_RangeTableSample:
		return b.tableSample(n.RangeTableSample)
	default:
		b.unsupported(syntax.Locate(entry), "this kind of FROM item")
	}
	b.spend(len(item.columns))
	b.applyAlias(item, alias)
	if l.hasGroupingSets {
		node = separateColumns(node, item.columns)
	}
	return node, []*rangeItem{item}
}

// tableSample draws each row by itself, for SYSTEM too: there are no pages to draw.
func (b *binder) tableSample(parsed *pg.RangeTableSample) (plan.Node, []*rangeItem) {
	node, items := b.fromItem(parsed.Relation)
	switch method := syntax.LastName(parsed.Method); {
	case items[0].scan == nil:
		b.fail(syntax.Locate(parsed.Relation), sqlerr.FeatureNotSupported, "TABLESAMPLE clause can only be applied to tables and materialized views")
	case method != "system" && method != "bernoulli":
		b.fail(parsed.Location, sqlerr.UndefinedObject, "tablesample method %s does not exist", method)
	case parsed.Repeatable != nil:
		b.unsupported(syntax.Locate(parsed.Repeatable), "TABLESAMPLE with REPEATABLE")
	}
	defer b.in("TABLESAMPLE", 0)()
	percent, _ := b.expr(parsed.Args[0]).(*plan.Const)
	if percent == nil {
		b.unsupported(syntax.Locate(parsed.Args[0]), "a TABLESAMPLE percentage that is not a constant")
	}
	fraction := math.NaN()
	if !percent.Value.IsNull() {
		text, err := percent.Typ.Text(percent.Value, b.env.Types)
		b.check(syntax.NoLocation, err)
		number, err := types.Float8.Parse(text, plan.NoTypmod, b.env.Types)
		b.check(syntax.Locate(parsed.Args[0]), err)
		fraction = number.Float() / 100
	}
	if len(parsed.Args) != 1 || math.IsNaN(fraction) || fraction < 0 || fraction > 1 {
		b.fail(syntax.NoLocation, sqlerr.InvalidTablesampleArgument, "sample percentage must be between 0 and 100")
	}
	drawn := b.operator("<", b.function("random", syntax.NoLocation), plan.NewConst(types.Float8, types.Float(fraction)), syntax.NoLocation)
	return &plan.Filter{Input: node, Conjuncts: []plan.Expr{drawn}}, items
}

// ownNames offers columns under the names that they have.
func ownNames(relation string, columns []*plan.Column) []namedColumn {
	named := make([]namedColumn, len(columns))
	for i, column := range columns {
		column.Relation = relation
		named[i] = namedColumn{name: column.Name, expr: column}
	}
	return named
}

func (b *binder) applyAlias(item *rangeItem, alias *pg.Alias) {
	if alias == nil {
		return
	}
	item.name = alias.Aliasname
	if len(alias.Colnames) > len(item.columns) {
		b.fail(syntax.NoLocation, sqlerr.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`,
			item.name, len(item.columns), len(alias.Colnames))
	}
	for i, name := range syntax.Names(alias.Colnames) {
		item.columns[i].name = name
	}
}

func (b *binder) rangeVar(name *pg.RangeVar) (plan.Node, *rangeItem) {
	alias := syntax.AliasOr(name.Alias, name.Relname)
	if cte := b.findCTE(name); cte != nil {
		result := b.readCTE(cte, alias, name.Location)
		return result.node, &rangeItem{name: alias, columns: result.columns}
	}
	table := b.resolveTable(name, catalog.Select)
	switch {
	case table.Kind == catalog.KindIndex:
		b.fail(name.Location, sqlerr.WrongObjectType, `"%s" is an index`, table.Name)
	case table.Kind == catalog.KindView && table.Rows == nil:
		return b.view(table, alias)
	}
	item := b.scanItem(table, alias)
	item.read = true
	return item.scan, item
}

func (b *binder) resolveTable(name *pg.RangeVar, privilege catalog.Privilege) *catalog.Relation {
	table, err := b.scope.Resolve(name.Catalogname, name.Schemaname, name.Relname)
	b.check(name.Location, err)
	b.check(syntax.NoLocation, b.scope.Require(table, privilege))
	b.noteUse(table, 0)
	return table
}

func tableColumns(table *catalog.Relation, alias string) []*plan.Column {
	storage := make([]plan.Column, len(table.Columns))
	columns := make([]*plan.Column, len(storage))
	for i, column := range table.Columns {
		storage[i] = plan.Column{
			Relation: alias, Name: column.Name, Typ: column.Type, Typmod: column.Typmod,
			TableOID: table.OID, Attnum: column.Number,
		}
		columns[i] = &storage[i]
	}
	return columns
}

func (b *binder) tableItem(table *catalog.Relation, alias string, columns []*plan.Column) *rangeItem {
	item := &rangeItem{name: alias, table: table, columns: ownNames(alias, columns)}
	for i := range item.columns {
		item.columns[i].from = item
	}
	return item
}

func (b *binder) scanItem(table *catalog.Relation, alias string) *rangeItem {
	scan := &plan.Scan{Table: table, Alias: alias, Cols: tableColumns(table, alias), Ordinals: upTo(len(table.Columns))}
	item := b.tableItem(table, alias, scan.Cols)
	item.scan, item.lockables = scan, []*plan.Scan{scan}
	return item
}

// upTo returns 0, 1, …, n-1.
func upTo(n int) []int {
	indexes := make([]int, n)
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

func (b *binder) view(view *catalog.Relation, alias string) (plan.Node, *rangeItem) {
	if slices.ContainsFunc(b.views, func(open *catalog.Relation) bool { return open.OID == view.OID }) {
		b.fail(syntax.NoLocation, sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, view.Name)
	}
	definition := b.definitionOf(view)
	inner := *b
	inner.scope, inner.source, inner.views = b.scope.ForView(view), nil, append(b.views, view)
	inner.level, inner.ctes = &level{}, nil
	result := inner.materialize(inner.selectStmt(definition.GetSelectStmt()))

	columns := tableColumns(view, alias)
	project := &plan.Project{Input: result.node}
	if view.View.SecurityBarrier {
		project.Input = &plan.Barrier{Input: result.node, Alias: alias}
	}
	for i, column := range columns {
		if i >= len(result.columns) || result.columns[i].expr.Type() != column.Typ {
			b.fail(syntax.NoLocation, sqlerr.InvalidObjectDefinition, `the definition of view "%s" no longer yields its column "%s"`, view.Name, column.Name)
		}
		project.Items = append(project.Items, plan.Assignment{Column: column, Expr: result.columns[i].expr})
	}
	item := b.tableItem(view, alias, columns)
	item.read, item.lockables = true, lockableScans(result.node)
	return project, item
}
