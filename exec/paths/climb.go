package paths

import (
	"slices"

	"xpg/nativestore/extent"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
)

// climbCost is what a search for one node's ancestor costs, in extent entries.
const climbCost = 16

// find returns the node that starts at a code, with what is held of its value, if a scan of a step would give it.
func (r *runner) find(step *twig.Step, code record.Code) (node region, value extent.Value, found bool) {
	own := r.sourceOf(step)
	if own.isDense {
		n := r.reader.Find(code)
		if !n.Exists() || !slices.Contains(step.Names, n.Name()) {
			return node, value, false
		}
		return n.Region(), value, true
	}
	for _, cursor := range own.cursors {
		if block, at := cursor.Find(code); block != nil {
			return block.Regions[at], block.Value(at), true
		}
		r.Fail(cursor.Err())
	}
	return node, value, false
}

// enclosing returns a step's elements that start before a code and hold it.
func (r *runner) enclosing(step *twig.Step, code record.Code) []region {
	return inOrder(r.appendAbove(nil, step, ascent{from: code, leastDepth: r.sourceOf(step).leastDepth}))
}

// climb returns the parents, or for a deep axis the ancestors, of sorted nodes that a scan of a step would give.
func (r *runner) climb(nodes []region, step *twig.Step, axis twig.Axis) (above []region) {
	way := ascent{leastDepth: r.sourceOf(step).leastDepth}
	for i, node := range nodes {
		if i%1024 == 0 && !r.Going() {
			return nil
		}
		if axis.IsDeep() {
			// An ancestor that starts before the previous node was met on the way up from that.
			way.leastStart = way.from
		} else {
			way.leastDepth = node.Depth - 1
		}
		way.from = node.Start
		above = r.appendAbove(above, step, way)
	}
	return inOrder(above)
}

// ascent is the elements that hold a code, as far up as a depth and a start.
type ascent struct {
	from, leastStart record.Code
	leastDepth       uint16
}

// appendAbove appends, in no order, those of an ascent's elements that a scan of a step would give.
func (r *runner) appendAbove(dst []region, step *twig.Step, way ascent) []region {
	const mostNames = 12
	own, before := r.sourceOf(step), len(dst)
	if own.isDense || len(own.cursors) > mostNames {
		return r.appendAboveByRecords(dst, step, way)
	}
	for _, cursor := range own.cursors {
		for from := way.from; ; {
			block, at, isKnown := cursor.Enclosing(from, way.leastDepth)
			if !isKnown {
				return r.appendAboveByRecords(dst[:before], step, way)
			}
			if block == nil || block.Regions[at].Start < way.leastStart {
				break
			}
			node := block.Regions[at]
			if cursor.Wants(block, at) {
				dst = append(dst, node)
			}
			if node.Depth == way.leastDepth {
				break
			}
			from = node.Start
		}
		r.Fail(cursor.Err())
	}
	return dst
}

// appendAboveByRecords follows the records' ancestor jumps.
func (r *runner) appendAboveByRecords(dst []region, step *twig.Step, way ascent) []region {
	n := r.reader.Find(way.from)
	if !n.Exists() {
		n = r.reader.Before(way.from)
	}
	for ; n.Exists() && n.Depth() >= int(way.leastDepth) && n.Start() >= way.leastStart; n = r.reader.Parent(n) {
		if n.Start() == way.from || n.End() < way.from || !slices.Contains(step.Names, n.Name()) {
			continue
		}
		if step.Paths == nil {
			dst = append(dst, n.Region())
		} else if node, _, found := r.find(step, n.Start()); found {
			dst = append(dst, node)
		}
	}
	return dst
}
