package rewrite

import (
	"math"
	"slices"

	"xpg/sqlxml/plan"
)

// maxReordered bounds the inputs that are ordered together; a longer chain is ordered in parts.
const maxReordered = 32

// orderJoins rebuilds each tree of inner joins, always joining the two parts that give
// the fewest rows. A lateral input stays to the right of what it reads.
func orderJoins(query *plan.Query, options Options) {
	query.Root = reorder(query.Root, options)
}

func reorder(node plan.Node, options Options) plan.Node {
	options.checkInterrupt()
	if join, ok := node.(*plan.Join); ok && isPlainInner(join) {
		region := &joinRegion{options: options}
		region.collect(join, maxReordered)
		return region.build()
	}
	reorderSubqueries(node, options)
	for _, input := range node.Inputs() {
		*input = reorder(*input, options)
	}
	return node
}

func reorderSubqueries(node plan.Node, options Options) {
	for _, subquery := range plan.Subqueries(node) {
		subquery.Root = reorder(subquery.Root, options)
	}
}

func isPlainInner(join *plan.Join) bool { return join.Kind == plan.InnerJoin && len(join.Keys) == 0 }

// inputSet has a bit for each input of a region.
type inputSet uint64

func (s inputSet) within(other inputSet) bool { return s&^other == 0 }

type joinRegion struct {
	options Options
	parts   []joinPart
	links   []joinLink
}

// joinPart is one or more inputs, already joined.
type joinPart struct {
	node   plan.Node
	inputs inputSet
	// needs is the other inputs that it reads.
	needs inputSet
	rows  float64
}

// joinLink is a conjunct that has not been placed yet.
type joinLink struct {
	conjunct plan.Expr
	reads    inputSet
	// sides is what each side of an equality reads, and zero for any other conjunct.
	sides       [2]inputSet
	selectivity float64
}

// collect adds at most room inputs.
func (r *joinRegion) collect(node plan.Node, room int) {
	join, ok := node.(*plan.Join)
	if !ok || !isPlainInner(join) || room < 2 {
		r.parts = append(r.parts, joinPart{node: reorder(node, r.options), inputs: 1 << len(r.parts)})
		return
	}
	before := len(r.parts)
	r.collect(join.Left, room-1)
	r.collect(join.Right, room-(len(r.parts)-before))
	for _, conjunct := range join.On {
		r.links = append(r.links, joinLink{conjunct: conjunct})
	}
	reorderSubqueries(join, r.options)
}

func (r *joinRegion) measurePartsAndLinks() {
	owners := map[*plan.Column]inputSet{}
	for _, part := range r.parts {
		for _, column := range part.node.Columns() {
			owners[column] = part.inputs
		}
	}
	inputsOf := func(columns plan.ColumnSet) (set inputSet) {
		for column := range columns {
			set |= owners[column]
		}
		return set
	}
	unfilteredRows := make([]float64, len(r.parts))
	for i := range r.parts {
		part := &r.parts[i]
		unfilteredRows[i] = plan.EstimateRows(unfiltered(part.node))
		part.needs, part.rows = inputsOf(plan.FreeInNode(part.node)), plan.EstimateRows(part.node)
	}
	for i := range r.links {
		link := &r.links[i]
		link.reads, link.selectivity = inputsOf(plan.Free(link.conjunct)), plan.Selectivity([]plan.Expr{link.conjunct})
		if plan.IsVolatile(link.conjunct) {
			link.reads = 1<<len(r.parts) - 1
		}
		key, ok := plan.Equality(link.conjunct)
		if !ok {
			continue
		}
		link.sides = [2]inputSet{inputsOf(plan.Free(key.Left)), inputsOf(plan.Free(key.Right))}
		smallest := math.Inf(1)
		for j, part := range r.parts {
			if part.inputs&link.reads != 0 {
				smallest = min(smallest, unfilteredRows[j])
			}
		}
		link.selectivity = plan.KeySelectivity(key, smallest)
	}
}

// joinMerit ranks the ways to join two parts, best first; the number of rows decides within a rank.
type joinMerit uint8

const (
	// lateralSiblings read the same row and share a key, so they can be hashed for that row.
	lateralSiblings joinMerit = iota
	keyedOrLateral
	conditional
	crossProduct
	impossible
)

func (r *joinRegion) meritOf(left, right joinPart) (merit joinMerit, rows float64) {
	both := left.inputs | right.inputs
	merit, rows = crossProduct, left.rows*right.rows
	keySelectivity := 1.0
	for _, link := range r.links {
		if !link.reads.within(both) {
			continue
		}
		first, second := link.sides[0], link.sides[1]
		if first&right.inputs != 0 {
			first, second = second, first
		}
		if first != 0 && second != 0 && first.within(left.inputs) && second.within(right.inputs) {
			merit, keySelectivity = keyedOrLateral, min(keySelectivity, link.selectivity)
		} else {
			merit, rows = min(merit, conditional), rows*plan.Selectivity([]plan.Expr{link.conjunct})
		}
	}
	switch {
	case left.needs != 0 && left.needs == right.needs && merit == keyedOrLateral:
		merit = lateralSiblings
	case left.needs != 0 || !right.needs.within(left.inputs):
		merit = impossible
	case right.needs != 0:
		merit = keyedOrLateral
	}
	return merit, max(rows*keySelectivity, 1)
}

func (r *joinRegion) build() plan.Node {
	r.measurePartsAndLinks()
	for len(r.parts) > 1 {
		bestMerit, bestRows, left, right := impossible, 0.0, 0, 0
		for i := range r.parts {
			r.options.checkInterrupt()
			for j := range r.parts {
				if i == j {
					continue
				}
				if merit, rows := r.meritOf(r.parts[i], r.parts[j]); merit < bestMerit || merit == bestMerit && rows < bestRows {
					bestMerit, bestRows, left, right = merit, rows, i, j
				}
			}
		}
		r.parts[left] = r.join(r.parts[left], r.parts[right], bestRows)
		r.parts = slices.Delete(r.parts, right, right+1)
	}
	return r.parts[0].node
}

func (r *joinRegion) join(left, right joinPart, rows float64) joinPart {
	join := &plan.Join{Left: left.node, Right: right.node}
	joined := joinPart{node: join, inputs: left.inputs | right.inputs, needs: left.needs, rows: rows}
	r.links = slices.DeleteFunc(r.links, func(link joinLink) bool {
		if link.reads.within(joined.inputs) {
			join.On = append(join.On, link.conjunct)
		}
		return link.reads.within(joined.inputs)
	})
	return joined
}
