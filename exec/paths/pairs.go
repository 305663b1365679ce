package paths

import (
	"slices"

	"xpg/exec/paths/walk"
)

// Worker is one of the goroutines of a plan.
type Worker struct {
	// Number is 0 for the caller's.
	Number int
	// Slot, which is below Planner.Slots, is the result's alone until the call of NextPairs after the one that returns it.
	Slot   int
	runner *runner
}

// Walker returns the worker's own, set for the nodes' tree.
func (w Worker) Walker() *walk.Walker { return w.runner.walker() }

// NextPairs is the path operator. It returns what use makes of the next pairs of the open contexts,
// or false at their end. use runs on the goroutine that found the pairs, and must not keep
// them. It may be called for later ones after NextPairs has returned.
func NextPairs[T any](p *Path, use func(Worker, Pairs) T) (result T, ok bool) {
	p.beginContexts()
	if !p.isSeparable {
		if pairs := p.pairsAtOnce(); pairs.Len() > 0 {
			return use(Worker{runner: p.runner(0)}, pairs), true
		}
		return result, false
	}
	if p.isDone() {
		return result, false
	}
	result, ok = p.nextRange(func(r *runner, within span, slot int) outcome {
		pairs := r.pairs(r.targets(within))
		if pairs.Len() == 0 {
			return outcome{}
		}
		return outcome{result: use(Worker{r.number, slot, r}, pairs), nodes: pairs.Len()}
	}).(T)
	return result, ok
}

// Next returns more of the path's nodes, or none at the end.
func (p *Path) Next() []walk.Node {
	nodes, _ := NextPairs(p, func(w Worker, pairs Pairs) []walk.Node { return pairs.AppendNodes(nil, &w.runner.reader.Reader) })
	return nodes
}

// NextNumbers is Next for a caller that wants only the values of the nodes, as numbers.
func (p *Path) NextNumbers() []float64 {
	numbers, _ := NextPairs(p, func(w Worker, pairs Pairs) []float64 { return w.runner.numbersOf(pairs) })
	return numbers
}

// pairsAtOnce returns all the pairs of a path whose last steps need all the pattern's nodes in a document together.
func (p *Path) pairsAtOnce() Pairs {
	claim := p.claim
	p.claim = nil
	if claim != nil && !claim() {
		p.done = len(p.ranges)
	}
	targets := runAllRanges(p, func(r *runner, within span) ([]region, int) {
		found := r.targets(within)
		return slices.Clone(found), len(found)
	})
	if targets == nil {
		return Pairs{}
	}
	r := p.runner(0)
	defer func() { p.planner.Walker.Fail(r.Failure()) }()
	return r.pairs(slices.Concat(targets...))
}

// pairs finishes the path from those of the pattern's nodes that lie in a context. It changes
// targets, and what it returns lasts until the next call.
func (r *runner) pairs(targets []region) Pairs {
	if len(r.path.contexts) == 1 {
		r.owners = append(r.owners[:0], make([]int32, len(targets))...)
	} else {
		targets = r.inContexts(targets)
	}
	if pairs, ok := r.pairsByExtents(targets); ok {
		return pairs
	}
	var nodes []walk.Node
	if r.path.isSeparable || len(r.path.contexts) == 1 {
		nodes = r.finish(targets)
	} else {
		nodes = r.finishEachDocument(targets)
	}
	r.owners = r.owners[:0]
	at := 0
	for _, n := range nodes {
		if len(r.path.contexts) > 1 {
			at = contextAt(r.path.contexts, n.Stored().Start(), at)
		}
		r.owners = append(r.owners, int32(at))
	}
	return Pairs{Contexts: r.owners, Nodes: nodes}
}

// inContexts keeps, in place, the nodes that lie in a context, and lists those contexts in r.owners.
func (r *runner) inContexts(nodes []region) []region {
	contexts, kept, at := r.path.contexts, nodes[:0], 0
	r.owners = r.owners[:0]
	for _, node := range nodes {
		at = contextAt(contexts, node.Start, at)
		if node.Start <= contexts[at].End {
			kept, r.owners = append(kept, node), append(r.owners, int32(at))
		}
	}
	return kept
}

// finishEachDocument follows inContexts.
func (r *runner) finishEachDocument(targets []region) []walk.Node {
	r.finished = r.finished[:0]
	for from, to := 0, 1; from < len(targets); to++ {
		if to == len(targets) || r.owners[to] != r.owners[from] {
			r.finished, from = append(r.finished, r.finish(targets[from:to])...), to
		}
	}
	return r.finished
}

// Test appends, for each of the leading contexts that OpenBatch would take, whether the
// path finds anything there. It reads no record if it can.
func (p *Path) Test(dst []bool, batch Batch) []bool {
	if tree, _ := batch.At(0); p.knows(tree) && p.IsWhole() {
		return p.testLocated(dst, batch)
	}
	first := len(dst)
	dst = append(dst, make([]bool, p.OpenBatch(batch))...)
	if len(dst) == first {
		return dst
	}
	for _, owners := range p.contextsWithNodes() {
		for _, context := range owners {
			dst[first+int(context)] = true
		}
	}
	return dst
}

func (p *Path) testLocated(dst []bool, batch Batch) []bool {
	for i := range batch.Len() {
		tree, code := batch.At(i)
		if tree != p.tree {
			break
		}
		dst = append(dst, p.seekLocated(code))
	}
	return dst
}

// contextsWithNodes returns the context of each of the path's nodes, in parts.
func (p *Path) contextsWithNodes() [][]int32 {
	p.beginContexts()
	if !p.isSeparable && !p.IsWhole() {
		return [][]int32{p.pairsAtOnce().Contexts}
	}
	return runAllRanges(p, func(r *runner, within span) ([]int32, int) {
		var contexts []int32
		if targets := r.targets(within); p.IsWhole() {
			r.inContexts(targets)
			contexts = r.owners
		} else {
			contexts = r.pairs(targets).Contexts
		}
		return slices.Clone(contexts), len(contexts)
	})
}

// Count counts the nodes in the document of Open, without reading their records if it can.
func (p *Path) Count() (total int) {
	if p.isCounted() {
		return int(p.pattern.Graph().Count(p.pattern.Target().States))
	}
	p.beginContexts()
	if !p.isSeparable && !p.IsWhole() {
		return len(p.pairsAtOnce().Contexts)
	}
	count := func(r *runner, within span) (nodes, size int) {
		if len(p.pattern.Rest) > 0 {
			nodes = len(r.pairs(r.targets(within)).Contexts)
		} else {
			r.eachTarget(within, func(batch []region) { nodes += len(batch) })
		}
		return nodes, nodes
	}
	for _, nodes := range runAllRanges(p, count) {
		total += nodes
	}
	return total
}
