package password

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xdg-go/stringprep"
	"golang.org/x/text/unicode/norm"
)

// prepare is SASLprep (RFC 4013) as libpq does it, since the client's hash must be the server's.
// Unlike the RFC, libpq looks for forbidden characters before it normalizes, and takes U+200B for
// a space. A password that it refuses, or that comes out empty, is hashed as it is.
func prepare(password string) string {
	if !utf8.ValidString(password) {
		return password
	}
	mapped := strings.Map(func(r rune) rune {
		const mongolianHyphen = '\u1806' // which the library's table B.1 lacks
		if stringprep.TableC1_2.Contains(r) {
			return ' '
		}
		if _, isDropped := stringprep.TableB1.Map(r); isDropped || r == mongolianHyphen {
			return -1
		}
		return r
	}, password)
	if mapped == "" || strings.ContainsFunc(mapped, isForbidden) || mixesDirections(mapped) {
		return password
	}
	return norm.NFKC.String(mapped)
}

func isForbidden(r rune) bool {
	return slices.ContainsFunc(stringprep.SASLprep.Prohibits, func(set stringprep.Set) bool { return set.Contains(r) })
}

// mixesDirections reports whether a text has right-to-left letters, but also others or not at both ends.
func mixesDirections(text string) bool {
	isRightToLeft, isLeftToRight := stringprep.TableD1.Contains, stringprep.TableD2.Contains
	first, _ := utf8.DecodeRuneInString(text)
	last, _ := utf8.DecodeLastRuneInString(text)
	return strings.ContainsFunc(text, isRightToLeft) && (strings.ContainsFunc(text, isLeftToRight) || !isRightToLeft(first) || !isRightToLeft(last))
}
