package regex

import (
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

// slowWork is the product of the lengths of a text and a program from which a search may take long.
const slowWork = 1 << 21

// linear searches with Go's engine.
type linear struct {
	// size is about the length of the program.
	size int
	// fromStart searches a whole text. afterOne, for an expression that looks at what
	// precedes a match, searches a text that begins one character early.
	fromStart, afterOne *regexp.Regexp
}

// compileLinear makes a search for the longest match, or else for the first that source prefers.
func compileLinear(source string, size int, looksBack, wantsLongest bool) (l linear, err error) {
	compile := func(source string) (*regexp.Regexp, error) {
		compiled, err := regexp.Compile(source)
		if err != nil {
			// The syntax is sound, so this is one of Go's limits.
			return nil, errInvalid(tooComplex)
		}
		if wantsLongest {
			compiled.Longest()
		}
		return compiled, nil
	}
	l.size = size
	if l.fromStart, err = compile(source); err == nil && looksBack {
		l.afterOne, err = compile("(?s:.)(?:" + source + ")")
	}
	return l, err
}

func (l *linear) mayBeSlow(text string) bool { return len(text)*l.size > slowWork }

// Whether a search reports its groups.
const needGroups, noGroups = true, false

// find is Regexp.Find by Go's rules. It is quicker without the groups.
func (l *linear) find(text string, from int, withGroups bool, interrupted func() error) ([]int, error) {
	compiled := l.fromStart
	if from > 0 && l.afterOne != nil {
		_, size := utf8.DecodeLastRuneInString(text[:from])
		compiled, from = l.afterOne, from-size
	}
	inText, inReader := (*regexp.Regexp).FindStringIndex, (*regexp.Regexp).FindReaderIndex
	if withGroups {
		inText, inReader = (*regexp.Regexp).FindStringSubmatchIndex, (*regexp.Regexp).FindReaderSubmatchIndex
	}
	var match []int
	if _, literal := compiled.LiteralPrefix(); literal || interrupted == nil || !l.mayBeSlow(text[from:]) {
		match = inText(compiled, text[from:])
	} else {
		reader := &polledText{Reader: *strings.NewReader(text[from:]), interrupted: interrupted}
		match = inReader(compiled, reader)
		if reader.err != nil {
			return nil, reader.err
		}
	}
	if match != nil && compiled == l.afterOne {
		_, size := utf8.DecodeRuneInString(text[from+match[0]:])
		match[0] += size
	}
	for i, offset := range match {
		if offset >= 0 {
			match[i] += from
		}
	}
	return match, nil
}

// polledText feeds a search, and ends early when the search is interrupted.
type polledText struct {
	strings.Reader
	interrupted func() error
	err         error
}

func (t *polledText) ReadRune() (rune, int, error) {
	if t.err = t.interrupted(); t.err != nil {
		return 0, 0, io.EOF
	}
	return t.Reader.ReadRune()
}
