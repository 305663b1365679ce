package twig

import (
	"cmp"
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/nativestore/record"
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
		{"complement", off.NoComplement, p.complement},
		{"skip steps", off.NoShorten, p.skipSteps},
		{"shorten predicates", off.NoShorten, p.shortenPredicates},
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

// complement replaces leading steps without conditions by the last one's extent,
// less the nodes on the other paths to it. Each other path is known by an ancestor
// that no wanted path has, so the two share no node. It is chosen if those
// ancestors are fewer than the nodes that the steps would join.
func (p *Pattern) complement() bool {
	last, wanted := p.plainPrefix()
	if last == 0 || !p.graph.HasPaths {
		return false
	}
	// A join skips the parts of an extent that lie outside the step before.
	budget := p.Size(p.Steps[0])
	for _, step := range p.Steps[1:last] {
		budget += p.graph.Count(step.States)
	}
	// Each mark's extent is sought again in each range of the last step's.
	const worthRewriting, entriesPerSeek = 16, 64
	if budget < worthRewriting {
		return false
	}
	shared := p.graph.NamesOf(p.graph.Above(wanted, schemagraph.AnyLevels))
	size := func(name record.NameID) int64 { return p.graph.Count(p.graph.Named(name)) }
	var outside []record.NameID
	for others := p.graph.Named(p.Steps[last].Names...).Without(wanted); others != nil; {
		marks := slices.DeleteFunc(p.graph.NamesOf(p.graph.Above(others[:1], schemagraph.AnyLevels)), func(name record.NameID) bool {
			return slices.Contains(shared, name)
		})
		if len(marks) == 0 {
			return false
		}
		mark := slices.MinFunc(marks, func(a, b record.NameID) int { return cmp.Compare(size(a), size(b)) })
		budget -= 2*size(mark) + p.Size(p.Steps[last])/entriesPerSeek
		if budget <= 0 || len(outside) == maxLastNames {
			return false
		}
		outside = append(outside, mark)
		others = others.Without(p.graph.AllUnder(p.graph.Named(mark), others, schemagraph.AnyLevels))
	}
	if outside == nil {
		return false
	}
	p.Steps = p.Steps[last:]
	p.Steps[0].Axis, p.Steps[0].Outside = Descendant, outside
	return true
}

// skipSteps drops inner steps without conditions, the largest first, and has the last
// such step check its nodes' depths in their place. It holds when each state is one
// path, and the steps that remain reach no other path of those depths.
func (p *Pattern) skipSteps() (changed bool) {
	last, _ := p.plainPrefix()
	target := p.Steps[last]
	candidates := slices.Clone(p.Steps[:last])
	// Trying a step costs about as much as joining this many nodes.
	const worthSkipping = 1000
	candidates = slices.DeleteFunc(candidates, func(step *Step) bool { return p.graph.Count(step.States)*worthSkipping < p.graph.Nodes() })
	depths, ok := p.graph.Depths(target.States)
	if !ok || len(candidates) == 0 || p.Steps[0].Outside != nil {
		return false
	}
	others := p.graph.AtDepths(p.graph.Named(target.Names...), depths).Without(target.States)
	slices.SortStableFunc(candidates, func(a, b *Step) int { return cmp.Compare(p.Size(b), p.Size(a)) })
	for _, step := range candidates {
		at := slices.Index(p.Steps, step)
		shorter, next := slices.Delete(slices.Clone(p.Steps), at, at+1), p.Steps[at+1]
		axis := next.Axis
		next.Axis = Descendant
		if p.reaches(shorter[:last], others) {
			next.Axis = axis
			continue
		}
		p.Steps, target.Depths, last, changed = shorter, depths, last-1, true
	}
	return changed
}

// reaches reports whether steps, conditions aside, may lead to one of some states.
func (p *Pattern) reaches(steps []*Step, states schemagraph.Set) bool {
	for i := len(steps) - 1; i > 0 && states != nil; i-- {
		states = p.graph.Above(states, steps[i].Axis.distance()).Intersect(p.graph.Named(steps[i-1].Names...))
	}
	return p.graph.SomeUnder(schemagraph.Documents, states, steps[0].Axis.distance()) != nil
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
			switch {
			case only == nil:
			case only.Branch == nil:
				c.Branch.IsAnyDescendant = only.Value != nil && (c.Branch.Axis.IsDeep() || p.isOnlyWay(step, c.Branch))
			case !only.Negated && only.Branch.IsPlain() && p.isOnlyWay(step, only.Branch):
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
	return p.graph.HasPaths && p.graph.SomeUnder(step.States, step.States, schemagraph.AnyLevels) == nil &&
		p.graph.SomeUnder(step.States, p.graph.Named(below.Names...), schemagraph.AnyLevels).Without(below.States) == nil
}

// reorder puts each step's cheapest conditions first: joins, the smallest leading,
// and then those that read records. No condition has an effect, so order is free.
func (p *Pattern) reorder() (changed bool) {
	var cost func(c *Condition) int64
	var sort func(step *Step)
	cost = func(c *Condition) int64 {
		if c.Branch == nil {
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
