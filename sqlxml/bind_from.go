package sqlxml

import (
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// fromClause joins the items to input, which may be nil, and makes their names visible.
func (b *binder) fromClause(input plan.Node, list []*pg.Node) plan.Node {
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
		for _, r := range right {
			sameNameInTwoSchemas := l.table != nil && r.table != nil && l.table.OID != r.table.OID &&
				l.name == l.table.Name && r.name == r.table.Name
			if l.name == r.name && l.name != "" && !sameNameInTwoSchemas {
				b.fail(noLocation, sqlerr.DuplicateAlias, `table name "%s" specified more than once`, l.name)
			}
		}
	}
}

// fromItem returns the names that the item brings; the last one has the item's own columns.
func (b *binder) fromItem(entry *pg.Node) (plan.Node, []*rangeItem) {
	if join := entry.GetJoinExpr(); join != nil {
		return b.join(join)
	}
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
			b.check(noLocation, sqlerr.New(sqlerr.SyntaxError, "subquery in FROM must have an alias").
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
		table.Alias = aliasOr(alias, "xmltable")
		node, item = table, &rangeItem{name: table.Alias, columns: ownNames(table.Alias, table.Columns())}
	case *pg.Node_RangeTableSample:
		return b.tableSample(n.RangeTableSample)
	default:
		b.unsupported(locate(entry), "this kind of FROM item")
	}
	b.applyAlias(item, alias)
	return node, []*rangeItem{item}
}

// tableSample draws each row by itself, for SYSTEM too: there are no pages to draw.
func (b *binder) tableSample(syntax *pg.RangeTableSample) (plan.Node, []*rangeItem) {
	node, items := b.fromItem(syntax.Relation)
	switch method := operatorName(syntax.Method); {
	case items[0].scan == nil:
		b.fail(locate(syntax.Relation), sqlerr.FeatureNotSupported, "TABLESAMPLE clause can only be applied to tables and materialized views")
	case method != "system" && method != "bernoulli":
		b.fail(syntax.Location, sqlerr.UndefinedObject, "tablesample method %s does not exist", method)
	case syntax.Repeatable != nil:
		b.unsupported(locate(syntax.Repeatable), "TABLESAMPLE with REPEATABLE")
	}
	defer b.in("TABLESAMPLE", 0)()
	percent, _ := b.expr(syntax.Args[0]).(*plan.Const)
	if percent == nil {
		b.unsupported(locate(syntax.Args[0]), "a TABLESAMPLE percentage that is not a constant")
	}
	share := math.NaN()
	if !percent.Value.IsNull() {
		text, err := percent.Typ.Text(percent.Value, b.env.Types)
		b.check(noLocation, err)
		parsed, err := types.Float8.Parse(text, plan.NoTypmod, b.env.Types)
		b.check(locate(syntax.Args[0]), err)
		share = parsed.Float() / 100
	}
	if len(syntax.Args) != 1 || math.IsNaN(share) || share < 0 || share > 1 {
		b.fail(noLocation, sqlerr.InvalidTablesampleArgument, "sample percentage must be between 0 and 100")
	}
	drawn := b.operator("<", b.function("random", noLocation), plan.NewConst(types.Float8, types.Float(share)), noLocation)
	return &plan.Filter{Input: node, Conjuncts: []plan.Expr{drawn}}, items
}

