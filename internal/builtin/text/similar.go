package text

import (
	"strings"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

func checkEscape(escape string) error {
	if utf8.RuneCountInString(escape) > 1 {
		return sqlerr.New(sqlerr.InvalidEscapeSequence, "invalid escape string").WithHint("Escape string must be empty or one character.")
	}
	return nil
}

// similarToRegexp translates a SIMILAR TO pattern. The part between two escaped double
// quotes becomes the one capturing group.
func similarToRegexp(pattern, escape string) (string, error) {
	var out strings.Builder
	out.WriteString("^(?:")
	escaped, quotes := false, 0
	var class bracketTracker
	for _, r := range pattern {
		piece := string(r)
		switch {
		case escaped && r == '"' && class.depth == 0:
			quotes++
			if quotes > 2 {
				return "", sqlerr.New(sqlerr.InvalidUseOfEscapeCharacter, "SQL regular expression may not contain more than two escape-double-quote separators")
			}
			piece, escaped = [...]string{"){1,1}?(", "){1,1}(?:"}[quotes-1], false
		case escaped:
			piece, escaped = `\`+piece, false
			class.see('\\')
		case piece == escape:
			piece, escaped = "", true
		case r == '\\':
			piece = `\\`
			class.see(r)
		case class.depth > 0 || r == '[':
			class.see(r)
		case r == '%':
			piece = ".*"
		case r == '_':
			piece = "."
		case r == '(':
			piece = "(?:"
		case r == '.' || r == '^' || r == '$':
			piece = `\` + piece
		}
		out.WriteString(piece)
	}
	return out.String() + ")$", checkEscape(escape)
}

// bracketTracker finds the end of a bracket expression, which may hold [:alpha:] and the like.
type bracketTracker struct {
	depth                int
	isNegated, hasMember bool
}

func (b *bracketTracker) see(r rune) {
	switch {
	case r == '[' && b.depth == 0:
		*b = bracketTracker{depth: 1}
	case r == ']' && b.hasMember:
		b.depth--
	case r == '^' && !b.isNegated && !b.hasMember:
		b.isNegated = true
	case r == '[':
		b.depth++
		fallthrough
	default:
		b.hasMember = true
	}
}
