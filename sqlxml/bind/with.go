package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// cteBinding is a WITH query in scope; the chain runs from the innermost outwards.
type cteBinding struct {
	outer  *cteBinding
	syntax *pg.CommonTableExpr
	cte    *plan.CTE
	// names are those of the values. The last few are hidden.
	names  []string
	hidden int
	// level and scope are what the query was bound in.
	level *lookup.Level
	scope *cteBinding
	// working is set for a recursive query as its own recursive term sees it.
	working bool
	reads   int
	// scan is the latest reader, which is written at location.
	scan     *plan.CTEScan
	location int32
}

func (b *binder) withClause(clause *pg.WithClause, body func() lookup.Relation) lookup.Relation {
	if clause == nil {
		return body()
	}
	outer, topLevel := b.ctes, b.names.Level == nil
	defer func() { b.ctes = outer }()
	defer b.names.EnterQuery()()
	with := &plan.With{}
	for _, parsed := range b.orderCTEs(clause) {
		b.budget.CheckInterrupt()
		binding := &cteBinding{outer: b.ctes, syntax: parsed, level: b.names.Level, scope: b.ctes}
		var result lookup.Relation
		writes := parsed.Ctequery.GetSelectStmt() == nil
		switch {
		case writes && !topLevel:
			fail.At(parsed.Location, sqlerr.FeatureNotSupported, "WITH clause containing a data-modifying statement must be at the top level")
		case clause.Recursive && syntax.MentionsTable(parsed.Ctequery, parsed.Ctename):
			result, binding.level = b.recursiveQuery(parsed), nil
		case parsed.SearchClause != nil || parsed.CycleClause != nil:
			fail.At(parsed.Location, sqlerr.SyntaxError, "WITH query is not recursive")
		default:
			result, _ = b.statement(parsed.Ctequery)
			result = b.materialize(result)
		}
		binding.names = cteNames(parsed, result)
		for _, column := range result.Hidden {
			binding.names, result.Columns = append(binding.names, column.Name), append(slices.Clip(result.Columns), column)
		}
		binding.hidden = len(result.Hidden)
		binding.cte = &plan.CTE{
			Name: parsed.Ctename, Branch: plan.Branch{Input: result.Node, Values: result.Exprs()}, Writes: writes,
			Materialized: writes || parsed.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways || plan.NodeIsVolatile(result.Node),
		}
		with.CTEs, b.ctes = append(with.CTEs, binding.cte), binding
	}
	result := body()
	with.Input, result.Node = result.Node, with
	return result
}

// orderCTEs puts each query of a WITH RECURSIVE after those that it reads.
func (b *binder) orderCTEs(clause *pg.WithClause) []*pg.CommonTableExpr {
	var pending, ordered []*pg.CommonTableExpr
	isPending := map[string]bool{}
	for _, node := range clause.Ctes {
		b.budget.CountRelation()
		cte := node.GetCommonTableExpr()
		if isPending[cte.Ctename] {
			fail.At(cte.Location, sqlerr.DuplicateAlias, `WITH query name "%s" specified more than once`, cte.Ctename)
		}
		pending, isPending[cte.Ctename] = append(pending, cte), true
	}
	if !clause.Recursive {
		return pending
	}
	reads := map[*pg.CommonTableExpr][]string{}
	for _, cte := range pending {
		b.budget.CheckInterrupt()
		syntax.EachTable(cte.Ctequery.ProtoReflect(), nil, func(table *pg.RangeVar) {
			if table.Schemaname == "" && table.Relname != cte.Ctename {
				reads[cte] = append(reads[cte], table.Relname)
			}
		})
	}
	for len(pending) > 0 {
		b.budget.CheckInterrupt()
		ready := slices.IndexFunc(pending, func(cte *pg.CommonTableExpr) bool {
			return !slices.ContainsFunc(reads[cte], func(name string) bool { return isPending[name] })
		})
		if ready < 0 {
			fail.At(pending[0].Location, sqlerr.FeatureNotSupported, "mutual recursion between WITH items is not implemented")
		}
		delete(isPending, pending[ready].Ctename)
		ordered = append(ordered, pending[ready])
		pending = slices.Delete(pending, ready, ready+1)
	}
	return ordered
}

func cteNames(parsed *pg.CommonTableExpr, result lookup.Relation) []string {
	names := syntax.Names(parsed.Aliascolnames)
	if len(names) > len(result.Columns) {
		fail.At(parsed.Location, sqlerr.InvalidColumnReference, `WITH query "%s" has %d columns available but %d columns specified`,
			parsed.Ctename, len(result.Columns), len(names))
	}
	for _, column := range result.Columns[len(names):] {
		names = append(names, column.Name)
	}
	return names
}

