package paths

import (
	"fmt"
	"strings"

	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// history is what a path has chosen so far.
type history struct {
	// hasDeclined is set once a context has been left to the walker, and hasJoined once the joins have begun.
	hasDeclined, hasJoined bool
	// hasFollowed is set once contexts that are elements have been answered from the extents.
	hasFollowed bool
	// probe is where the joins last began, or nil for the first step.
	probe *probe
}

// Explain describes how the absolute paths in e run on a column, which may be nil.
// For one that has run, it tells the choices that were made.
func (p *Planner) Explain(e xpath.Expr, tree *xmltree.Tree) (lines []string) {
	xpath.Inspect(e, func(inner xpath.Expr) bool {
		if path := p.Path(inner); path != nil && path.history.hasFollowed {
			lines = append(lines, "Column Read: from each element")
		} else if path != nil && tree != nil && !path.wasOnlyWalked() && path.plan(tree) {
			lines = append(lines, path.explain()...)
		}
		return true
	})
	if call, ok := e.(*xpath.Call); ok && lines != nil && call.Function == xpath.FuncCount {
		if path := p.Path(call.Args[0]); path != nil && path.isCounted() {
			lines = append(lines, "Counted: by the path summary, in place of the plan above")
		}
	}
	if lines == nil {
		return []string{"Record Walk"}
	}
	return lines
}

// Counters adds up the counters of all the planner's paths, and of its walker.
func (p *Planner) Counters() (total Counters) {
	for _, path := range p.paths {
		total.Add(path.Counters())
	}
	if reader := p.Walker.Reader(); reader != nil {
		total.RecordsRead += reader.RecordsRead
	}
	return total
}

// Add adds other to c.
func (c *Counters) Add(other Counters) {
	*c = Counters{
		c.RecordsRead + other.RecordsRead, c.ExtentEntries + other.ExtentEntries,
		c.IndexHits + other.IndexHits, c.Spills + other.Spills, c.Ranges + other.Ranges, max(c.Workers, other.Workers),
	}
}

type explanation struct {
	pattern *twig.Pattern
	runner  *runner
	// nodes is about how many are tested at a time.
	nodes int
	lines []string
}

func (e *explanation) add(depth int, format string, args ...any) {
	e.lines = append(e.lines, strings.Repeat("  ", depth)+fmt.Sprintf(format, args...))
}

func (p *Path) wasOnlyWalked() bool { return p.history.hasDeclined && !p.history.hasJoined }

func (p *Path) explain() []string {
	if p.located != nil {
		return []string{"Matches: those that the scan has found"}
	}
	pattern := p.pattern
	pattern.Rewrite(p.planner.options.Switches)
	e := &explanation{pattern: pattern, runner: p.runner(0), nodes: ManyNodes}
	if pattern.IsEmpty {
		e.add(0, "Rewritten: nothing, as the schema graph rules out %s", p.source)
		return e.lines
	}
	e.add(0, "Rewritten: %s", pattern)
	if pattern.Applied != nil {
		e.lines[0] += "  (" + strings.Join(pattern.Applied, ", ") + ")"
	}
	chosen := p.history.probe
	if !p.history.hasJoined && (!p.isScoped() || !areWorthVisiting(e.runner.holdersIn(p.scope, record.Everything))) {
		chosen = e.runner.bestProbe(record.Everything)
	}
	if p.isScoped() && len(p.scope.Holders) == 1 {
		e.add(1, "Within Node: %d", p.scope.Holders[0])
	} else if p.isScoped() {
		e.add(1, "Within Nodes: %d", len(p.scope.Holders))
	}
	next := 0
	if chosen != nil {
		e.nodes = len(chosen.hits)
		e.probe(chosen)
		next = chosen.step + 1
	}
	for i := next; i < len(pattern.Steps); i++ {
		e.step(i)
	}
	if rest := (&xpath.Path{Steps: pattern.Rest}); len(pattern.Rest) > 0 && e.runner.followsRest(e.nodes) {
		e.add(1, "Column Read: %s", rest)
	} else if len(pattern.Rest) > 0 {
		e.add(1, "Record Walk: %s", rest)
	}
	return e.lines
}

func (e *explanation) step(i int) {
	step := e.pattern.Steps[i]
	switch {
	case i > 0:
		e.add(1, "DRIAM Join: %s%s%s  (extent=%d)", e.pattern.Steps[i-1].Label(), step.Axis, step.Label(), e.pattern.Size(step))
	case e.pattern.IsDense(step.Names):
		e.add(1, "Record Scan: %s  (nodes=%d)", step.Label(), e.pattern.Size(step))
	default:
		e.add(1, "Extent Scan: %s  (extent=%d)", step.Label(), e.pattern.Size(step))
	}
	e.conditions(step, nil, 2)
}

func (e *explanation) conditions(step *twig.Step, proven *twig.Condition, depth int) {
	for _, c := range step.Conditions {
		if c.IsHint || c == proven {
			continue
		}
		switch e.runner.methodFor(step, c, e.nodes) {
		case byValues:
			e.add(depth, "Column Filter: %s", c.Source)
		case byWalker:
			e.add(depth, "Record Filter: %s", c.Source)
		case byJoin:
			kind := "Semi"
			if c.Negated {
				kind = "Anti"
			}
			e.add(depth, "DRIAM %s Join: %s%s%s  (extent=%d)", kind, step.Label(), c.Branch.Axis, c.Branch.Label(), e.pattern.Size(c.Branch))
			e.conditions(c.Branch, nil, depth+1)
		}
	}
}

func (e *explanation) probe(p *probe) {
	switch leaf := p.leaf(e.pattern).Label(); {
	case p.test() == nil:
		e.add(1, "Extent Scan: %s  (extent=%d, the rarest step)", leaf, len(p.hits))
	case p.test().Kind == twig.HasWords:
		e.add(1, "Word Index Probe: %s %s  (hits=%d)", leaf, p.test(), len(p.hits))
	case p.test().InMixedTexts:
		e.add(1, "Value Index Probe: %s/text() %s  (hits=%d)", leaf, p.test(), len(p.hits))
	default:
		e.add(1, "Value Index Probe: %s %s  (hits=%d)", leaf, p.test(), len(p.hits))
	}
	_, decided := e.runner.hitNodes(p)
	e.conditions(p.leaf(e.pattern), decided, 2)
	for position := len(p.route) - 2; position >= 0; position-- {
		step := p.stepAt(e.pattern, position)
		branch := p.route[position].Branch
		way := "by climbing"
		if branch.Axis.IsUpward() {
			way = fmt.Sprintf("extent=%d", e.pattern.Size(step))
		}
		e.add(1, "DRIAM Semi Join: %s%s%s  (%s)", step.Label(), branch.Axis, branch.Label(), way)
		e.conditions(step, p.route[position], 2)
	}
	for i := p.step; i > 0; i-- {
		above, step := e.pattern.Steps[i-1], e.pattern.Steps[i]
		e.add(1, "DRIAM Join: %s%s%s  (by climbing)", above.Label(), step.Axis, step.Label())
		e.conditions(above, nil, 2)
	}
}
