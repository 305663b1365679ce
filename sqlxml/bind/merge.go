package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

var mergePrivileges = map[pg.CmdType]catalog.Privilege{
	pg.CmdType_CMD_INSERT: catalog.Insert, pg.CmdType_CMD_UPDATE: catalog.Update, pg.CmdType_CMD_DELETE: catalog.Delete,
}

func (b *binder) merge(parsed *pg.MergeStmt) relation {
	defer b.enter()()
	var privileges catalog.Privilege
	for _, node := range parsed.MergeWhenClauses {
		privileges |= mergePrivileges[node.GetMergeWhenClause().CommandType]
	}
	if privileges == 0 {
		privileges = catalog.Select
	}
	table, alias := b.writable(parsed.Relation, privileges, "merge into")
	join := &plan.Join{Left: b.fromClause(nil, []*pg.Node{parsed.SourceRelation})}
	target := b.scanItem(table, alias)
	b.checkDistinctNames(b.level.items, []*rangeItem{target})
	sources := slices.Clip(b.level.items)
	both := append(sources, target)
	b.level.items = both
	on := func() plan.Expr {
		defer b.in("JOIN conditions", 0)()
		return b.condition(parsed.JoinCondition, "JOIN/ON")
	}
	join.Right, join.On = target.scan, plan.Conjuncts(on())
	node := &plan.Merge{Target: targetOf(target.scan), Input: join, Recheck: on()}
	for _, entry := range parsed.MergeWhenClauses {
		clause := entry.GetMergeWhenClause()
		if slices.ContainsFunc(node.Actions, func(a plan.MergeAction) bool { return a.Matched == clause.Matched && a.When == nil }) {
			b.fail(syntax.NoLocation, sqlerr.SyntaxError, "unreachable WHEN clause specified after unconditional WHEN clause")
		}
		if b.level.items = both; !clause.Matched {
			b.level.items, join.Kind = sources, plan.LeftJoin
		}
		node.Actions = append(node.Actions, b.mergeAction(node, clause))
	}
	return relation{node: node}
}

func (b *binder) mergeAction(node *plan.Merge, clause *pg.MergeWhenClause) plan.MergeAction {
	defer b.in("MERGE WHEN conditions", 0)()
	action := plan.MergeAction{Matched: clause.Matched, Deletes: clause.CommandType == pg.CmdType_CMD_DELETE}
	if clause.Condition != nil {
		action.When = b.condition(clause.Condition, "WHEN")
	}
	switch clause.CommandType {
	case pg.CmdType_CMD_UPDATE:
		action.Values = b.setClause(node.Table, node.Old, clause.TargetList)
	case pg.CmdType_CMD_INSERT:
		in := b.newInsertion(node.Table, clause.TargetList, clause.Override)
		var given []plan.Expr
		if len(clause.Values) > 0 {
			given = b.insertValues(in, clause.Values)
		}
		action.Values = b.wholeInsertedRow(in, given)
	}
	return action
}
