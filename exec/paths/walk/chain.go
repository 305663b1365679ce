package walk

import (
	"slices"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// chain is a path of named children and attributes, such as profile/@income, each
// perhaps with [1]. Most columns and most predicates are of this form.
type chain struct {
	w     *Walker
	links []link
	nodes []Node
	// visit takes the nodes; if it is nil they go to nodes, until there are limit.
	visit visitor
	limit int
}

type link struct {
	test                   *nodeTest
	isAttribute, onlyFirst bool
}

func isChain(steps []xpath.Step) bool {
	return len(steps) > 0 && !slices.ContainsFunc(steps, func(s xpath.Step) bool {
		isNamed := s.Test.Kind == xpath.NameTest && s.Test.Local != "" && !s.Test.AnySpace
		isLink := s.Axis == xpath.Child && (isNamed || s.Test.Kind == xpath.TextTest) || s.Axis == xpath.Attribute && isNamed
		return !isLink || len(s.Predicates) > 0 && !isOnlyFirst(s.Predicates)
	})
}

func isOnlyFirst(predicates []xpath.Expr) bool {
	position, ok := predicates[0].(*xpath.NumberLiteral)
	return ok && position.Value == 1 && len(predicates) == 1
}

func (w *Walker) chain(steps []xpath.Step) *chain {
	c := &chain{w: w, links: make([]link, len(steps))}
	for i, s := range steps {
		isAttribute := s.Axis == xpath.Attribute
		c.links[i] = link{w.nodeTest(s.Axis, s.Test), isAttribute, isAttribute || len(s.Predicates) > 0}
	}
	return c
}

// shortCut is a chain that starts from the context node or, as ../@id does, from an ancestor.
type shortCut struct {
	*chain
	levelsUp int
	// Siblings come one after another, and lead to the same node.
	from, found record.Node
}

func (w *Walker) shortCut(e xpath.Expr, set nodeSet) (s shortCut) {
	s.chain, _ = set.(*chain)
	if s.chain != nil {
		return s
	}
	path, ok := e.(*xpath.Path)
	if !ok || path.Absolute || path.Start != nil {
		return s
	}
	s.levelsUp = slices.IndexFunc(path.Steps, func(step xpath.Step) bool {
		return step.Axis != xpath.Parent || step.Test.Kind != xpath.AnyNodeTest || len(step.Predicates) > 0
	})
	if s.levelsUp > 0 && isChain(path.Steps[s.levelsUp:]) {
		s.chain = w.chain(path.Steps[s.levelsUp:])
	}
	return s
}

// Only is a short cut for the commonest column: a chain, within one record, that meets
// at most one node at each step. ok is false in any other case.
func (e *Expr) Only(context Node) (_ Node, ok bool) {
	s := &e.shortCut
	if s.chain == nil {
		return Node{}, false
	}
	for i := 0; i < s.levelsUp && context.Exists(); i++ {
		context = e.w.parentOf(context)
	}
	n := context.stored
	switch {
	case !n.Exists() || context.slot != 0:
		return Node{}, false
	case n == s.from:
		return At(s.found), true
	case !n.FitsRecord() && !e.w.inOneRecord(n):
		return Node{}, false
	}
	for i := range s.links {
		n, ok = n.OnlyChild(s.links[i].test.id, s.links[i].onlyFirst)
		if !ok || !n.Exists() {
			break
		}
	}
	if ok && s.levelsUp > 0 {
		s.from, s.found = context.stored, n
	}
	return At(n), ok
}

func (c *chain) run(n Node, visit visitor, limit int) bool {
	c.nodes, c.visit, c.limit = c.nodes[:0], visit, limit
	switch {
	case n.slot == 0:
		return c.descend(n.stored, c.links)
	case n.slot == ownRoot && n.stored.Name() == c.links[0].test.id:
		return c.arrive(n.stored, c.links[1:])
	}
	return true
}

func (c *chain) descend(n record.Node, links []link) bool {
	l, reader := &links[0], c.w.reader
	switch id := l.test.id; {
	case id == absent:
		return true
	case l.isAttribute:
		n = reader.AttributeNamed(n, id)
	default:
		n = reader.ChildNamed(n, id)
	}
	for ; n.Exists(); n = reader.NextSiblingNamed(n, l.test.id) {
		if more := c.arrive(n, links[1:]) && c.w.tick(); !more || l.onlyFirst {
			return more
		}
	}
	return true
}

func (c *chain) arrive(n record.Node, rest []link) bool {
	switch {
	case len(rest) > 0:
		return c.descend(n, rest)
	case c.visit != nil:
		return c.visit(At(n))
	}
	c.nodes = c.w.push(c.nodes, At(n))
	return len(c.nodes) != c.limit
}

func (c *chain) all(f focus) []Node {
	c.run(f.node, nil, 0)
	return c.nodes
}

func (c *chain) first(f focus) Node {
	c.run(f.node, nil, 1)
	return firstOf(c.nodes)
}

func (c *chain) each(f focus, visit visitor) bool { return c.run(f.node, visit, 0) }

func (c *chain) count(f focus) int { return len(c.all(f)) }
