// Package regex matches PostgreSQL's regular expressions.
//
// Go's regexp, which takes linear time, finds where a match may start, and for most
// expressions its answer is also PostgreSQL's. The matcher settles the others: those with
// back references or lookaround, and those that can share a match out among their parts
// in more than one way. A library that backtracks would not do: it gives Perl's matches
// rather than PostgreSQL's, and cannot be interrupted.
//
// The classes of Unicode are large, and Go's word boundaries know only ASCII. So an expression
// that has either is compiled twice: for ASCII texts, and for others when the first one comes.
//
// A Regexp belongs to one goroutine.
package regex

import (
	"slices"
	"sync"
	"unicode/utf8"
	"unsafe"

	"xpg/internal/collation"
)

// maxBounds limits the states times the groups, since Go's engine may keep all groups for each state.
const maxBounds = 1 << 22

// Regexp is a compiled expression.
type Regexp struct {
	// Interrupted, if set, is polled by long searches; an error ends the search.
	Interrupted func() error

	// first serves every text, or only ASCII ones if compileWide is set.
	first       *program
	compileWide func() (*program, error)
	// last is the text that was searched last, and chosen its program. It spares looking through a
	// long text again for each of its matches.
	last   string
	chosen *program
}

// program is an expression compiled for some texts.
type program struct {
	groups int
	linear linear
	// isRegular is set when linear knows whether there is a match, and where it starts.
	isRegular bool
	// matcher is nil when linear knows all.
	matcher *matcher
}

// Compile takes the flags of regexp_match, without g.
func Compile(pattern, flags string, letters collation.Letters) (*Regexp, error) {
	narrow := &parser{rest: pattern, letters: letters, classes: narrowClasses(letters)}
	first, err := compile(narrow, flags)
	if err != nil {
		return nil, err
	}
	r := &Regexp{first: first, chosen: first}
	if narrow.usesClasses && letters != collation.ASCIILetters {
		r.compileWide = sync.OnceValues(func() (*program, error) {
			return compile(&parser{rest: pattern, letters: letters, classes: wideClasses(letters), isWide: true}, flags)
		})
	}
	return r, nil
}

func (r *Regexp) programFor(text string) (_ *program, err error) {
	if r.compileWide == nil || len(text) == len(r.last) && unsafe.StringData(text) == unsafe.StringData(r.last) {
		return r.chosen, nil
	}
	chosen := r.first
	if !collation.IsASCII(text) {
		if chosen, err = r.compileWide(); err != nil {
			return nil, err
		}
	}
	r.last, r.chosen = text, chosen
	return chosen, nil
}

func compile(p *parser, flags string) (*program, error) {
	if err := p.setFlags(flags); err != nil {
		return nil, err
	}
	root := p.pattern()
	if p.err != nil {
		return nil, p.err
	}
	if root.size >= maxParts || root.size*len(p.groups) > maxBounds {
		return nil, errInvalid(tooComplex)
	}
	r := &program{groups: len(p.groups), isRegular: !p.isIrregular}
	isStraight := r.isRegular && root.within != longest|shortest && root.isStraight()
	knowsEnd := r.isRegular && root.prefers != shortest
	if !isStraight && (!knowsEnd || r.groups > 0 && !sharesOutAsGo(root)) {
		r.matcher = &matcher{root: root, fold: p.fold, letters: p.letters, word: p.classes["word"], isRegular: r.isRegular}
	}
	source := string(p.source)
	if !knowsEnd {
		source = "(?U:" + source + ")"
	}
	var err error
	r.linear, err = compileLinear(source, root.size, p.looksBack, knowsEnd && !isStraight)
	return r, err
}

// sharesOutAsGo reports whether Go's longest match is sure to have PostgreSQL's groups.
func sharesOutAsGo(root *node) bool {
	isUnsure := func(part *node) bool { return !part.isStraight() && !part.isFork() }
	return root.kind == sequence && root.within&shortest == 0 && !slices.ContainsFunc(root.subs, isUnsure)
}

// Groups counts the capturing groups.
func (r *Regexp) Groups() int { return r.first.groups }

// Matches reports whether any part of text matches.
func (r *Regexp) Matches(text string) (bool, error) {
	p, err := r.programFor(text)
	var match []int
	switch {
	case err != nil:
	case !p.isRegular:
		match, err = r.Find(text, 0)
	case p.linear.mayBeSlow(text):
		match, err = p.linear.find(text, 0, noGroups, r.Interrupted)
	default:
		return p.linear.fromStart.MatchString(text), nil
	}
	return match != nil, err
}

// Find returns the first match at or after a byte offset, or nil: the start and end of
// the whole and then of each group, with -1 for a group that took no part.
func (r *Regexp) Find(text string, from int) ([]int, error) {
	p, err := r.programFor(text)
	if err != nil {
		return nil, err
	}
	m := p.matcher
	if m == nil {
		return p.linear.find(text, from, needGroups, r.Interrupted)
	}
	if err := m.begin(text, r.Interrupted); err != nil {
		return nil, err
	}
	for from <= len(text) && m.err == nil {
		match, err := p.linear.find(text, from, noGroups, r.Interrupted)
		if match == nil {
			return nil, err
		}
		if settled := m.settle(match[0], match[1], p.groups); settled != nil {
			return settled, nil
		}
		if !m.root.hasReference {
			// Trying Go's next guesses one by one could take quadratic time.
			start := m.firstStart(match[0])
			if start < 0 {
				return nil, m.err
			}
			return m.settle(start, len(text), p.groups), m.err
		}
		_, size := utf8.DecodeRuneInString(text[match[0]:])
		from = match[0] + max(size, 1)
		m.poll()
	}
	return nil, m.err
}
