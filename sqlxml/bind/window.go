package bind

import (
	"slices"

	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
)

func windowKeys(window *plan.Window) (keys []plan.SortKey) {
	for _, e := range window.Partition {
		keys = append(keys, plan.SortKey{Expr: e})
	}
	return append(keys, window.Order...)
}

// addWindows puts the level's windows on input, each over a sort unless the last one serves it too.
func (b *binder) addWindows(input plan.Node) plan.Node {
	windows := slices.Clone(b.names.Level.Windows)
	slices.SortStableFunc(windows, func(a, b *plan.Window) int { return len(windowKeys(b)) - len(windowKeys(a)) })
	var sortedBy []plan.SortKey
	for _, window := range windows {
		b.budget.CountRelation()
		keys := windowKeys(window)
		isSorted := len(keys) <= len(sortedBy) && slices.EqualFunc(keys, sortedBy[:len(keys)], func(a, b plan.SortKey) bool {
			return lookup.SameSortKey(a, b) && plan.Repeatable(a.Expr)
		})
		project := &plan.Project{Input: input}
		toColumn := func(e *plan.Expr) {
			if _, ok := (*e).(*plan.Column); !ok {
				item := standIn("window key", *e)
				project.Items, *e = append(project.Items, item), item.Column
			}
		}
		for i := range window.Partition {
			toColumn(&window.Partition[i])
		}
		for i := range window.Order {
			toColumn(&window.Order[i].Expr)
		}
		input = project
		if !isSorted {
			input, sortedBy = &plan.Sort{Input: project, Keys: windowKeys(window)}, keys
		}
		window.Input, input = input, window
	}
	return input
}