func aliasOr(alias *pg.Alias, name string) string {
	if alias != nil {
		return alias.Aliasname
	}
	return name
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
		b.fail(noLocation, sqlerr.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`,
			item.name, len(item.columns), len(alias.Colnames))
	}
	for i, name := range stringList(alias.Colnames) {
		item.columns[i].name = name
	}
}

func (b *binder) rangeVar(name *pg.RangeVar) (plan.Node, *rangeItem) {
	alias := aliasOr(name.Alias, name.Relname)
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
	b.check(noLocation, b.scope.Require(table, privilege))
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
		b.fail(noLocation, sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, view.Name)
	}
	definition, err := parseOne(view.View.Definition)
	b.check(noLocation, err)
	inner := *b
	inner.scope, inner.source, inner.views = b.scope.ForView(view), nil, append(slices.Clip(b.views), view)
	inner.level, inner.ctes = &level{}, nil
	result := inner.materialize(inner.selectStmt(definition.GetSelectStmt()))

	columns := tableColumns(view, alias)
	project := &plan.Project{Input: result.node}
	for i, column := range columns {
		if i >= len(result.columns) || result.columns[i].expr.Type() != column.Typ {
			b.fail(noLocation, sqlerr.InvalidObjectDefinition, `the definition of view "%s" no longer yields its column "%s"`, view.Name, column.Name)
		}
		project.Items = append(project.Items, plan.Assignment{Column: column, Expr: result.columns[i].expr})
	}
	item := b.tableItem(view, alias, columns)
	item.read, item.lockables = true, lockableScans(result.node)
	return project, item
}

var joinKinds = map[pg.JoinType]plan.JoinKind{
	pg.JoinType_JOIN_INNER: plan.InnerJoin, pg.JoinType_JOIN_LEFT: plan.LeftJoin,
	pg.JoinType_JOIN_RIGHT: plan.RightJoin, pg.JoinType_JOIN_FULL: plan.FullJoin,
}

func (b *binder) join(syntax *pg.JoinExpr) (plan.Node, []*rangeItem) {
	l := b.level
	outer := slices.Clip(l.items)
	join := &plan.Join{Kind: joinKinds[syntax.Jointype]}
	keepsRight := join.Kind == plan.RightJoin || join.Kind == plan.FullJoin

	var left, right []*rangeItem
	join.Left, left = b.fromItem(syntax.Larg)
	setReach(left, lateralOnly)
	if keepsRight {
		setReach(left, unreachable)
	}
	l.items = append(outer, left...)
	join.Right, right = b.fromItem(syntax.Rarg)
	b.checkDistinctNames(left, right)
	items := slices.Concat(left, right)
	setReach(items, reachable)

	l.items = append(outer, items...)
	leftItem, rightItem := left[len(left)-1], right[len(right)-1]
	joined := &rangeItem{}
	using := stringList(syntax.UsingClause)
	if syntax.IsNatural {
		using = commonNames(leftItem, rightItem)
	}
	for i, name := range using {
		if slices.Contains(using[:i], name) {
			b.fail(noLocation, sqlerr.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name)
		}
		joined.columns = append(joined.columns, b.joinUsing(join, name, leftItem, rightItem))
	}
	for _, column := range slices.Concat(leftItem.columns, rightItem.columns) {
		if !slices.Contains(using, column.name) {
			joined.columns = append(joined.columns, column)
		}
	}
	if syntax.Quals != nil {
		leave := b.in("JOIN conditions", 0)
		join.On = plan.Conjuncts(b.condition(syntax.Quals, "JOIN/ON"))
		leave()
	}
	l.items = outer

	if keepsRight {
		join.Left = markNullable(join.Left, left)
	}
	if join.Kind == plan.LeftJoin || join.Kind == plan.FullJoin {
		join.Right = markNullable(join.Right, right)
	}
	if syntax.Alias != nil {
		b.applyAlias(joined, syntax.Alias)
		joined.lockables = lockableScans(join)
		return join, []*rangeItem{joined}
	}
	if alias := syntax.JoinUsingAlias; alias != nil {
		merged := []*rangeItem{{name: alias.Aliasname, columns: joined.columns[:len(using)]}}
		b.checkDistinctNames(items, merged)
		items = append(items, merged...)
	}
	for _, item := range items {
		item.qualifiedOnly = true
	}
	return join, append(items, joined)
}

func markNullable(node plan.Node, items []*rangeItem) plan.Node {
	marker := &plan.Project{Input: node}
	for _, item := range items {
		if item.nullable == nil {
			item.nullable = marker
		}
	}
	return marker
}

func commonNames(left, right *rangeItem) (names []string) {
	for _, column := range left.columns {
		if slices.ContainsFunc(right.columns, func(other namedColumn) bool { return other.name == column.name }) {
			names = append(names, column.name)
		}
	}
	return names
}

// joinUsing adds the condition for one USING column, and returns the merged column.
func (b *binder) joinUsing(join *plan.Join, name string, leftItem, rightItem *rangeItem) namedColumn {
	find := func(item *rangeItem, side string) plan.Expr {
		column, ok := b.itemColumn(item, name, noLocation)
		if !ok {
			b.fail(noLocation, sqlerr.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side)
		}
		return b.read(b.level, column, noLocation)
	}
	left, right := find(leftItem, "left"), find(rightItem, "right")
	sides := []plan.Expr{left, right}
	typ := b.unify("JOIN/USING", sides, nil)
	join.On = append(join.On, b.operator("=", left, right, noLocation))
	switch {
	case join.Kind == plan.FullJoin:
		return namedColumn{name: name, expr: &plan.Special{Kind: plan.Coalesce, Args: sides, Typ: typ}}
	case join.Kind == plan.RightJoin, join.Kind == plan.InnerJoin && sides[0] != left && sides[1] == right:
		return namedColumn{name: name, expr: sides[1]}
	}
	return namedColumn{name: name, expr: sides[0]}
}

func (b *binder) rangeFunction(syntax *pg.RangeFunction) (plan.Node, *rangeItem) {
	defer b.in("functions in FROM", 0)()
	node := &plan.ProjectSet{Input: plan.OneRow()}
	item := &rangeItem{}
	var columns []*plan.Column
	for _, entry := range syntax.Functions {
		pair := entry.GetList().Items
		definitions := syntax.Coldeflist
		if len(pair) > 1 && len(pair[1].GetList().GetItems()) > 0 {
			definitions = pair[1].GetList().Items
		}
		name := columnName(pair[0])
		if item.name == "" {
			item.name = aliasOr(syntax.Alias, name)
		}
		calls := splitUnnest(pair[0])
		if len(syntax.Functions) == 1 && len(calls) == 1 {
			name = item.name
		}
		for _, call := range calls {
			bound := b.tableFunction(call, name, definitions)
			node.Calls, columns = append(node.Calls, bound), append(columns, bound.Cols...)
		}
	}
	if syntax.Ordinality {
		node.Ordinality = plan.NewColumn("ordinality", nullOf(types.Int8))
		columns = append(columns, node.Ordinality)
	}
	item.columns = ownNames(item.name, columns)
	item.scalar = len(columns) == 1 && !node.Calls[0].Expand
	return node, item
}

// splitUnnest turns unnest(a, b) into unnest(a), unnest(b), as FROM does.
func splitUnnest(node *pg.Node) []*pg.Node {
	call := node.GetFuncCall()
	if call == nil || len(call.Args) < 2 || !slices.Equal(stringList(call.Funcname), []string{"unnest"}) {
		return []*pg.Node{node}
	}
	calls := make([]*pg.Node, len(call.Args))
	for i := range calls {
		calls[i] = pg.MakeFuncCallNode(call.Funcname, call.Args[i:i+1], call.Location)
	}
	return calls
}

func (b *binder) tableFunction(node *pg.Node, name string, definitions []*pg.Node) plan.SetCall {
	var e plan.Expr
	if call := node.GetFuncCall(); call != nil {
		e = b.funcCall(call, true)
	} else {
		e = b.resolveUnknown(b.expr(node))
	}
	var function *builtin.Function
	if call, ok := e.(*plan.Call); ok {
		function = call.Func
	}
	hasOutParams := function != nil && function.Columns != nil
	if len(definitions) > 0 && (e.Type() != types.Record || hasOutParams) {
		b.fail(locate(definitions[0]), sqlerr.SyntaxError, `a column definition list is only allowed for functions returning "record"`)
	}
	if e.Type() != types.Record {
		if hasOutParams {
			name = function.Columns.Names[0]
		}
		return plan.SetCall{Call: e, Cols: []*plan.Column{plan.NewColumn(name, e)}}
	}
	result := plan.SetCall{Call: e, Expand: true}
	for _, definition := range definitions {
		column := &plan.Column{Name: definition.GetColumnDef().Colname}
		column.Typ, column.Typmod = b.typeName(definition.GetColumnDef().TypeName)
		result.Cols = append(result.Cols, column)
	}
	if len(definitions) == 0 {
		for _, field := range plan.Fields(e) {
			result.Cols = append(result.Cols, &plan.Column{Name: field.Name, Typ: field.Typ, Typmod: field.Typmod, Fields: field.Fields})
		}
	}
	if len(result.Cols) == 0 {
		b.fail(locate(node), sqlerr.SyntaxError, `a column definition list is required for functions returning "record"`)
	}
	return result
}
