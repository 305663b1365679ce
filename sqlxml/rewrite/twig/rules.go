package twig

import (
	"cmp"
	"slices"

	"xpg/catalog/schemagraph"
)

// Switches turn rules off.
type Switches struct{ NoShorten, NoComplement bool }

// IsCounted reports whether the path's nodes are all those of the target's states, so
// that the graph knows their number. That is the utmost shortening.
func (p *Pattern) IsCounted(off Switches) bool {
	return !off.NoShorten && p.graph.HasPaths && len(p.Rest) == 0 &&
		!slices.ContainsFunc(p.Steps, func(step *Step) bool { return step.Axis.IsUpward() || len(step.Conditions) > 0 })
}

// Rewrite applies the rules in order, the first time that it is called. None changes the answer.
func (p *Pattern) Rewrite(off Switches) {
	if p.IsEmpty || p.isRewritten {
		return
	}
	p.isRewritten = true
	for _, rule := range []struct {
		name  string
		off   bool
		apply func() bool
	}{
		{"shorten", off.NoShorten, p.shorten},
		{"shorten predicates", off.NoShorten, p.shortenPredicates},
		{"complement", off.NoComplement, p.complement},
		{name: "reorder", apply: p.reorder},
	} {
		if !rule.off && rule.apply() {
			p.Applied = append(p.Applied, rule.name)
		}
	}
}

// plainPrefix returns the last step that only steps without conditions lead down
// to, and the states all of whose nodes those steps reach.
func (p *Pattern) plainPrefix() (last int, reached schemagraph.Set) {
	reached = schemagraph.Documents
	for i, step := range p.Steps[:p.Descents()] {
		last, reached = i, p.graph.AllUnder(reached, p.graph.Named(step.Names...), step.Axis.distance())
		if len(step.Conditions) > 0 {
			break
		}
	}
	return last, reached
}

// shorten drops leading steps. It holds when they have no conditions, and when each
// node that the shorter path can reach at the first condition, or at its end, is
// surely reached by the whole path too.
func (p *Pattern) shorten() bool {
	last, surely := p.plainPrefix()
	for first := last; first > 0; first-- {
		possible := p.graph.Named(p.Steps[first].Names...)
		for _, step := range p.Steps[first+1 : last+1] {
			possible = p.graph.SomeUnder(possible, p.graph.Named(step.Names...), step.Axis.distance())
		}
		if possible.Without(surely) == nil {
			p.Steps = p.Steps[first:]
			p.Steps[0].Axis = Descendant
			return true
		}
	}
	return false
}

// complement narrows each step to its extent less the nodes on the other paths to its names, which
// the extent tells apart. A step without conditions is then needless: the path of the next step's node
// says that it is there. That holds unless the nodes of the step before may lie in each other.
func (p *Pattern) complement() (changed bool) {
	if !p.graph.HasPathIDs {
		return false
	}
	kept, above := p.Steps[:0:0], schemagraph.Documents
	for i, step := range p.Steps {
		changed = p.keepToPaths(step) || changed
		if i+1 < len(p.Steps) && step.IsPlain() && !step.Axis.IsUpward() && p.canLeap(above, p.Steps[i+1]) {
			p.Steps[i+1].Axis, changed = Descendant, true
			continue
		}
		kept, above = append(kept, step), step.States
	}
	p.Steps = kept
	return changed
}

// canLeap reports whether a step can be joined straight to the nodes of some states further up.
func (p *Pattern) canLeap(above schemagraph.Set, step *Step) bool {
	return !step.Axis.IsUpward() && !p.IsDense(step.Names) && !p.graph.MayNest(above)
}

// keepToPaths is complement for one step and its branches.
func (p *Pattern) keepToPaths(step *Step) (changed bool) {
	if !p.IsDense(step.Names) {
		step.Paths = p.graph.PathsOf(step.States)
	}
	for _, c := range step.Conditions {
		for c.Branch != nil && !c.IsHint {
			only := c.Branch.OnlyCondition()
			if only == nil || only.Branch == nil || only.Negated || !p.canLeap(step.States, only.Branch) {
				break
			}
			c.Branch, only.Branch.Axis, changed = only.Branch, Descendant, true
		}
		// A hint that leads up may be a later step itself, which has its own turn.
		if c.Branch != nil && !c.Branch.Axis.IsUpward() {
			changed = p.keepToPaths(c.Branch) && !c.IsHint || changed
		}
	}
	return changed || step.Paths != nil
}

// shortenPredicates drops the inner steps of a branch that only asks for a node, as in
// [a/b]. It holds when no other path leads from the step to a node with that name.
func (p *Pattern) shortenPredicates() (changed bool) {
	var visit func(step *Step)
	visit = func(step *Step) {
		for _, c := range step.Conditions {
			if c.Branch == nil || c.IsHint {
				continue
			}
			visit(c.Branch)
			only := c.Branch.OnlyCondition()
			if only != nil && only.Branch != nil && !only.Negated && only.Branch.IsPlain() && p.isOnlyWay(step, only.Branch) {
				c.Branch, only.Branch.Axis, changed = only.Branch, Descendant, true
			}
		}
	}
	for _, step := range p.Steps {
		visit(step)
	}
	return changed
}

// isOnlyWay reports whether a branch leads to every node with the names of its step
// below that lies under one of a step's nodes.
func (p *Pattern) isOnlyWay(step, below *Step) bool {
	return p.graph.HasPaths && !p.graph.MayNest(step.States) &&
		p.graph.SomeUnder(step.States, p.graph.Named(below.Names...), schemagraph.AnyLevels).Without(below.States) == nil
}

// reorder puts each step's cheapest conditions first: joins, the smallest leading,
// and then those that read records. No condition has an effect, so order is free.
func (p *Pattern) reorder() (changed bool) {
	var cost func(c *Condition) int64
	var sort func(step *Step)
	cost = func(c *Condition) int64 {
		if c.Branch == nil && c.Value != nil {
			return 0 // the extents have most values
		} else if c.Branch == nil {
			return 1 << 40
		}
		total := p.graph.Count(c.Branch.States)
		for _, inner := range c.Branch.Conditions {
			total += cost(inner)
		}
		return total
	}
	byCost := func(a, b *Condition) int { return cmp.Compare(cost(a), cost(b)) }
	sort = func(step *Step) {
		if !slices.IsSortedFunc(step.Conditions, byCost) {
			slices.SortStableFunc(step.Conditions, byCost)
			changed = true
		}
		for _, c := range step.Conditions {
			if c.Branch != nil {
				sort(c.Branch)
			}
		}
	}
	for _, step := range p.Steps {
		sort(step)
	}
	return changed
}
