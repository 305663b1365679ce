package jsonpath

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	symbolToken
	wordToken
	stringToken
	variableToken
	numberToken
)

type token struct {
	kind tokenKind
	text string
}

const (
	blanks  = " \t\n\r\f"
	special = "?%$.[]{}()|&!=<>@#,*:-+/\\\"" + blanks
)

var (
	numberPrefix = regexp.MustCompile(`^((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?`)
	symbolPrefix = regexp.MustCompile(`^(&&|\|\||\*\*|[<>=!]=|<>|(?s:.))`)
	escapePrefix = regexp.MustCompile(`^\\(x[[:xdigit:]]{2}|u[[:xdigit:]]{4}|u\{[[:xdigit:]]{1,6}\}|(?s:[^xu]))`)
)

func errSyntax(near string) error {
	if near == "" {
		return sqlerr.New(sqlerr.SyntaxError, "syntax error at end of jsonpath input")
	}
	return sqlerr.New(sqlerr.SyntaxError, `syntax error at or near "%s" of jsonpath input`, near)
}

func endsWord(text string) bool { return text == "" || strings.IndexByte(special, text[0]) >= 0 }

func scan(text string) (tokens []token, err error) {
	for {
		text = strings.TrimLeft(text, blanks)
		if text == "" {
			return append(tokens, token{}), nil
		}
		var next token
		switch number := numberPrefix.FindString(text); {
		case strings.HasPrefix(text, "/*"):
			var closed bool
			if _, text, closed = strings.Cut(text[2:], "*/"); !closed {
				return nil, errSyntax("")
			}
			continue
		case number != "":
			next, text = (token{numberToken, number}), text[len(number):]
			if !endsWord(text) {
				return nil, errSyntax(number)
			}
		case text[0] == '$' && (!endsWord(text[1:]) || strings.HasPrefix(text, `$"`)):
			next, text, err = scanName(text[1:])
			next.kind = variableToken
		case text[0] == '"' || text[0] == '\\' || !endsWord(text):
			next, text, err = scanName(text)
		default:
			next = token{symbolToken, symbolPrefix.FindString(text)}
			text = text[len(next.text):]
		}
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, next)
	}
}

// scanName reads a word or a quoted string, either of which may have escapes.
func scanName(text string) (name token, rest string, err error) {
	rest, isQuoted := strings.CutPrefix(text, `"`)
	var runes []rune
	for rest != "" && (rest[0] == '\\' || isQuoted && rest[0] != '"' || !isQuoted && !endsWord(rest)) {
		r, size := utf8.DecodeRuneInString(rest)
		if r == '\\' {
			escape := escapePrefix.FindString(rest)
			if escape == "" {
				return token{}, "", errSyntax(rest)
			}
			r, size = unescape(escape[1:]), len(escape)
		}
		if last := len(runes) - 1; last >= 0 && utf16.DecodeRune(runes[last], r) != utf8.RuneError {
			r, runes = utf16.DecodeRune(runes[last], r), runes[:last]
		}
		runes, rest = append(runes, r), rest[size:]
	}
	for _, r := range runes {
		if r == 0 || !utf8.ValidRune(r) {
			return token{}, "", sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid Unicode escape in jsonpath input")
		}
	}
	switch {
	case !isQuoted:
		return token{wordToken, string(runes)}, rest, nil
	case rest == "":
		return token{}, "", errSyntax("")
	}
	return token{stringToken, string(runes)}, rest[1:], nil
}

func unescape(escape string) rune {
	if i := strings.IndexByte("bfnrtv", escape[0]); i >= 0 {
		return rune("\b\f\n\r\t\v"[i])
	}
	if escape[0] == 'x' || escape[0] == 'u' {
		code, _ := strconv.ParseInt(strings.Trim(escape[1:], "{}"), 16, 32)
		return rune(code)
	}
	r, _ := utf8.DecodeRuneInString(escape)
	return r
}
