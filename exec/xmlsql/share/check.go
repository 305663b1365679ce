package share

import (
	"maps"
	"slices"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/xpath"
)

// Check returns nil if the nodes that a path finds in a whole document are exactly
// those that it finds in some share, and otherwise error 0A000 with the reason.
//
// It runs the path on the layout, and keeps for each place whether every site has
// found the same nodes there. A step from such nodes may go anywhere, since each
// site finds its own part. From any other node, a step must stay within what its
// site surely has: the spine, and the node's own dealt subtree.
func (l Layout) Check(path xpath.Expr) error {
	if len(l) == 0 {
		return nil
	}
	c := checker{root: l.tree(), budget: maxVisits}
	_, err := c.nodes(path, found{c.root: true})
	return err
}

// found has the places of a node-set, each with whether all the sites agree on its nodes.
type found map[*place]bool

func (f found) add(p *place, isEverywhere bool) {
	was, isKnown := f[p]
	f[p] = isEverywhere && (was || !isKnown)
}

// alone is f for one site that must do without the others.
func (f found) alone() found {
	lowered := make(found, len(f))
	for p := range f {
		lowered[p] = false
	}
	return lowered
}

func (f found) isEverywhere() bool { return !slices.Contains(slices.Collect(maps.Values(f)), false) }

// maxVisits bounds the work of a check to some seconds.
const maxVisits = 20_000_000

type checker struct {
	root   *place
	budget int
}

func refusal(format string, args ...any) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "the sites cannot answer this path apart: "+format, args...).
		WithHint("Find the nodes with a simpler path, or use the views, and then join, order or count them in SQL.")
}

func (c *checker) nodes(e xpath.Expr, context found) (found, error) {
	if len(context) == 0 {
		return context, nil
	}
	switch e := e.(type) {
	case *xpath.Path:
		return c.path(e, context)
	case *xpath.Filter:
		return c.sift(e.Predicates, context, func(context found) (found, error) { return c.nodes(e.Nodes, context) })
	case *xpath.Binary:
		left, err := c.nodes(e.Left, context)
		if err != nil {
			return nil, err
		}
		right, err := c.nodes(e.Right, context)
		union := maps.Clone(left)
		for p, isEverywhere := range right {
			union.add(p, isEverywhere)
		}
		return union, err
	}
	return nil, refusal("id() refers to elements that may be on another site")
}

func (c *checker) path(e *xpath.Path, context found) (_ found, err error) {
	if e.Start != nil {
		context, err = c.nodes(e.Start, context)
	} else if e.Absolute {
		context = found{c.root: context.isEverywhere()}
	}
	for i := 0; i < len(e.Steps) && err == nil; i++ {
		step := e.Steps[i]
		// As one step, //a needs only the elements named a, and not all that lies between.
		if rest := e.Steps[i+1:]; step.IsDoubleSlash() && len(rest) > 0 && rest[0].Axis == xpath.Child && !slices.ContainsFunc(rest[0].Predicates, xpath.IsPositional) {
			step, i = xpath.Step{Axis: xpath.Descendant, Test: rest[0].Test, Predicates: rest[0].Predicates}, i+1
		}
		context, err = c.sift(step.Predicates, context, func(context found) (found, error) { return c.move(step, context) })
	}
	return context, err
}

// move takes a step, without its predicates.
func (c *checker) move(step xpath.Step, context found) (found, error) {
	isAcross := step.Axis == xpath.Following || step.Axis == xpath.Preceding
	isSideways := step.Axis == xpath.FollowingSibling || step.Axis == xpath.PrecedingSibling
	if isAcross && len(context) > 0 {
		context = found{c.root: context.isEverywhere()}
	}
	reached := found{}
	var crossing *place
	for from, isEverywhere := range context {
		staysInside := !from.Role.IsSpine() && (!isSideways || from.Role == Inside)
		for to := range from.along(step.Axis) {
			c.budget--
			if c.budget < 0 {
				return nil, refusal("it is too complex to check")
			} else if !to.mayPass(step) {
				continue
			}
			reached.add(to, isEverywhere && to.Role.IsSpine())
			if !to.Role.IsSpine() && !isEverywhere && !staysInside && (crossing == nil || to.String() < crossing.String()) {
				crossing = to
			}
		}
	}
	if crossing != nil {
		step.Predicates = nil
		return nil, refusal("step %s must see every %s, and these are dealt among the sites", &xpath.Path{Steps: []xpath.Step{step}}, crossing)
	}
	return reached, nil
}

// sift applies predicates to the nodes that find gives from a context.
func (c *checker) sift(predicates []xpath.Expr, context found, find func(found) (found, error)) (found, error) {
	nodes, err := find(context)
	counted := 0
	for i, predicate := range predicates {
		if xpath.IsPositional(predicate) {
			counted = i + 1
		}
	}
	// To count positions, one site must have all the candidates and decide on each.
	if err == nil && counted > 0 && slices.Contains(slices.Collect(maps.Values(context)), true) {
		_, err = find(context.alone())
	}
	for i := 0; i < len(predicates) && err == nil; i++ {
		if i < counted {
			err = c.truth(predicates[i], nodes.alone())
		} else {
			nodes, err = c.filter(predicates[i], nodes)
		}
	}
	return nodes, err
}

