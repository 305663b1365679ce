package collation

import (
	_ "embed"
	"strings"
	"sync"
	"unicode/utf8"
)

// unaccentTable has a line for each replacement: the characters that get it, a tab, and the replacement.
// It records what the unaccent extension of PostgreSQL 15 answers, whose rules come from Unicode's data.
//
//go:embed unaccent.txt
var unaccentTable string

var unaccented = sync.OnceValue(func() map[rune]string {
	replacements := map[rune]string{}
	for line := range strings.Lines(unaccentTable) {
		characters, replacement, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		for _, r := range characters {
			replacements[r] = replacement
		}
	}
	return replacements
})

// Unaccent takes the accents off letters, and spells out ligatures and the like: Æ becomes AE.
func Unaccent(text string) string {
	if IsASCII(text) {
		return text
	}
	replacements, plain := unaccented(), make([]byte, 0, len(text))
	for _, r := range text {
		if r < utf8.RuneSelf {
			plain = append(plain, byte(r))
		} else if replacement, found := replacements[r]; found {
			plain = append(plain, replacement...)
		} else {
			plain = utf8.AppendRune(plain, r)
		}
	}
	return string(plain)
}
