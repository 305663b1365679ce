package jsontext

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

// maxDepth bounds the recursion of everything that reads a value.
const maxDepth = 4000

func errInvalid(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type json").WithDetail(format, args...)
}

// Validate checks that text is one JSON value.
func Validate(text string) error {
	v := validator{rest: text}
	if err := v.value(0); err != nil {
		return err
	}
	v.rest = skipSpace(v.rest)
	if v.rest != "" {
		return v.expected("end of input")
	}
	return nil
}

// CheckEscapes refuses the escapes that json allows but text cannot hold.
func CheckEscapes(text string) error {
	for {
		_, escape, found := strings.Cut(text, `\`)
		if !found {
			return nil
		}
		r, size := unescape(escape)
		switch {
		case r == 0:
			return sqlerr.New(sqlerr.UntranslatableCharacter, "unsupported Unicode escape sequence").
				WithDetail(`\u0000 cannot be converted to text.`)
		case r < 0:
			return errInvalid("Unicode low surrogate must follow a high surrogate.")
		}
		text = escape[size:]
	}
}

type validator struct{ rest string }

func (v *validator) accept(c byte) bool {
	v.rest = skipSpace(v.rest)
	if v.rest == "" || v.rest[0] != c {
		return false
	}
	v.rest = v.rest[1:]
	return true
}

// word returns the number or bare word that comes next, or else one character.
func (v *validator) word() string {
	end := strings.IndexAny(v.rest, whiteSpace+`,:[]{}"`)
	if end < 0 {
		return v.rest
	}
	return v.rest[:max(end, 1)]
}

func isLiteral(word string) bool {
	return word == "true" || word == "false" || word == "null" || IsNumber(word)
}

func (v *validator) expected(what string) error {
	switch word := v.word(); {
	case word == "":
		return errInvalid("The input string ended unexpectedly.")
	case isLiteral(word) || strings.Contains(`,:[]{}"`, word):
		return errInvalid(`Expected %s, but found "%s".`, what, word)
	default:
		return errInvalid(`Token "%s" is invalid.`, word)
	}
}

func (v *validator) value(depth int) error {
	switch {
	case depth > maxDepth:
		return sqlerr.New(sqlerr.StatementTooComplex, "JSON is nested more than %d deep", maxDepth)
	case v.accept('"'):
		return v.stringTail()
	case v.accept('['):
		return v.items(']', depth)
	case v.accept('{'):
		return v.items('}', depth)
	}
	word := v.word()
	if !isLiteral(word) {
		return v.expected("JSON value")
	}
	v.rest = v.rest[len(word):]
	return nil
}

func (v *validator) items(closing byte, depth int) error {
	for first := true; !v.accept(closing); first = false {
		if !first && !v.accept(',') {
			return v.expected(fmt.Sprintf(`"," or "%c"`, closing))
		}
		if closing == '}' {
			if !v.accept('"') {
				return v.expected("string")
			}
			if err := v.stringTail(); err != nil {
				return err
			}
			if !v.accept(':') {
				return v.expected(`":"`)
			}
		}
		if err := v.value(depth + 1); err != nil {
			return err
		}
	}
	return nil
}

func (v *validator) stringTail() error {
	for i := 0; i < len(v.rest); i++ {
		switch c := v.rest[i]; {
		case c == '"':
			v.rest = v.rest[i+1:]
			return nil
		case c < ' ':
			return errInvalid("Character with value 0x%02x must be escaped.", c)
		case c != '\\' || i+1 == len(v.rest):
		case v.rest[i+1] == 'u':
			digits := v.rest[i+2 : min(i+6, len(v.rest))]
			if _, err := strconv.ParseUint(digits, 16, 16); err != nil || len(digits) < 4 {
				return errInvalid(`"\u" must be followed by four hexadecimal digits.`)
			}
		case strings.IndexByte(escapeLetters, v.rest[i+1]) < 0:
			r, _ := utf8.DecodeRuneInString(v.rest[i+1:])
			return errInvalid(`Escape sequence "\%c" is invalid.`, r)
		default:
			i++
		}
	}
	return errInvalid("The input string ended unexpectedly.")
}

// IsNumber reports whether text is a JSON number.
func IsNumber(text string) bool {
	rest := strings.TrimPrefix(text, "-")
	digits := func() int {
		before := len(rest)
		rest = strings.TrimLeft(rest, "0123456789")
		return before - len(rest)
	}
	leadingZero := strings.HasPrefix(rest, "0")
	if count := digits(); count == 0 || count > 1 && leadingZero {
		return false
	}
	if strings.HasPrefix(rest, ".") {
		rest = rest[1:]
		if digits() == 0 {
			return false
		}
	}
	if rest == "" || rest[0]|0x20 != 'e' {
		return rest == ""
	}
	rest = rest[1:]
	if rest != "" && (rest[0] == '+' || rest[0] == '-') {
		rest = rest[1:]
	}
	return digits() > 0 && rest == ""
}
