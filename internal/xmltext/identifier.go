package xmltext

import (
	"fmt"
	"strings"
	"unicode"
)

// NameFromSQL maps a SQL identifier to an XML name, as SQL/XML does: what a name
// cannot hold becomes _xHHHH_. A name taken from a column is fully escaped, which
// also hides colons and a leading "xml".
func NameFromSQL(identifier string, fully bool) string {
	var name []byte
	for i, r := range identifier {
		rest := identifier[i:]
		switch {
		case r == ':' && (i == 0 || fully),
			strings.HasPrefix(rest, "_x"),
			i == 0 && fully && len(rest) >= 3 && strings.EqualFold(rest[:3], "xml"),
			!isPortableNameChar(r, i == 0):
			name = fmt.Appendf(name, "_x%04X_", r)
		default:
			name = append(name, string(r)...)
		}
	}
	return string(name)
}

// isPortableNameChar keeps to the letters, digits and marks of XML's earlier
// editions, as PostgreSQL does here.
func isPortableNameChar(r rune, first bool) bool {
	if first {
		return IsNameStart(r) && (r <= unicode.MaxASCII || r <= 0xFFFF && unicode.IsLetter(r))
	}
	return IsNameChar(r) && (r <= unicode.MaxLatin1 || r <= 0xFFFF && unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark))
}
