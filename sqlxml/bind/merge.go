package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

var mergePrivileges = map[pg.CmdType]catalog.Privilege{
	pg.CmdType_CMD_INSERT: catalog.Insert, pg.CmdType_CMD_UPDATE: catalog.Update, pg.CmdType_CMD_DELETE: catalog.Delete,
}

func (b *binder) merge(parsed *pg.MergeStmt) lookup.Relation {
	defer b.names.EnterQuery()()
	var privileges catalog.Privilege
	for _, node := range parsed.MergeWhenClauses {
		privileges |= mergePrivileges[node.GetMergeWhenClause().CommandType]
	}
	if privileges == 0 {
		privileges = catalog.Select
	}
	table, alias := b.writable(parsed.Relation, privileges, "merge into")
	join := &plan.Join{Left: b.fromClause(nil, []*pg.Node{parsed.SourceRelation})}
	target := lookup.ScanItem(table, alias)
	b.names.CheckDistinctNames(b.names.Level.Items, []*lookup.Item{target})
	sources := slices.Clip(b.names.Level.Items)
	both := append(sources, target)
	b.names.Level.Items = both
	on := func() plan.Expr {
		defer b.names.Level.InClause("JOIN conditions", lookup.AllowNothing)()
		return b.scalars.Condition(parsed.JoinCondition, "JOIN/ON")
	}
	join.Right, join.On = target.Scan, plan.Conjuncts(on())
	node := &plan.Merge{Target: lookup.TargetOf(target.Scan), Input: join, Recheck: on()}
	for _, entry := range parsed.MergeWhenClauses {
		clause := entry.GetMergeWhenClause()
		if slices.ContainsFunc(node.Actions, func(a plan.MergeAction) bool { return a.Matched == clause.Matched && a.When == nil }) {
			fail.At(syntax.NoLocation, sqlerr.SyntaxError, "unreachable WHEN clause specified after unconditional WHEN clause")
		}
		b.names.Level.Items = both
		if !clause.Matched {
			b.names.Level.Items, join.Kind = sources, plan.LeftJoin
		}
		node.Actions = append(node.Actions, b.mergeAction(node, clause))
	}
	node.Old = target.Scan.Cols // which may have gained xmin
	return lookup.Relation{Node: node}
}

func (b *binder) mergeAction(node *plan.Merge, clause *pg.MergeWhenClause) plan.MergeAction {
	defer b.names.Level.InClause("MERGE WHEN conditions", lookup.AllowNothing)()
	action := plan.MergeAction{Matched: clause.Matched, Deletes: clause.CommandType == pg.CmdType_CMD_DELETE}
	if clause.Condition != nil {
		action.When = b.scalars.Condition(clause.Condition, "WHEN")
	}
	switch clause.CommandType {
	case pg.CmdType_CMD_UPDATE:
		action.Values = b.assignerFor(node.Table).setClause(node.Old, clause.TargetList)
	case pg.CmdType_CMD_INSERT:
		in := newInsertion(b.assignerFor(node.Table), clause.TargetList, clause.Override)
		var given []plan.Expr
		if len(clause.Values) > 0 {
			given = in.insertValues(clause.Values)
		}
		action.Values = in.wholeInsertedRow(given)
	}
	return action
}
