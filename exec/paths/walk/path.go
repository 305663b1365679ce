package walk

import (
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// nodeSet is a compiled expression whose value is a node-set.
type nodeSet interface {
	// all returns the nodes in document order, in a slice that lasts until the next call.
	all(f focus) []Node
	// each visits each node once, in any order, and reports whether it finished.
	each(f focus, visit visitor) bool
	first(f focus) Node
	count(f focus) int
}

// listed is a node-set that can only be computed whole.
type listed func(f focus) []Node

func (l listed) all(f focus) []Node { return l(f) }

func (l listed) count(f focus) int { return len(l(f)) }

func (l listed) first(f focus) Node { return firstOf(l(f)) }

func (l listed) each(f focus, visit visitor) bool { return visitAll(l(f), visit) }

func firstOf(nodes []Node) Node {
	if len(nodes) == 0 {
		return Node{}
	}
	return nodes[0]
}

func visitAll(nodes []Node, visit visitor) bool {
	for _, n := range nodes {
		if !visit(n) {
			return false
		}
	}
	return true
}

// single is a node-set of at most one node.
type single struct {
	find func(f focus) Node
	room [1]Node
}

func (s *single) first(f focus) Node { return s.find(f) }

func (s *single) count(f focus) int { return len(s.all(f)) }

func (s *single) each(f focus, visit visitor) bool { return visitAll(s.all(f), visit) }

func (s *single) all(f focus) []Node {
	s.room[0] = s.find(f)
	if !s.room[0].Exists() {
		return nil
	}
	return s.room[:]
}

func contextNode() nodeSet { return &single{find: func(f focus) Node { return f.node }} }

// path runs its steps in stages. A stage is a step that takes a whole set, and
// then the steps of one level down that follow it, through which nodes stream.
type path struct {
	start  nodeSet
	stages []*stage
	// buffers take turns, as a stage needs only the nodes of the one before.
	buffers [2][]Node
	scratch scratch

	found                         Node
	counted                       int
	keepFirst, keepLeast, countUp visitor
}

type stage struct {
	head, last *step
	nodes      *[]Node
	collect    visitor
}

func (w *Walker) path(source *xpath.Path) nodeSet {
	steps := simplify(source.Steps)
	var start nodeSet
	switch {
	case source.Start != nil:
		start = w.nodeSet(source.Start)
	case source.Absolute:
		start = &single{find: func(f focus) Node { return w.Root(f.node) }}
	case isChain(steps):
		return w.chain(steps)
	default:
		if set := w.fromAbove(steps); set != nil {
			return set
		}
		start = contextNode()
	}
	if len(steps) == 0 {
		return start
	}
	return w.stages(start, steps)
}

func (w *Walker) stages(start nodeSet, steps []xpath.Step) *path {
	p := &path{start: start}
	var current *stage
	for i, source := range steps {
		s := w.step(source)
		if source.IsDoubleSlash() && i+1 < len(steps) && (steps[i+1].Axis == xpath.Child || steps[i+1].Axis == xpath.Attribute) {
			s.test.kinds = 1<<record.Document | 1<<record.Element
		}
		if current != nil && s.isDownOne() {
			current.last.next, current.last = s.from, s
			continue
		}
		begun := &stage{head: s, last: s, nodes: &p.buffers[len(p.stages)%2]}
		s.scratch = &p.scratch
		begun.collect = func(n Node) bool {
			*begun.nodes = w.push(*begun.nodes, n)
			return true
		}
		current, p.stages = begun, append(p.stages, begun)
	}
	p.countUp = func(Node) bool {
		p.counted++
		return true
	}
	p.keepFirst = func(n Node) bool {
		p.found = n
		return false
	}
	p.keepLeast = func(n Node) bool {
		if !p.found.Exists() || compareNodes(n, p.found) < 0 {
			p.found = n
		}
		return true
	}
	return p
}

func (s *stage) run(contexts []Node, visit visitor) bool {
	s.last.next = visit
	return s.head.fromAll(contexts)
}

func (s *stage) all(contexts []Node) []Node {
	*s.nodes = (*s.nodes)[:0]
	s.run(contexts, s.collect)
	return inOrder(*s.nodes)
}

// isOrdered reports whether the stage surely gives its nodes in document order.
func (s *stage) isOrdered(contexts []Node) bool {
	switch s.head.axis {
	case xpath.Child, xpath.Attribute, xpath.Self, xpath.Parent, xpath.FollowingSibling:
		return len(contexts) == 1
	case xpath.Descendant, xpath.Following, descendantAttribute:
		return s.head == s.last
	}
	return false
}

// approach runs all the stages but the last.
func (p *path) approach(f focus) (last *stage, contexts []Node) {
	contexts = p.start.all(f)
	for _, s := range p.stages[:len(p.stages)-1] {
		contexts = s.all(contexts)
	}
	return p.stages[len(p.stages)-1], contexts
}

func (p *path) all(f focus) []Node {
	last, contexts := p.approach(f)
	return last.all(contexts)
}

func (p *path) each(f focus, visit visitor) bool {
	last, contexts := p.approach(f)
	return last.run(contexts, visit)
}

func (p *path) first(f focus) Node {
	last, contexts := p.approach(f)
	p.found = (Node{})
	if last.isOrdered(contexts) {
		last.run(contexts, p.keepFirst)
	} else {
		last.run(contexts, p.keepLeast)
	}
	return p.found
}

func (p *path) count(f focus) int {
	last, contexts := p.approach(f)
	if s := last.head; s == last.last && len(contexts) == 1 && !s.isPositional() {
		if l := s.listingFor(contexts[0]); l != nil && l.isBuilt {
			v := s.axisFrom(l, contexts[0])
			return v.size()
		}
	}
	p.counted = 0
	last.run(contexts, p.countUp)
	return p.counted
}
