package walk

import (
	"math"

	"xpg/sqlxml/xpath"
)

// predicate keeps some nodes of a sequence: those in a range of positions that it can
// compute from the size alone, or else those that it holds for.
type predicate struct {
	holds booleanFunc
	// The range is the positions p for which "p op bound" is true.
	op    xpath.Op
	bound numberFunc
	// limit is the last position that can be kept, whatever the size.
	limit int
	// readsOnlyPosition is set if holds has one value for each position throughout a document.
	readsOnlyPosition bool
}

func (w *Walker) predicate(e xpath.Expr) predicate {
	p := predicate{op: xpath.Equal, limit: math.MaxInt, readsOnlyPosition: xpath.NeedsOf(e)&(xpath.NeedsNode|xpath.NeedsSize) == 0}
	bound := e
	if b, ok := e.(*xpath.Binary); ok && b.Op.IsComparison() && b.Op != xpath.NotEqual {
		if isCall(b.Left, xpath.FuncPosition) {
			p.op, bound = b.Op, b.Right
		} else if isCall(b.Right, xpath.FuncPosition) {
			p.op, bound = b.Op.Swapped(), b.Left
		}
	}
	switch needs := xpath.NeedsOf(bound); {
	case bound.Type() == xpath.Number && needs&(xpath.NeedsNode|xpath.NeedsPosition) == 0:
		p.bound = w.number(bound)
		if literal, ok := bound.(*xpath.NumberLiteral); ok && p.op <= xpath.LessOrEqual {
			p.limit = int(min(literal.Value, math.MaxInt32*1024))
		}
	case e.Type() == xpath.Number:
		number := w.number(e)
		p.holds = func(f focus) bool { return number(f) == float64(f.position) }
	default:
		p.holds = w.boolean(e)
	}
	return p
}

func isCall(e xpath.Expr, function xpath.Function) bool {
	call, ok := e.(*xpath.Call)
	return ok && call.Function == function
}

// positions returns the range to look at; it is empty if first > last.
func (p *predicate) positions(v *sequence) (first, last int) {
	size := v.size()
	if p.bound == nil || size == 0 {
		return 1, size
	}
	bound := p.bound(focus{v.at(1), 1, size})
	if math.IsNaN(bound) {
		return 1, 0
	}
	bound = max(0, min(bound, float64(size+1)))
	floor, ceiling := int(math.Floor(bound)), int(math.Ceil(bound))
	first, last = 1, size
	switch p.op {
	case xpath.Equal:
		first, last = ceiling, floor
	case xpath.Less:
		last = ceiling - 1
	case xpath.LessOrEqual:
		last = floor
	case xpath.Greater:
		first = floor + 1
	default:
		first = ceiling
	}
	return max(first, 1), min(last, size)
}

// sieve applies predicates one after another.
type sieve struct {
	w          *Walker
	predicates []predicate
	kept       []Node
}

func (w *Walker) sieve(predicates []xpath.Expr) sieve {
	s := sieve{w: w}
	for _, e := range predicates {
		s.predicates = append(s.predicates, w.predicate(e))
	}
	return s
}

// apply returns what is left of v, in v's order.
func (s *sieve) apply(v sequence) []Node { return s.through(s.predicates, v).nodes }

// each is apply for a visitor, which spares the rest of the last predicate's work if it stops.
func (s *sieve) each(v sequence, visit visitor) bool {
	p := &s.predicates[len(s.predicates)-1]
	v = s.through(s.predicates[:len(s.predicates)-1], v)
	for position, last := p.positions(&v); position <= last && s.w.tick(); position++ {
		if n := v.at(position); (p.holds == nil || p.holds(focus{n, position, v.size()})) && !visit(n) {
			return false
		}
	}
	return true
}

func (s *sieve) through(predicates []predicate, v sequence) sequence {
	for i := range predicates {
		p, size := &predicates[i], v.size()
		// From the second predicate on, this overwrites v behind the reading.
		kept := s.kept[:0]
		for position, last := p.positions(&v); position <= last && s.w.tick(); position++ {
			if n := v.at(position); p.holds == nil || p.holds(focus{n, position, size}) {
				kept = s.w.push(kept, n)
			}
		}
		s.kept, v = kept, sequence{nodes: kept}
	}
	return v
}
