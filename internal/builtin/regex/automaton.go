package regex

import (
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

// maxParts bounds the bytes of an expression, and its nodes with each repetition written out.
const maxParts = 1 << 18

type direction uint8

const (
	forward direction = iota
	backward
)

// state goes on to next once its test, a character, an anchor or a lookaround, is passed.
// Without a test it goes on to both next and other.
type state struct {
	test        *node
	next, other int
}

// port is where a node's states begin, and the state that follows them.
type port struct{ entry, exit int }

// automaton finds where a node's matches can end, or, going backward, where they can start.
// It takes a reference for anything that its group could match.
type automaton struct {
	direction direction
	states    []state
	parts     int

	// reached holds, for each state, the last step that came to it.
	reached          []uint64
	step             uint64
	pending, waiting []int
}

// newAutomaton returns nil for an expression that is too large.
func newAutomaton(root *node, d direction) *automaton {
	a := &automaton{direction: d, states: []state{{}}}
	const isCopy = false
	a.build(root, 0, isCopy)
	if a.parts > maxParts {
		return nil
	}
	a.reached = make([]uint64, len(a.states))
	return a
}

func (a *automaton) add(s state) int {
	a.states = append(a.states, s)
	return len(a.states) - 1
}

// build adds the states of a node that leads to exit, and returns the first. A copy made
// for a reference has no constraints, since they held where the group matched.
func (a *automaton) build(n *node, exit int, isCopy bool) (entry int) {
	a.parts++
	if a.parts > maxParts {
		return exit
	}
	entry = exit
	switch n.kind {
	case lookaround:
		if n.probe == nil {
			n.probe = newAutomaton(n.subs[0], n.looks)
			if n.probe == nil {
				a.parts += maxParts
				return exit
			}
			a.parts += n.probe.parts
		}
		fallthrough
	case character, anchor:
		if n.kind == character || !isCopy {
			entry = a.add(state{test: n, next: exit})
		}
	case reference, group:
		entry = a.build(n.subs[0], exit, isCopy || n.kind == reference)
	case sequence:
		order := slices.Backward(n.subs)
		if a.direction == backward {
			order = slices.All(n.subs)
		}
		for _, sub := range order {
			entry = a.build(sub, entry, isCopy)
		}
	case choice:
		entry = a.build(n.subs[0], exit, isCopy)
		for _, sub := range n.subs[1:] {
			entry = a.add(state{next: a.build(sub, exit, isCopy), other: entry})
		}
	case repetition:
		entry = a.buildRepetition(n, exit, isCopy)
	}
	if !isCopy {
		n.ports[a.direction] = port{entry, exit}
	}
	return entry
}

func (a *automaton) buildRepetition(n *node, exit int, isCopy bool) (entry int) {
	entry = exit
	if n.most == unbounded {
		entry = a.add(state{other: exit})
		body := a.build(n.subs[0], entry, isCopy)
		a.states[entry].next = body
	}
	for range n.most - n.least {
		entry = a.add(state{next: a.build(n.subs[0], entry, isCopy), other: exit})
	}
	for range n.least {
		entry = a.build(n.subs[0], entry, isCopy)
	}
	return entry
}

// scan reads the text from one offset as far as limit, and visits each offset at which the
// states of p are passed, until visit returns false.
func (m *matcher) scan(a *automaton, p port, at, limit int, visit func(at int) bool) {
	a.pending = append(a.pending[:0], p.entry)
	for len(a.pending) > 0 && m.mayGoOn() {
		a.step++
		if m.spread(a, p.exit, at) && !visit(at) {
			return
		}
		r, size := utf8.DecodeRuneInString(m.text[at:])
		if a.direction == backward {
			r, size = utf8.DecodeLastRuneInString(m.text[:at])
			size = -size
		}
		at += size
		if size == 0 || size > 0 && at > limit || size < 0 && at < limit {
			return
		}
		for _, i := range a.waiting {
			s := &a.states[i]
			m.work++
			if s.test.set.has(r) {
				a.pending = append(a.pending, s.next)
			}
		}
	}
}

// firstStart returns where the first match at or after an offset starts, or -1. It tries all
// starts in one pass, and does not check references.
func (m *matcher) firstStart(at int) int {
	type thread struct{ state, start int }
	a, p, first := m.automata[forward], m.root.ports[forward], -1
	// Threads are in the order of their starts, so the earliest claims a state that several reach.
	var threads, survivors []thread
	for m.mayGoOn() {
		if first < 0 {
			threads = append(threads, thread{p.entry, at})
		}
		r, size := utf8.DecodeRuneInString(m.text[at:])
		a.step++
		for _, t := range threads {
			a.pending = append(a.pending[:0], t.state)
			if m.spread(a, p.exit, at) {
				first = t.start
				break
			}
			for _, i := range a.waiting {
				if a.states[i].test.set.has(r) {
					survivors = append(survivors, thread{a.states[i].next, t.start})
				}
			}
		}
		if size == 0 || first >= 0 && len(survivors) == 0 {
			return first
		}
		threads, survivors, at = survivors, threads[:0], at+size
	}
	return -1
}

// spread follows the pending states to those that wait for a character, and reports
// whether this step has come to exit.
func (m *matcher) spread(a *automaton, exit, at int) bool {
	a.waiting = a.waiting[:0]
	for len(a.pending) > 0 {
		i := a.pending[len(a.pending)-1]
		a.pending = a.pending[:len(a.pending)-1]
		if a.reached[i] == a.step {
			continue
		}
		a.reached[i], m.work = a.step, m.work+1
		switch s := &a.states[i]; {
		case i == exit:
		case s.test == nil:
			a.pending = append(a.pending, s.next, s.other)
		case s.test.kind == character:
			a.waiting = append(a.waiting, i)
		case m.holds(s.test, at):
			a.pending = append(a.pending, s.next)
		}
	}
	return a.reached[exit] == a.step
}

// holds tests an anchor or a lookaround.
func (m *matcher) holds(n *node, at int) bool {
	if n.context&(syntax.EmptyWordBoundary|syntax.EmptyNoWordBoundary) != 0 {
		before, sizeBefore := utf8.DecodeLastRuneInString(m.text[:at])
		after, sizeAfter := utf8.DecodeRuneInString(m.text[at:])
		isBoundary := (sizeBefore > 0 && m.word.has(before)) != (sizeAfter > 0 && m.word.has(after))
		return isBoundary == (n.context == syntax.EmptyWordBoundary)
	}
	if n.kind == anchor {
		before, after := rune(-1), rune(-1)
		if at > 0 {
			before = rune(m.text[at-1])
		}
		if at < len(m.text) {
			after = rune(m.text[at])
		}
		return syntax.EmptyOpContext(before, after)&n.context != 0
	}
	found, limit := false, len(m.text)
	if n.looks == backward {
		limit = 0
	}
	m.scan(n.probe, n.subs[0].ports[n.looks], at, limit, func(int) bool {
		found = true
		return false
	})
	return found != n.negated
}