// filter applies a predicate that counts no positions.
func (c *checker) filter(predicate xpath.Expr, nodes found) (found, error) {
	kept, scattered := found{}, found{}
	for p, isEverywhere := range nodes {
		if !p.Role.IsSpine() {
			scattered[p] = false
			continue
		}
		if c.neverHolds(predicate, p) {
			continue
		}
		err := c.truth(predicate, found{p: false})
		kept[p] = isEverywhere && err == nil
		if err != nil && (!isEverywhere || !c.isWitnessed(predicate, p)) {
			return nil, err
		}
	}
	maps.Copy(kept, scattered)
	return kept, c.truth(predicate, scattered)
}

// witnesses returns the node-set of a predicate that holds if it holds for one of its
// nodes, and what those nodes are compared with, if anything.
func witnesses(predicate xpath.Expr) (set, other xpath.Expr) {
	if predicate.Type() == xpath.NodeSet {
		return predicate, nil
	}
	switch e := predicate.(type) {
	case *xpath.Call:
		if e.Function == xpath.FuncBoolean {
			return witnesses(e.Args[0])
		} else if e.Function == xpath.FuncHasWords && e.Args[0].Type() == xpath.NodeSet && !slices.ContainsFunc(e.Args[2:], isComputed) {
			return e.Args[0], e.Args[1]
		}
	case *xpath.Binary:
		set, other = e.Left, e.Right
		if set.Type() != xpath.NodeSet {
			set, other = other, set
		}
		if e.Op.IsComparison() && set.Type() == xpath.NodeSet && other.Type() != xpath.Boolean {
			return set, other
		}
	}
	return nil, nil
}

// neverHolds reports whether a predicate needs nodes that a place cannot have.
func (c *checker) neverHolds(predicate xpath.Expr, p *place) bool {
	if b, ok := predicate.(*xpath.Binary); ok && b.Op == xpath.And {
		return c.neverHolds(b.Left, p) || c.neverHolds(b.Right, p)
	}
	set, _ := witnesses(predicate)
	if set == nil {
		return false
	}
	nodes, err := c.nodes(set, found{p: true})
	return err == nil && len(nodes) == 0
}

// isWitnessed reports whether a predicate on the spine holds in the whole just if it holds in some share.
func (c *checker) isWitnessed(predicate xpath.Expr, p *place) bool {
	isLocal := func(e xpath.Expr) bool { return c.truth(e, found{p: false}) == nil }
	if b, ok := predicate.(*xpath.Binary); ok && b.Op == xpath.And {
		return isLocal(b.Left) && c.isWitnessed(b.Right, p) || isLocal(b.Right) && c.isWitnessed(b.Left, p)
	} else if ok && b.Op == xpath.Or {
		return (isLocal(b.Left) || c.isWitnessed(b.Left, p)) && (isLocal(b.Right) || c.isWitnessed(b.Right, p))
	}
	set, other := witnesses(predicate)
	if set == nil {
		return false
	}
	nodes, err := c.nodes(set, found{p: true})
	return err == nil && (other == nil || whole(nodes) == nil && c.value(other, found{p: false}) == nil)
}

// truth checks that one site can compute an expression, without the text of its nodes.
func (c *checker) truth(e xpath.Expr, context found) (err error) {
	if len(context) == 0 {
		return nil
	} else if e.Type() == xpath.NodeSet {
		_, err = c.nodes(e, context)
		return err
	}
	var operands []xpath.Expr
	check := c.value
	switch e := e.(type) {
	case *xpath.Negation:
		operands = []xpath.Expr{e.Operand}
	case *xpath.Binary:
		operands = []xpath.Expr{e.Left, e.Right}
		if e.Op == xpath.And || e.Op == xpath.Or {
			check = c.truth
		}
	case *xpath.Call:
		operands = e.Args
		if slices.Contains(readNoText, e.Function) {
			check = c.truth
		} else if len(operands) == 0 && xpath.NeedsOf(e)&xpath.NeedsNode != 0 {
			return whole(context)
		}
	}
	for i := 0; i < len(operands) && err == nil; i++ {
		err = check(operands[i], context)
	}
	return err
}

var readNoText = []xpath.Function{
	xpath.FuncCount, xpath.FuncBoolean, xpath.FuncNot, xpath.FuncName, xpath.FuncLocalName,
	xpath.FuncNamespaceURI, xpath.FuncNodeID, xpath.FuncNodePath,
}

// value is truth, with the text of the nodes.
func (c *checker) value(e xpath.Expr, context found) error {
	if e.Type() != xpath.NodeSet {
		return c.truth(e, context)
	}
	nodes, err := c.nodes(e, context)
	if err != nil {
		return err
	}
	return whole(nodes)
}

func whole(nodes found) error {
	var open []string
	for p := range nodes {
		if p.Role == Open {
			open = append(open, p.String())
		}
	}
	if len(open) > 0 {
		return refusal("it needs the text of %s, which is spread over the sites", slices.Min(open))
	}
	return nil
}

func isComputed(e xpath.Expr) bool {
	_, isLiteral := e.(*xpath.StringLiteral)
	return !isLiteral
}
