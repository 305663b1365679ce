package bind

import (
	"math"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// fromClause joins the items to input, which may be nil, and makes their names visible.
func (b *binder) fromClause(input plan.Node, list []*pg.Node) plan.Node {
	if len(list) > maxFromList {
		fail.At(syntax.NoLocation, sqlerr.StatementTooComplex, "statement is too complex: a FROM list has more than %d items", maxFromList)
	}
	l := b.names.Level
	for _, entry := range list {
		lookup.SetReach(l.Items, lookup.LateralOnly)
		node, items := b.fromItem(entry)
		b.names.CheckDistinctNames(l.Items, items)
		l.Items = append(l.Items, items...)
		if input != nil {
			node = &plan.Join{Left: input, Right: node}
		}
		input = node
	}
	lookup.SetReach(l.Items, lookup.Reachable)
	if input == nil {
		return plan.OneRow()
	}
	return input
}

// fromItem returns the names that the item brings; the last one has the item's own columns.
func (b *binder) fromItem(entry *pg.Node) (plan.Node, []*lookup.Item) {
	if join := entry.GetJoinExpr(); join != nil {
		return b.join(join)
	}
	b.budget.CountRelation()
	l := b.names.Level
	defer func() { l.Lateral = false }()
	var node plan.Node
	var item *lookup.Item
	var alias *pg.Alias
	switch n := entry.Node.(type) {
	case *pg.Node_RangeVar:
		alias = n.RangeVar.Alias
		node, item = b.rangeVar(n.RangeVar)
	case *pg.Node_RangeSubselect:
		alias, l.Lateral = n.RangeSubselect.Alias, n.RangeSubselect.Lateral
		if alias == nil {
			fail.OnError(syntax.NoLocation, sqlerr.New(sqlerr.SyntaxError, "subquery in FROM must have an alias").
				WithHint("For example, FROM (SELECT ...) [AS] foo."))
		}
		defer b.names.Level.InClause("FROM clause of their own query level", lookup.AllowNothing)()
		result := b.wholeSelect(n.RangeSubselect.Subquery.GetSelectStmt())
		node, item = result.Node, &lookup.Item{Columns: result.Columns, Hidden: result.Hidden, Lockables: lockableScans(result.Node)}
	case *pg.Node_RangeFunction:
		alias, l.Lateral = n.RangeFunction.Alias, true
		node, item = b.rangeFunction(n.RangeFunction)
	case *pg.Node_RangeTableFunc:
		alias, l.Lateral = n.RangeTableFunc.Alias, true
		defer b.names.Level.InClause("functions in FROM", lookup.AllowNothing)()
		table := b.xmlTable(n.RangeTableFunc)
		table.Alias = syntax.AliasOr(alias, "xmltable")
		node, item = table, &lookup.Item{Name: table.Alias, Columns: lookup.OwnNames(table.Alias, table.Columns())}
	case *pg.Node_RangeTableSample:
		return b.tableSample(n.RangeTableSample)
	default:
		fail.Unsupported(syntax.Locate(entry), "this kind of FROM item")
	}
	b.budget.Spend(len(item.Columns))
	item.ApplyAlias(alias)
	if l.HasGroupingSets {
		node = separateColumns(node, item.Columns)
	}
	return node, []*lookup.Item{item}
}

// tableSample draws each row by itself, for SYSTEM too: there are no pages to draw.
func (b *binder) tableSample(parsed *pg.RangeTableSample) (plan.Node, []*lookup.Item) {
	node, items := b.fromItem(parsed.Relation)
	switch method := syntax.LastName(parsed.Method); {
	case items[0].Scan == nil:
		fail.At(syntax.Locate(parsed.Relation), sqlerr.FeatureNotSupported, "TABLESAMPLE clause can only be applied to tables and materialized views")
	case method != "system" && method != "bernoulli":
		fail.At(parsed.Location, sqlerr.UndefinedObject, "tablesample method %s does not exist", method)
	case parsed.Repeatable != nil:
		fail.Unsupported(syntax.Locate(parsed.Repeatable), "TABLESAMPLE with REPEATABLE")
	}
	defer b.names.Level.InClause("TABLESAMPLE", lookup.AllowNothing)()
	percent, _ := b.scalars.Expr(parsed.Args[0]).(*plan.Const)
	if percent == nil {
		fail.Unsupported(syntax.Locate(parsed.Args[0]), "a TABLESAMPLE percentage that is not a constant")
	}
	fraction := math.NaN()
	if !percent.Value.IsNull() {
		text, err := percent.Typ.Text(percent.Value, b.env.Types)
		fail.OnError(syntax.NoLocation, err)
		number, err := types.Float8.Parse(text, plan.NoTypmod, b.env.Types)
		fail.OnError(syntax.Locate(parsed.Args[0]), err)
		fraction = number.Float() / 100
	}
	if len(parsed.Args) != 1 || math.IsNaN(fraction) || fraction < 0 || fraction > 1 {
		fail.At(syntax.NoLocation, sqlerr.InvalidTablesampleArgument, "sample percentage must be between 0 and 100")
	}
	drawn := b.typer.Operator("<", b.typer.FunctionCall("random", syntax.NoLocation), plan.NewConst(types.Float8, types.Float(fraction)), syntax.NoLocation)
	return &plan.Filter{Input: node, Conjuncts: []plan.Expr{drawn}}, items
}

func (b *binder) rangeVar(name *pg.RangeVar) (plan.Node, *lookup.Item) {
	alias := syntax.AliasOr(name.Alias, name.Relname)
	if cte := b.findCTE(name); cte != nil {
		result := b.readCTE(cte, alias, name.Location)
		return result.Node, &lookup.Item{Name: alias, Columns: result.Columns, Hidden: result.Hidden}
	}
	table := b.names.ResolveTable(name, catalog.Select)
	switch {
	case table.Kind == catalog.KindIndex:
		fail.At(name.Location, sqlerr.WrongObjectType, `"%s" is an index`, table.Name)
	case table.Kind == catalog.KindView && table.Rows == nil:
		return b.view(table, alias)
	}
	item := lookup.ScanItem(table, alias)
	item.IsRead = true
	if table.Rows != nil {
		item.Catalog = b.names.Scope.Catalog
	}
	return item.Scan, item
}

// maxFromList is a little over the longest chain of joins that rewriting takes. It spares binding a longer one.
const maxFromList = 4500
