package bind

import (
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
)

// selection is a SELECT between its FROM clause and its result.
type selection struct {
	node plan.Node
	// targets is the select list, and after its visible entries, what only ORDER BY and the like need.
	targets []lookup.Column
	visible int
	order   []sortItem
	// keyTargets has, for each key of GROUP BY, the target that it names.
	keyTargets []int
	// distinct lists the targets that DISTINCT compares.
	distinct   []int
	distinctOn bool
	lock       *plan.Lock
	// lateSets are expanded after DISTINCT ON has chosen its rows.
	lateSets []lookup.PendingSet
}

type sortItem struct {
	target                 int
	descending, nullsFirst bool
}

func (s *selection) sortsBy(sets []lookup.PendingSet) bool {
	return slices.ContainsFunc(s.order, func(item sortItem) bool {
		reads := plan.Free(s.targets[item.target].Expr)
		return slices.ContainsFunc(sets, func(set lookup.PendingSet) bool { return reads[set.Cols[0]] })
	})
}

// project turns targets into columns of s.node, but leaves those without a type.
func (s *selection) project(targets []int) {
	project := &plan.Project{Input: s.node}
	own := plan.SetOf(s.node.Columns())
	for _, i := range targets {
		target := &s.targets[i]
		target.From = nil
		// A column of an enclosing query is copied, so that an outer join can null the copy.
		if column, ok := target.Expr.(*plan.Column); ok && own[column] || target.Expr.Type() == types.Unknown {
			continue
		}
		column := plan.NewColumn(target.Name, target.Expr)
		project.Items = append(project.Items, plan.Assignment{Column: column, Expr: target.Expr})
		target.Expr, own[column] = column, true
	}
	if len(project.Items) > 0 {
		s.node = project
	}
}

// materialize makes every column of r a *plan.Column, taking unknown for text.
func (b *binder) materialize(r lookup.Relation) lookup.Relation {
	s := &selection{node: r.Node, targets: r.Columns}
	for i := range s.targets {
		s.targets[i].Expr = b.typer.ResolveUnknown(s.targets[i].Expr)
	}
	s.project(lookup.UpTo(len(s.targets)))
	for _, target := range s.targets {
		target.Expr.(*plan.Column).Collation.Explicit = false // a COLLATE clause counts only within its own query
	}
	return lookup.Relation{Node: s.node, Columns: s.targets, Hidden: r.Hidden}
}

// standIn makes the column that takes the place of e above a grouping.
func standIn(name string, e plan.Expr) plan.Assignment {
	if column, ok := e.(*plan.Column); ok {
		return plan.Assignment{Column: new(*column), Expr: e}
	}
	return plan.Assignment{Column: plan.NewColumn(name, e), Expr: e}
}

// addSets puts set-returning calls on input. Those of one depth run side by side.
func addSets(input plan.Node, sets []lookup.PendingSet) plan.Node {
	slices.SortStableFunc(sets, func(a, b lookup.PendingSet) int { return a.Depth - b.Depth })
	var node *plan.ProjectSet
	for i, set := range sets {
		if i == 0 || set.Depth != sets[i-1].Depth {
			node = &plan.ProjectSet{Input: input}
			input = node
		}
		node.Calls = append(node.Calls, set.SetCall)
	}
	return input
}
