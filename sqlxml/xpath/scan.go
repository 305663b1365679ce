package xpath

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"xpg/internal/sqlerr"
	"xpg/internal/xmltext"
)

// What a name or a "*" means depends on where it stands, so the parser reads
// characters itself and there is no separate lexer.

// peek skips white space and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for ; p.pos < len(p.text); p.pos++ {
		if c := p.text[p.pos]; !xmltext.IsSpace(c) {
			return c
		}
	}
	return 0
}

func (p *parser) sees(symbol string) bool {
	return p.peek() == symbol[0] && strings.HasPrefix(p.text[p.pos:], symbol)
}

func (p *parser) accept(symbol string) bool {
	found := p.sees(symbol)
	if found {
		p.pos += len(symbol)
	}
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.expected(`"` + symbol + `"`)
	}
}

// nameAt returns the name without a colon that begins at start, or "".
func (p *parser) nameAt(start int) string {
	end := start
	for end < len(p.text) {
		r, size := utf8.DecodeRuneInString(p.text[end:])
		if r == ':' || r == utf8.RuneError && size == 1 || !xmltext.IsNameChar(r) || end == start && !xmltext.IsNameStart(r) {
			break
		}
		end += size
	}
	return p.text[start:end]
}

// nameBefore returns the next name if symbol follows it. It consumes neither.
func (p *parser) nameBefore(symbol string) string {
	p.peek()
	start := p.pos
	name := p.nameAt(start)
	p.pos += len(name)
	if !p.sees(symbol) {
		name = ""
	}
	p.pos = start
	return name
}

func (p *parser) byteAt(i int) byte {
	if i < len(p.text) {
		return p.text[i]
	}
	return 0
}

func (p *parser) skipDigits() {
	for isDigit(p.byteAt(p.pos)) {
		p.pos++
	}
}

func (p *parser) expected(wanted string) {
	found := "the end"
	p.peek()
	if p.pos < len(p.text) {
		token := p.nameAt(p.pos)
		if token == "" {
			_, size := utf8.DecodeRuneInString(p.text[p.pos:])
			token = p.text[p.pos : p.pos+size]
		}
		found = fmt.Sprintf("%.40q", token)
	}
	p.fail(p.pos, sqlerr.SyntaxError, "expected %s, found %s", wanted, found)
}

// fail keeps the first error and moves to the end, where every loop stops.
func (p *parser) fail(at int, code sqlerr.Code, format string, args ...any) {
	if p.err == nil {
		cause := &Error{Character: utf8.RuneCountInString(p.text[:at]) + 1, Cause: fmt.Sprintf(format, args...)}
		p.err = sqlerr.New(code, "invalid XPath expression: %w", cause).WithDetail("%s", pointAt(p.text, at))
	}
	p.pos = len(p.text)
}

// Error is the cause inside the *sqlerr.Error for a bad expression.
type Error struct {
	// Character counts from 1.
	Character int
	Cause     string
}

func (e *Error) Error() string { return fmt.Sprintf("%s at character %d", e.Cause, e.Character) }

// pointAt shows the text around an offset, with a mark there.
func pointAt(text string, at int) string {
	const reach = 40
	before, after := []rune(text[max(0, at-4*reach):at]), []rune(text[at:min(len(text), at+4*reach)])
	return fmt.Sprintf("The place is marked: %s <HERE> %s", string(before[max(0, len(before)-reach):]), string(after[:min(len(after), reach)]))
}

type parser struct {
	text           string
	pos            int
	namespaces     Namespaces
	nesting, terms int
	err            error
}