func (b *binder) recursiveQuery(parsed *pg.CommonTableExpr) lookup.Relation {
	name, union := parsed.Ctename, parsed.Ctequery.GetSelectStmt()
	switch {
	case union == nil || union.Op != pg.SetOperation_SETOP_UNION:
		fail.At(parsed.Location, sqlerr.InvalidRecursion, `recursive query "%s" does not have the form non-recursive-term UNION [ALL] recursive-term`, name)
	case syntax.MentionsTable(union.Larg, name):
		fail.At(syntax.FindTable(union.Larg, name).Location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear within its non-recursive term`, name)
	case len(union.SortClause)+len(union.LockingClause) > 0 || union.LimitCount != nil || union.LimitOffset != nil:
		fail.Unsupported(parsed.Location, "ORDER BY, LIMIT, OFFSET or FOR UPDATE in a recursive query")
	}
	return b.withClause(union.WithClause, func() lookup.Relation {
		start := b.wholeSelect(union.Larg)
		work := &plan.CTE{Name: name, Branch: plan.Branch{Values: start.Exprs()}, Materialized: true}
		working := &cteBinding{outer: b.ctes, syntax: parsed, cte: work, names: cteNames(parsed, start), working: true}
		b.ctes = working
		step := b.selectStmt(union.Rarg)
		b.ctes = working.outer
		if working.reads == 0 { // only the union's own WITH names it, and the recursion would never end
			fail.At(parsed.Location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear within a subquery`, name)
		}
		b.checkRecursiveTerm(step.Node, work, "", working.location)

		columns, branches := b.unifyBranches("UNION", start, step)
		for i, column := range columns {
			first := start.Columns[i].Expr
			if first.Type() != column.Typ || plan.Typmod(first) != column.Typmod {
				fail.OnError(syntax.Locate(start.Columns[i].Syntax), sqlerr.New(sqlerr.DatatypeMismatch, `recursive query "%s" column %d has type %s in non-recursive term but type %s overall`,
					name, i+1, first.Type().Format(plan.Typmod(first)), column.Typ.Format(column.Typmod)).
					WithHint("Cast the output of the non-recursive term to the correct type."))
			}
			// Where PostgreSQL refuses two collations, the one of the first rows is kept.
			column.Collation = plan.CollationOf(first)
			if !union.All {
				typing.RequireEquality(column.Typ, syntax.NoLocation)
			}
		}
		node := &plan.Recursive{Cols: columns, Start: branches[0], Step: branches[1], Work: work, Distinct: !union.All}
		b.searchAndCycle(node, working)
		return lookup.Relation{Node: node, Columns: lookup.OwnNames(name, node.Cols)}
	})
}

// checkRecursiveTerm refuses the uses of the working table for which recursion is not defined.
// within names the construct around node that forbids it, if there is one.
func (b *binder) checkRecursiveTerm(node plan.Node, work *plan.CTE, within string, location int32) {
	b.budget.CheckInterrupt()
	if scan, ok := node.(*plan.CTEScan); ok && scan.CTE == work && within != "" {
		fail.At(location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear within %s`, work.Name, within)
	}
	for _, subquery := range plan.Subqueries(node) {
		b.checkRecursiveTerm(subquery.Root, work, "a subquery", location)
	}
	for i, input := range node.Inputs() {
		inner := within
		switch n := node.(type) {
		case *plan.Join:
			if n.Kind == plan.FullJoin || n.Kind == plan.LeftJoin && i == 1 || n.Kind == plan.RightJoin && i == 0 {
				inner = "an outer join"
			}
		case *plan.SetOp:
			if n.Kind == plan.IntersectAll || n.Kind == plan.ExceptAll || n.Kind == plan.Except && i == 1 {
				inner = "INTERSECT or EXCEPT"
			}
		case *plan.Aggregate:
			if len(n.Calls) > 0 {
				inner = "the input of an aggregate function"
			}
		}
		b.checkRecursiveTerm(*input, work, inner, location)
	}
}

func (b *binder) findCTE(name *pg.RangeVar) *cteBinding {
	for binding := b.ctes; binding != nil && name.Schemaname == ""; binding = binding.outer {
		if binding.syntax.Ctename == name.Relname {
			return binding
		}
	}
	return nil
}

// wantsCopies reports whether each reader should have a plan of the query to itself.
func (c *cteBinding) wantsCopies() bool {
	return c.level != nil && !c.cte.Materialized && c.syntax.Ctematerialized == pg.CTEMaterialize_CTEMaterializeNever
}

func (b *binder) readCTE(binding *cteBinding, alias string, location int32) lookup.Relation {
	cte := binding.cte
	binding.reads++
	switch {
	case binding.working && binding.reads > 1:
		fail.At(location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear more than once`, cte.Name)
	case cte.Writes && len(cte.Values) == 0:
		fail.At(location, sqlerr.FeatureNotSupported, `WITH query "%s" does not have a RETURNING clause`, cte.Name)
	case binding.reads > 1 && binding.wantsCopies() && b.budget.MayCopy():
		// Past the allowance the readers share one result, which gives the same answer.
		defer b.budget.StartCopy()()
		inner := b.withNames(b.names.AtLevel(binding.level))
		inner.ctes = binding.scope
		result := inner.wholeSelect(binding.syntax.Ctequery.GetSelectStmt())
		for i, name := range binding.names[:len(result.Columns)] {
			result.Columns[i].Name = name
		}
		return result
	}
	scan := &plan.CTEScan{CTE: cte, Ordinals: lookup.UpTo(len(cte.Values))}
	for i, value := range cte.Values {
		column := *value.(*plan.Column)
		column.Name = binding.names[i]
		scan.Cols = append(scan.Cols, &column)
	}
	binding.scan, binding.location = scan, location
	columns, visible := lookup.OwnNames(alias, scan.Cols), len(scan.Cols)-binding.hidden
	return lookup.Relation{Node: scan, Columns: columns[:visible:visible], Hidden: columns[visible:]}
}
