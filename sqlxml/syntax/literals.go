package syntax

import "strings"

// literal is where a string or a number stands in a statement's text.
type literal struct {
	start, end int
	quoted     bool
}

// value returns a string without its quotes, or a number's digits.
func (l literal) value(text string) string {
	written := text[l.start:l.end]
	switch written[0] {
	case '\'':
		return strings.ReplaceAll(written[1:len(written)-1], "''", "'")
	case '$':
		tag := strings.IndexByte(written[1:], '$') + 2
		return written[tag : len(written)-tag]
	}
	return written
}

// scanLiterals finds the plain strings, dollar-quoted strings and decimal numbers of text,
// far more quickly than the parser's scanner. It passes over other literals, and at
// anything doubtful it stops and reports that the list is not complete.
func scanLiterals(text string) (literals []literal, complete bool) {
	for i := 0; i < len(text); {
		start, c := i, text[i]
		switch {
		case c == '\'':
			var prefix byte
			if i > 0 {
				prefix = text[i-1]
			}
			escapes := prefix|0x20 == 'e' && (i < 2 || !isWordByte(text[i-2]))
			i = endOfQuoted(text, i, escapes)
			if i < 0 || mayContinue(text[i:]) {
				return literals, false
			}
			if !isWordByte(prefix) && prefix != '&' {
				literals = append(literals, literal{start: start, end: i, quoted: true})
			}
		case c == '"':
			i = endOfQuoted(text, i, false)
		case c == '$':
			tag := i + 1
			for tag < len(text) && isWordByte(text[tag]) && text[tag] != '$' {
				tag++
			}
			i = tag
			if tag < len(text) && text[tag] == '$' && !isDigit(text[start+1]) {
				delimiter := text[start : tag+1]
				length := strings.Index(text[tag+1:], delimiter)
				if length < 0 {
					return literals, false
				}
				i = tag + 1 + length + len(delimiter)
				literals = append(literals, literal{start: start, end: i, quoted: true})
			}
		case strings.HasPrefix(text[i:], "--"):
			for i < len(text) && text[i] != '\n' && text[i] != '\r' {
				i++
			}
		case strings.HasPrefix(text[i:], "/*"):
			i = endOfComment(text, i)
		case isDigit(c):
			for i < len(text) && (isWordByte(text[i]) || text[i] == '.') {
				i++
			}
			if isDecimal(text[start:i]) && !continuesNumber(text[:start]) {
				literals = append(literals, literal{start: start, end: i})
			}
		case isWordByte(c):
			for i < len(text) && isWordByte(text[i]) {
				i++
			}
		default:
			i++
		}
		if i < 0 {
			return literals, false
		}
	}
	return literals, true
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isWordByte(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || isDigit(c) || c == '_' || c == '$' || c >= 0x80
}

// continuesNumber reports whether digits after before could be the fraction of .5 or the exponent of 1e-5.
func continuesNumber(before string) bool {
	if strings.HasSuffix(before, "-") || strings.HasSuffix(before, "+") {
		n := len(before) - 1
		return n >= 2 && before[n-1]|0x20 == 'e' && (isDigit(before[n-2]) || before[n-2] == '.')
	}
	return strings.HasSuffix(before, ".")
}

func isDecimal(text string) bool {
	return strings.Count(text, ".") <= 1 && strings.Trim(text, "0123456789.") == ""
}

// mayContinue reports whether a string that ends before rest could go on in a second one.
func mayContinue(rest string) bool {
	rest = strings.TrimLeft(rest, " \t\n\r\f")
	return strings.HasPrefix(rest, "'") || strings.HasPrefix(rest, "--")
}

// endOfQuoted returns the offset after the quoted token at start, or -1.
func endOfQuoted(text string, start int, escapes bool) int {
	quote := text[start]
	for i := start + 1; i < len(text); i++ {
		if !escapes {
			skip := strings.IndexByte(text[i:], quote)
			if skip < 0 {
				return -1
			}
			i += skip
		}
		switch {
		case text[i] == '\\', text[i] == quote && i+1 < len(text) && text[i+1] == quote:
			i++
		case text[i] == quote:
			return i + 1
		}
	}
	return -1
}

// endOfComment returns the offset after the comment at start, or -1. Comments nest.
func endOfComment(text string, start int) int {
	depth := 0
	for i := start; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			i++
			depth--
			if depth == 0 {
				return i + 1
			}
		}
	}
	return -1
}
