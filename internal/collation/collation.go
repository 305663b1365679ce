// Package collation has the named rules for text: how it is ordered, which characters are
// letters, and what their case is. Every collation is deterministic, so two texts are equal
// only if their bytes are, and hashing never needs one.
//
// It imports nothing of xpg. A Collation may be shared.
package collation

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/collate"
)

// Collation is one set of rules. There is one for each name, so compare them by address.
type Collation struct {
	OID  uint32
	Name string
	// Locale is LC_CTYPE, or the language tag of a linguistic collation.
	Locale  string
	Letters Letters

	// language is set for a linguistic collation. The others order by code point.
	language *languageRules
}

// Letters says where letter case and the classes of characters come from.
type Letters uint8

// The sources of letters.
const (
	// UnicodeLetters changes case a character at a time, as the C library does in C.UTF-8.
	UnicodeLetters Letters = iota
	ASCIILetters
	// LanguageLetters follows a language, as ICU does: ß becomes SS.
	LanguageLetters
)

// The collations that order by code point. Default stands for whichever of C and Unicode the
// database has chosen.
var (
	Default = &Collation{OID: 100, Name: "default"}
	C       = &Collation{OID: 950, Name: "C", Locale: "C", Letters: ASCIILetters}
	Unicode = &Collation{OID: 12341, Name: "C.utf8", Locale: "C.utf8"}

	byCodePoint = []*Collation{
		Default, C,
		{OID: 951, Name: "POSIX", Locale: "POSIX", Letters: ASCIILetters},
		{OID: 12340, Name: "ucs_basic", Locale: "C", Letters: ASCIILetters},
		Unicode,
	}
)

// locales has a line for each language: its code, and then the scripts and regions that may follow it.
//
//go:embed locales.txt
var locales string

var linguistic = sync.OnceValue(func() (all []*Collation) {
	add := func(tag string) {
		oid := Unicode.OID + 1 + uint32(len(all))
		all = append(all, &Collation{OID: oid, Name: tag + "-x-icu", Locale: tag, Letters: LanguageLetters, language: newLanguageRules(tag)})
	}
	add("und")
	for line := range strings.Lines(locales) {
		words := strings.Fields(line)
		add(words[0])
		for _, variant := range words[1:] {
			add(words[0] + "-" + variant)
		}
	}
	return all
})

var linguisticByName = sync.OnceValue(func() map[string]*Collation {
	byName := map[string]*Collation{}
	for _, c := range linguistic() {
		byName[c.Name] = c
	}
	return byName
})

// All lists the collations by OID.
func All() []*Collation { return slices.Concat(byCodePoint, linguistic()) }

// Named returns nil if there is no such collation.
func Named(name string) *Collation {
	if name == "" {
		return nil
	}
	for _, c := range byCodePoint {
		if c.Name == name {
			return c
		}
	}
	return linguisticByName()[name]
}

// ByOID returns nil if there is no such collation.
func ByOID(oid uint32) *Collation {
	all := All()
	if i := slices.IndexFunc(all, func(c *Collation) bool { return c.OID == oid }); i >= 0 {
		return all[i]
	}
	return nil
}

// IsLinguistic reports whether c, which may be nil, has an order other than that of code points.
func (c *Collation) IsLinguistic() bool { return c != nil && c.language != nil }

// keyRevision must be raised with any change to the keys that this package makes.
const keyRevision = "1"

// OrderVersion changes whenever the keys of texts may. It is empty for the order of code points.
func (c *Collation) OrderVersion() string {
	if !c.IsLinguistic() {
		return ""
	}
	return collate.CLDRVersion + "." + collate.UnicodeVersion + "." + keyRevision
}

// LettersVersion changes whenever the case or the class of a character may. It is empty for ASCII.
func (c *Collation) LettersVersion() string {
	if c.Letters == ASCIILetters {
		return ""
	}
	return unicode.Version
}
