package lexical

import (
	"strings"

	"xpg/internal/types"
)

// reservedLater is no keyword of PostgreSQL 15, but is one in the grammar that reads the name again, which is that of 16.
const reservedLater = "system_user"

// QuoteIdentifier puts a name in double quotes, unless SQL would read it unchanged without.
func QuoteIdentifier(name string) string {
	keyword, isKeyword := Keywords[name]
	if name != "" && !isDecimalDigit(name[0]) && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_0123456789") == "" &&
		(!isKeyword || keyword.Category == 'U') && name != reservedLater {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// QuoteLiteral makes a string constant that reads the same under any settings.
func QuoteLiteral(text string) string {
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.Contains(text, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

// LowerASCII folds case as the C locale does.
func LowerASCII(text string) string { return shiftLetters(text, 'A') }

// UpperASCII is the reverse of LowerASCII.
func UpperASCII(text string) string { return shiftLetters(text, 'a') }

// shiftLetters flips the case of the alphabet that starts at first.
func shiftLetters(text string, first byte) string {
	var shifted []byte
	for i := range len(text) {
		if text[i]-first < 26 {
			if shifted == nil {
				shifted = []byte(text)
			}
			shifted[i] ^= 0x20
		}
	}
	if shifted == nil {
		return text
	}
	return types.OwnedText(shifted).Text()
}

// SplitIdentifiers reads the dotted name that text starts with, as SQL would. It
// returns no parts if the name is malformed.
func SplitIdentifiers(text string) (parts []string, rest string) {
	for rest = text; ; rest = rest[1:] {
		var part string
		part, rest = cutIdentifier(trimBlanks(rest))
		if part == "" {
			return nil, text
		}
		parts, rest = append(parts, part), trimBlanks(rest)
		if !strings.HasPrefix(rest, ".") {
			return parts, rest
		}
	}
}

func cutIdentifier(text string) (name, rest string) {
	for rest = text; strings.HasPrefix(rest, `"`); {
		_, after, closed := strings.Cut(rest[1:], `"`)
		if !closed {
			return "", text
		}
		rest = after
		if !strings.HasPrefix(rest, `"`) {
			return strings.ReplaceAll(text[1:len(text)-len(rest)-1], `""`, `"`), rest
		}
	}
	end := 0
	for ; end < len(text); end++ {
		if c := text[end]; c|0x20-'a' >= 26 && c != '_' && c < 0x80 && (end == 0 || !isDecimalDigit(c) && c != '$') {
			break
		}
	}
	return LowerASCII(text[:end]), text[end:]
}

func trimBlanks(text string) string { return strings.Trim(text, " \t\n\v\f\r") }

func isDecimalDigit(c byte) bool { return c >= '0' && c <= '9' }

// QuoteUnder is QuoteIdentifier that follows quote_all_identifiers.
func QuoteUnder(env *types.Env, name string) string {
	if env.QuoteAll {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return QuoteIdentifier(name)
}
