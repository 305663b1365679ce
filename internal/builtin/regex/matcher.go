package regex

import (
	"slices"
	"unicode/utf8"

	"xpg/internal/collation"
)

const (
	// pollWork is about how many states are visited between polls.
	pollWork = 4096
	// maxRounds bounds the rounds of a repetition that are kept for backtracking.
	maxRounds = 1 << 22
)

// matcher follows PostgreSQL's rules: the whole match is the longest or the shortest one,
// and so, from left to right, is that of each part. It backtracks only when a reference
// turns out not to hold.
type matcher struct {
	root            *node
	automata        [2]*automaton
	fold, isRegular bool
	letters         collation.Letters
	// word has the characters of words.
	word charSet

	text string
	// groups has the start and the end of the whole and of each group, or -1.
	groups      []int
	interrupted func() error
	work        int
	// err ends the search: from then on nothing matches.
	err error
}

// begin starts a search. The first one builds the automata, which a mere test may never need.
func (m *matcher) begin(text string, interrupted func() error) error {
	for d := range m.automata {
		if m.automata[d] == nil {
			m.automata[d] = newAutomaton(m.root, direction(d))
			if m.automata[d] == nil {
				return errInvalid(tooComplex)
			}
		}
	}
	m.text, m.interrupted, m.err = text, interrupted, nil
	return nil
}

// settle takes the bounds of a match by Go's rules, and returns the match that starts there, or nil.
func (m *matcher) settle(start, end, groups int) []int {
	m.groups = slices.Repeat([]int{-1}, 2*groups+2)
	var ok bool
	if m.isRegular && m.root.prefers != shortest {
		ok = m.divide(m.root, start, end)
	} else {
		end, ok = m.next(m.root, &attempt{start, start, len(m.text)}, nil)
	}
	m.groups[0], m.groups[1] = start, end
	if !ok || m.err != nil {
		return nil
	}
	return m.groups
}

func (m *matcher) poll() {
	m.work = 0
	if m.err == nil && m.interrupted != nil {
		m.err = m.interrupted()
	}
}

func (m *matcher) mayGoOn() bool {
	if m.work >= pollWork {
		m.poll()
	}
	return m.err == nil
}

// offsets is a set of those from first on.
type offsets struct {
	first int
	bits  []uint64
}

func (o *offsets) has(at int) bool { return o.bits[(at-o.first)/64]>>((at-o.first)%64)&1 != 0 }

// starts returns the offsets from which parts, one after another, can reach to.
func (m *matcher) starts(parts []*node, from, to int) *offsets {
	o := &offsets{from, make([]uint64, (to-from)/64+1)}
	p := port{parts[len(parts)-1].ports[backward].entry, parts[0].ports[backward].exit}
	m.scan(m.automata[backward], p, to, from, func(at int) bool {
		o.bits[(at-from)/64] |= 1 << ((at - from) % 64)
		return true
	})
	return o
}

// attempt goes through the ends that a node's match can have, the preferred one first.
type attempt struct {
	from int
	// The ends from low to high have not been tried.
	low, high int
}

// next gives the node its next end that is among allowed, or any if that is nil.
func (m *matcher) next(n *node, try *attempt, allowed *offsets) (end int, ok bool) {
	for try.low <= try.high {
		end = -1
		m.scan(m.automata[forward], n.ports[forward], try.from, try.high, func(at int) bool {
			if at >= try.low && (allowed == nil || allowed.has(at)) {
				end = at
			}
			return end < 0 || n.prefers != shortest
		})
		if end < 0 || m.err != nil {
			break
		}
		if n.prefers == shortest {
			try.low = end + 1
		} else {
			try.high = end - 1
		}
		if m.divide(n, try.from, end) {
			return end, true
		}
	}
	return 0, false
}

// divide shares out among a node's groups a text that its automaton matches. It fails if
// there is no way for the references to hold.
func (m *matcher) divide(n *node, from, to int) (ok bool) {
	if !n.needsDividing() {
		return true
	}
	m.forget(n)
	switch n.kind {
	case reference:
		text, isSet := m.referred(n)
		ok = isSet && (text == m.text[from:to] || m.fold && m.equalInAnyCase(text, m.text[from:to]))
	case group:
		ok = m.divide(n.subs[0], from, to)
		m.groups[2*n.firstGroup], m.groups[2*n.firstGroup+1] = from, to
	case sequence:
		ok = m.divideSequence(n.subs, from, to)
	case choice:
		ok = slices.ContainsFunc(n.subs, func(branch *node) bool {
			_, ok := m.next(branch, &attempt{from, to, to}, nil)
			return ok
		})
	case repetition:
		ok = m.divideRepetition(n, from, to)
	}
	if !ok {
		m.forget(n)
	}
	return ok
}

func (m *matcher) equalInAnyCase(a, b string) bool {
	for _, r := range a {
		other, size := utf8.DecodeRuneInString(b)
		if size == 0 || m.letters.ToLower(r) != m.letters.ToLower(other) {
			return false
		}
		b = b[size:]
	}
	return b == ""
}

func (m *matcher) forget(n *node) {
	for i := 2 * n.firstGroup; i < 2*n.endGroup; i++ {
		m.groups[i] = -1
	}
}

func (m *matcher) referred(reference *node) (text string, isSet bool) {
	bounds := m.groups[2*reference.subs[0].firstGroup:]
	if bounds[0] < 0 {
		return "", false
	}
	return m.text[bounds[0]:bounds[1]], true
}

func (m *matcher) divideSequence(parts []*node, from, to int) bool {
	if len(parts) == 1 {
		return m.divide(parts[0], from, to)
	}
	try, allowed := attempt{from, from, to}, m.starts(parts[1:], from, to)
	for {
		switch end, ok := m.next(parts[0], &try, allowed); {
		case !ok:
			return false
		case !m.root.hasReference:
			// Nothing will be undone, so allowed need not outlive this part.
			return m.divideSequence(parts[1:], end, to)
		case m.divideSequence(parts[1:], end, to):
			return true
		}
	}
}

// divideRepetition cuts the text into rounds, of which the last keeps its groups. A round
// is empty only when the text is, or when there would otherwise be too few.
func (m *matcher) divideRepetition(n *node, from, to int) bool {
	body := n.subs[0]
	if body.kind == reference {
		if text, isSet := m.referred(body); text == "" {
			return isSet && from == to
		}
	}
	if n.least == 0 && from == to {
		if body.prefers != shortest {
			m.next(body, &attempt{from, to, to}, nil)
		}
		return true
	}
	var allowed *offsets
	if n.least == 0 {
		allowed = m.starts([]*node{n}, from, to)
	}
	var rounds []attempt
	begin := func(at int) {
		try, number := attempt{at, min(at+1, to), to}, len(rounds)+1
		if number == n.most {
			try.low = to
		} else if lacking := n.least - number; to-at <= lacking*utf8.UTFMax && utf8.RuneCountInString(m.text[at:to]) <= lacking {
			try.low = at
		}
		rounds = append(rounds, try)
	}
	for begin(from); len(rounds) > 0; {
		switch end, ok := m.next(body, &rounds[len(rounds)-1], allowed); {
		case !ok:
			rounds = rounds[:len(rounds)-1]
		case len(rounds) == maxRounds:
			m.err = errInvalid(tooComplex)
			return false
		case end < to:
			if n.most == unbounded && !n.hasReference {
				rounds = rounds[:0] // which can neither fail nor be too many
			}
			begin(end)
		case len(rounds) >= n.least:
			return true
		}
	}
	return false
}
