package walk

import (
	"math"
	"slices"

	"xpg/sqlxml/xpath"
)

// isInvariant reports whether e has one value throughout a document.
func isInvariant(e xpath.Expr) bool { return xpath.NeedsOf(e)&^xpath.NeedsRoot == 0 }

// oncePerDocument remembers the value of an invariant expression.
func oncePerDocument[T any](w *Walker, e xpath.Expr, compute func(focus) T) func(focus) T {
	if !isInvariant(e) {
		return compute
	}
	var (
		key   memoKey
		value T
	)
	return func(f focus) T {
		if now := w.keyOf(w.Root(f.node)); now != key {
			key, value = now, compute(f)
		}
		return value
	}
}

// shared is a node-set that depends only on an anchor above the context node: the
// root for //a, the parent for ../a. It is kept once an anchor has come up twice;
// the first time, it is left free to stop early.
type shared struct {
	w      *Walker
	inner  nodeSet
	anchor nodeSet
	// anchors is what anchor last gave.
	anchors []Node
	// memos has an entry for each depth of anchor.
	memos []*memo
}

type memo struct {
	key    memoKey
	isKept bool
	values
}

// fromRoot shares an invariant node-set among the nodes of a document.
func (w *Walker) fromRoot(inner nodeSet) nodeSet {
	return &shared{w: w, inner: inner, anchor: &single{find: func(f focus) Node { return w.Root(f.node) }}}
}

// fromAbove compiles a relative path that climbs and then goes on, or returns nil.
func (w *Walker) fromAbove(steps []xpath.Step) nodeSet {
	climb := slices.IndexFunc(steps, func(s xpath.Step) bool { return s.Axis < xpath.Parent || s.Axis > xpath.AncestorOrSelf })
	if climb <= 0 || steps[climb].Axis == xpath.Attribute {
		return nil
	}
	s := &shared{w: w, anchor: w.stages(contextNode(), steps[:climb])}
	s.inner = w.stages(listed(func(focus) []Node { return s.anchors }), steps[climb:])
	return s
}

// kept returns the nodes with what is known of their values, or nil if they are not kept.
func (s *shared) kept(f focus) *values {
	s.anchors = s.anchor.all(f)
	if len(s.anchors) != 1 {
		return nil
	}
	m := entryAt(&s.memos, s.anchors[0].depth())
	if key := s.w.keyOf(s.anchors[0]); key != m.key {
		m.key, m.isKept = key, false
		return nil
	}
	if !m.isKept {
		nodes := s.inner.all(f)
		m.isKept, m.values = true, values{w: s.w, nodes: append(s.w.grow(m.nodes[:0], len(nodes)), nodes...)}
	}
	return &m.values
}

func (s *shared) all(f focus) []Node {
	if v := s.kept(f); v != nil {
		return v.nodes
	}
	return s.inner.all(f)
}

func (s *shared) each(f focus, visit visitor) bool {
	if v := s.kept(f); v != nil {
		return visitAll(v.nodes, visit)
	}
	return s.inner.each(f, visit)
}

func (s *shared) first(f focus) Node {
	if v := s.kept(f); v != nil {
		return firstOf(v.nodes)
	}
	return s.inner.first(f)
}

func (s *shared) count(f focus) int {
	if v := s.kept(f); v != nil {
		return len(v.nodes)
	}
	return s.inner.count(f)
}

// valuesOf returns a function that gives a set's values, kept if they can be.
func (w *Walker) valuesOf(set nodeSet) func(focus) *values {
	s, isShared := set.(*shared)
	if isShared {
		set = s.inner
	}
	var fresh values
	return func(f focus) *values {
		if isShared {
			if v := s.kept(f); v != nil {
				return v
			}
		}
		fresh = values{w: w, nodes: set.all(f)}
		return &fresh
	}
}

// values answers comparisons with a set of nodes, from summaries made on demand.
type values struct {
	w       *Walker
	nodes   []Node
	probes  int
	strings map[string]struct{}
	numbers map[float64]struct{}

	isSummed             bool
	sum, least, greatest float64
	hasNaN               bool
}

// worthHashing is false for a few nodes, and for the first probe, which may be the only one.
func (v *values) worthHashing() bool {
	v.probes++
	return len(v.nodes) > 8 && v.probes > 1
}

// compareString reports whether "text op value" holds for some node; op is = or !=.
func (v *values) compareString(text string, op xpath.Op) bool {
	if v.strings == nil {
		if !v.worthHashing() {
			return slices.ContainsFunc(v.nodes, func(n Node) bool { return (v.w.StringValue(n) == text) == (op == xpath.Equal) })
		}
		v.strings = make(map[string]struct{}, len(v.nodes))
		size := 0
		for i := 0; i < len(v.nodes) && v.w.tick(); i++ {
			value := v.w.spend(v.w.StringValue(v.nodes[i]))
			before := len(v.strings)
			v.strings[value] = struct{}{}
			size += (len(v.strings) - before) * len(value)
			v.w.Fail(v.w.hashed.Cover(size))
		}
	}
	_, found := v.strings[text]
	if op == xpath.Equal {
		return found
	}
	return !found || len(v.strings) > 1
}

// compareNumber reports whether "number op value" holds for some node.
func (v *values) compareNumber(number float64, op xpath.Op) bool {
	if op == xpath.Equal {
		return v.hasNumber(number)
	}
	v.summarize()
	switch op {
	case xpath.NotEqual:
		return v.hasNaN || len(v.nodes) > 0 && (number != v.least || number != v.greatest)
	case xpath.Less, xpath.LessOrEqual:
		return op.Holds(number, v.greatest)
	}
	return op.Holds(number, v.least)
}

func (v *values) hasNumber(number float64) bool {
	if v.numbers == nil {
		if !v.worthHashing() {
			return slices.ContainsFunc(v.nodes, func(n Node) bool { return v.w.numberValue(n) == number })
		}
		v.numbers = map[float64]struct{}{}
		for i := 0; i < len(v.nodes) && v.w.tick(); i++ {
			if value := v.w.numberValue(v.nodes[i]); !math.IsNaN(value) {
				v.numbers[value] = struct{}{}
			}
		}
	}
	_, found := v.numbers[number]
	return found
}

// summarize leaves least and greatest NaN if no value is a number.
func (v *values) summarize() {
	if v.isSummed {
		return
	}
	v.isSummed, v.least, v.greatest = true, math.NaN(), math.NaN()
	for i := 0; i < len(v.nodes) && v.w.tick(); i++ {
		number := v.w.numberValue(v.nodes[i])
		v.sum += number
		switch {
		case math.IsNaN(number):
			v.hasNaN = true
		case math.IsNaN(v.least):
			v.least, v.greatest = number, number
		default:
			v.least, v.greatest = min(v.least, number), max(v.greatest, number)
		}
	}
}

func (w *Walker) numberValue(n Node) float64 { return xpath.ParseNumber(w.StringValue(n)) }
