// Package regex matches PostgreSQL's regular expressions, in the C locale. It translates
// them for Go's regexp, which takes linear time. Only an expression with back references
// or lookaround goes to a backtracking engine, under a time limit.
//
// A Regexp belongs to one goroutine.
package regex

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/dlclark/regexp2"

	"xpg/internal/sqlerr"
)

const backtrackingLimit = 5 * time.Second

// Regexp is a compiled expression.
type Regexp struct {
	// Interrupted, if set, is polled by long searches; an error ends the search.
	Interrupted func() error

	groups int
	// size is about the length of the linear engine's program.
	size int
	// fromStart searches a whole text. afterOne, for an expression that looks at what
	// precedes a match, searches a text that begins one character early.
	fromStart, afterOne *regexp.Regexp
	backtracking        *regexp2.Regexp

	// The backtracking engine works on runes: those of text, with their byte offsets.
	text    string
	runes   []rune
	offsets []int
}

func errInvalid(reason string) error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

// Compile takes the flags of regexp_match, without g.
func Compile(pattern, flags string) (*Regexp, error) {
	t := translator{rest: pattern}
	if err := t.setFlags(flags); err != nil {
		return nil, err
	}
	if err := t.translate(); err != nil {
		return nil, err
	}
	r, source := &Regexp{groups: t.groups}, t.out.String()
	var err error
	if t.backtracks {
		if r.backtracking, err = regexp2.Compile(source, regexp2.RE2); err != nil {
			return nil, errInvalid(err.Error())
		}
		r.backtracking.MatchTimeout = backtrackingLimit
		return r, nil
	}
	if tree, err := syntax.Parse(source, syntax.Perl); err == nil {
		if program, err := syntax.Compile(tree.Simplify()); err == nil {
			r.size = len(program.Inst)
		}
	}
	if r.fromStart, err = compileLinear(source, t.preference); err == nil && t.looksBack {
		r.afterOne, err = compileLinear("(?s:.)("+source+")", t.preference)
	}
	return r, err
}

func compileLinear(source string, preferred preference) (*regexp.Regexp, error) {
	compiled, err := regexp.Compile(source)
	if problem, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, errInvalid(problem.Code.String())
	}
	if err == nil && preferred != shortest {
		compiled.Longest()
	}
	return compiled, err
}

// Groups counts the capturing groups.
func (r *Regexp) Groups() int { return r.groups }

// Matches reports whether any part of text matches.
func (r *Regexp) Matches(text string) (bool, error) {
	if r.fromStart != nil && !r.mayBeSlow(text) {
		return r.fromStart.MatchString(text), nil
	}
	match, err := r.Find(text, 0)
	return match != nil, err
}

// Find returns the first match at or after a byte offset, or nil: the start and end of
// the whole and then of each group, with -1 for a group that took no part.
func (r *Regexp) Find(text string, from int) ([]int, error) {
	var match []int
	var err error
	switch {
	case r.backtracking != nil:
		return r.backtrack(text, from)
	case from == 0 || r.afterOne == nil:
		match, err = r.search(r.fromStart, text[from:])
	default:
		_, size := utf8.DecodeLastRuneInString(text[:from])
		from -= size
		if match, err = r.search(r.afterOne, text[from:]); match != nil {
			match = match[2:]
		}
	}
	for i, offset := range match {
		if offset >= 0 {
			match[i] += from
		}
	}
	return match, err
}

func (r *Regexp) search(compiled *regexp.Regexp, text string) ([]int, error) {
	if _, literal := compiled.LiteralPrefix(); literal || !r.mayBeSlow(text) {
		return compiled.FindStringSubmatchIndex(text), nil
	}
	reader := r.polled(text)
	if match := compiled.FindReaderSubmatchIndex(reader); reader.err == nil {
		return match, nil
	}
	return nil, reader.err
}

func errGaveUp() error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "regular expression failed: no answer after %s of backtracking", backtrackingLimit)
}

func (r *Regexp) backtrack(text string, from int) ([]int, error) {
	if r.offsets == nil || text != r.text {
		r.text, r.runes, r.offsets = text, r.runes[:0], r.offsets[:0]
		for offset, c := range text {
			r.runes, r.offsets = append(r.runes, c), append(r.offsets, offset)
		}
		r.offsets = append(r.offsets, len(text))
	}
	start, _ := slices.BinarySearch(r.offsets, from)
	found, err := r.awaitBacktracking(start)
	if found == nil {
		return nil, err
	}
	var match []int
	for _, group := range found.Groups() {
		if len(group.Captures) == 0 {
			match = append(match, -1, -1)
		} else {
			match = append(match, r.offsets[group.Index], r.offsets[group.Index+group.Length])
		}
	}
	return match, nil
}
