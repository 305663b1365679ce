package walk

import (
	"slices"

	"xpg/sqlxml/xpath"
)

// filter applies predicates to a whole node-set.
func (w *Walker) filter(source *xpath.Filter) nodeSet {
	if first, rest, ok := splitLong(source.Nodes); ok && len(rest.Steps) == 0 {
		// One step can count positions in a listing, and so need not gather its axis from each context node.
		first.Predicates = slices.Concat(first.Predicates, source.Predicates)
		p := w.stages(contextNode(), []xpath.Step{first})
		p.stages[0].head.countsForward = first.Axis.IsReverse()
		return p
	}
	nodes, predicates := w.unsharedNodeSet(source.Nodes), source.Predicates
	if position, ok := predicates[0].(*xpath.NumberLiteral); ok && position.Value == 1 {
		nodes, predicates = (&single{find: nodes.first}), predicates[1:]
		if len(predicates) == 0 {
			return nodes
		}
	}
	sieve := w.sieve(predicates)
	if planned, ok := nodes.(*substituted); ok {
		planned.enough = sieve.predicates[0].limit
	}
	return listed(func(f focus) []Node { return sieve.apply(sequence{nodes: nodes.all(f)}) })
}

func (w *Walker) union(source *xpath.Binary) nodeSet {
	left, right := w.nodeSet(source.Left), w.nodeSet(source.Right)
	var merged []Node
	return &either{w: w, left: left, right: right, listed: func(f focus) []Node {
		a, b := left.all(f), right.all(f)
		for merged = w.grow(merged[:0], len(a)+len(b)); len(a) > 0 && len(b) > 0; {
			switch order := compareNodes(a[0], b[0]); {
			case order < 0:
				merged, a = append(merged, a[0]), a[1:]
			case order > 0:
				merged, b = append(merged, b[0]), b[1:]
			default:
				b = b[1:]
			}
		}
		merged = append(append(merged, a...), b...)
		return merged
	}}
}

// either is a union.
type either struct {
	w           *Walker
	left, right nodeSet
	listed
	others []Node
}

func (e *either) first(f focus) Node {
	a, b := e.left.first(f), e.right.first(f)
	if !a.Exists() || b.Exists() && compareNodes(b, a) < 0 {
		return b
	}
	return a
}

// count looks up the nodes of the smaller operands in the largest, which many context nodes
// may share, as in count(. | //a).
func (e *either) count(f focus) int {
	var largest []Node
	e.others = e.others[:0]
	e.eachOperand(func(operand nodeSet) {
		nodes := operand.all(f)
		if len(nodes) > len(largest) {
			nodes, largest = largest, nodes
		}
		e.others = append(e.w.grow(e.others, len(nodes)), nodes...)
	})
	total := len(largest)
	for _, n := range inOrder(e.others) {
		if _, found := slices.BinarySearchFunc(largest, n, compareNodes); !found {
			total++
		}
	}
	return total
}

func (e *either) eachOperand(visit func(nodeSet)) {
	for _, side := range [...]nodeSet{e.left, e.right} {
		if union, ok := side.(*either); ok {
			union.eachOperand(visit)
		} else {
			visit(side)
		}
	}
}
