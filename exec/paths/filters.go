package paths

import (
	"slices"

	"xpg/exec/paths/follow"
	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// ManyNodes is the number from which nodes are better read from extents than from their records.
const ManyNodes = 8

// method is a way to test a condition.
type method uint8

const (
	byJoin method = iota
	byValues
	byWalker
)

// filter keeps, in place, the nodes that meet a step's conditions, but for one that is proven.
func (r *runner) filter(step *twig.Step, nodes []region, proven *twig.Condition) []region {
	for _, c := range step.Conditions {
		if c.IsHint || c == proven || len(nodes) == 0 {
			continue
		}
		switch r.methodFor(step, c, len(nodes)) {
		case byJoin:
			nodes = r.semiJoin(c, nodes)
		case byValues:
			nodes = r.valueFilter(c, nodes)
		case byWalker:
			nodes = r.walkFilter(c.Source, nodes)
		}
	}
	return nodes
}

// methodFor chooses how to test some nodes. A branch that stays close and has to read records
// is left to the walker, since the join would read the same ones.
func (r *runner) methodFor(step *twig.Step, c *twig.Condition, nodes int) method {
	if c.Branch == nil {
		if r.hasValuesFor(step, c, nodes) {
			return byValues
		}
		return byWalker
	}
	// One merge with a column does the work of a join and of a look at the values.
	const mostPerNode = 32
	graph := r.pattern.Graph()
	if only := c.Branch.OnlyCondition(); only != nil && only.Branch == nil && c.Source != nil &&
		graph.Count(c.Branch.States) <= mostPerNode*graph.Count(step.States) && r.hasValuesFor(step, c, nodes) {
		return byValues
	}
	isDeep, readsRecords := r.weighBranch(c.Branch, nodes)
	if readsRecords && !isDeep && c.Source != nil {
		return byWalker
	}
	return byJoin
}

func (r *runner) weighBranch(step *twig.Step, nodes int) (isDeep, readsRecords bool) {
	isDeep = step.Axis.IsDeep()
	for _, c := range step.Conditions {
		if c.Branch == nil {
			readsRecords = readsRecords || !c.IsHint && !r.hasValuesFor(step, c, nodes)
		} else if !c.IsHint {
			deep, reads := r.weighBranch(c.Branch, nodes)
			isDeep, readsRecords = isDeep || deep, readsRecords || reads
		}
	}
	return isDeep, readsRecords
}

// hasValuesFor reports whether the extents are the way to test so many nodes for a condition.
func (r *runner) hasValuesFor(step *twig.Step, c *twig.Condition, nodes int) bool {
	test, isCompiled := r.tests[c]
	if !isCompiled && nodes >= ManyNodes {
		test = follow.CompileTest(c.Source, r.pattern.Graph(), step.States)
		r.tests[c] = test
	}
	return test != nil
}

func (r *runner) valueFilter(c *twig.Condition, nodes []region) []region {
	const atATime = 1024
	kept := nodes[:0]
	for some := range slices.Chunk(nodes, atATime) {
		verdicts, err := r.tests[c].Of(some)
		r.Fail(err)
		if err != nil || !r.Going() {
			return nil
		}
		if slices.Contains(verdicts, follow.Unknown) {
			r.settle(c.Source, some, verdicts)
		}
		// Each node is copied, kept or not, as the processor could not predict a branch.
		for i, verdict := range verdicts {
			kept = append(kept, some[i])[:len(kept)+int(verdict/follow.Yes)]
		}
	}
	return kept
}

// settle has the walker give the verdicts that are unknown.
func (r *runner) settle(source xpath.Expr, nodes []region, verdicts []follow.Verdict) {
	doubtful := r.borrowBuffer()
	defer r.returnBuffer(&doubtful)
	for i, verdict := range verdicts {
		if verdict == follow.Unknown {
			doubtful, verdicts[i] = append(doubtful, nodes[i]), follow.No
		}
	}
	at := 0
	for _, passed := range r.walkFilter(source, doubtful) {
		at += record.SearchRegions(nodes[at:], passed.Start)
		verdicts[at] = follow.Yes
	}
}

func (r *runner) compile(source xpath.Expr) *walk.Expr {
	expr := r.compiled[source]
	if expr == nil {
		expr = r.walker().Compile(source)
		r.compiled[source] = expr
	}
	return expr
}

func (r *runner) walkFilter(source xpath.Expr, nodes []region) []region {
	expr, kept, next := r.compile(source), nodes[:0], 0
	r.read(nodes, func(some []record.Node) {
		for _, n := range some {
			next++
			if expr.Boolean(walk.At(n)) {
				kept = append(kept, nodes[next-1])
			}
		}
	})
	return kept
}
