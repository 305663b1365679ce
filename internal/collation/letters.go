package collation

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/text/cases"
)

// IsASCII reports whether a text has no other characters.
func IsASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// KeepsASCII reports whether the case of ASCII text is the usual one, as it is but in Turkish and Azeri. c may be nil.
func (c *Collation) KeepsASCII() bool {
	if !c.IsLinguistic() {
		return true
	}
	code, _, _ := strings.Cut(c.Locale, "-")
	return code != "tr" && code != "az"
}

// Lower is SQL's lower.
func (c *Collation) Lower(text string) string {
	switch {
	case c.Letters == ASCIILetters && !IsASCII(text):
		return strings.Map(c.Letters.ToLower, text)
	case c.Letters == LanguageLetters && (!c.KeepsASCII() || !IsASCII(text)):
		return cases.Lower(c.language.tag()).String(text)
	}
	return strings.ToLower(text)
}

// Upper is SQL's upper.
func (c *Collation) Upper(text string) string {
	switch {
	case c.Letters == ASCIILetters && !IsASCII(text):
		return strings.Map(c.Letters.ToUpper, text)
	case c.Letters == LanguageLetters && (!c.KeepsASCII() || !IsASCII(text)):
		return cases.Upper(c.language.tag()).String(text)
	}
	return strings.ToUpper(text)
}

// Capitalize is SQL's initcap. But for a language, a word is a run of letters and digits.
func (c *Collation) Capitalize(text string) string {
	if c.Letters == LanguageLetters {
		return c.capitalizeWords(text)
	}
	inWord := false
	return strings.Map(func(r rune) rune {
		if inWord {
			r = c.Letters.ToLower(r)
		} else {
			r = c.Letters.ToUpper(r)
		}
		inWord = c.Letters.Is(Alnum, r)
		return r
	}, text)
}

// capitalizeWords finds words by Unicode's rules, so that o'clock is one. A word that starts with a digit gets no capital.
func (c *Collation) capitalizeWords(text string) string {
	title, lower := cases.Title(c.language.tag()), cases.Lower(c.language.tag())
	var capitalized strings.Builder
	var word string
	for state := -1; text != ""; {
		word, text, state = uniseg.FirstWordInString(text, state)
		start := strings.IndexFunc(word, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) })
		if first, _ := utf8.DecodeRuneInString(word[max(start, 0):]); unicode.In(first, unicode.Lu, unicode.Ll, unicode.Lt) {
			capitalized.WriteString(title.String(word))
		} else {
			capitalized.WriteString(lower.String(word))
		}
	}
	return capitalized.String()
}

// ToLower maps one character.
func (l Letters) ToLower(r rune) rune {
	if l == ASCIILetters && r >= utf8.RuneSelf {
		return r
	}
	return unicode.ToLower(r)
}

// ToUpper maps one character.
func (l Letters) ToUpper(r rune) rune {
	if l == ASCIILetters && r >= utf8.RuneSelf {
		return r
	}
	return unicode.ToUpper(r)
}
