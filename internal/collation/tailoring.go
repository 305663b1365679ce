package collation

import (
	"slices"

	"golang.org/x/text/language"
)

// tailoring is what a language asks for beyond the order of its letters.
type tailoring struct {
	// alphabet names the library's table, where the language's own tag would not find it.
	alphabet string
	// scripts come before all others, in this order.
	scripts        []script
	upperFirst     bool
	accentsFromEnd bool
}

// script is given by its first letter, and that of the script which follows it in the common
// order. It reaches to the end if next is 0.
type script struct{ first, next rune }

var (
	latin    = script{'a', 'α'}
	cyrillic = script{'а', 'ⰰ'}
	arabic   = script{'ء', 'ܐ'}
	tibetan  = script{'ཀ', 'ᰀ'}
	// han starts at the last other script, after which the library puts the characters that a language orders.
	han = script{'𐦠', 0}
)

// indic puts one of the scripts of India first, and the others after it.
func indic(first, next rune) []script { return []script{{first, next}, {'ॐ', 'ꯀ'}} }

// leadingScripts is by language.
var leadingScripts = map[string][]script{
	"am": {{'ሀ', 'ॐ'}}, "chr": {{'Ꭰ', 'ᐁ'}}, "el": {{'α', 'ⲁ'}}, "hy": {{'ա', 'א'}}, "ka": {{'ა', 'ա'}}, "he": {{'א', 'ࠀ'}}, "yi": {{'א', 'ࠀ'}},
	"km": {{'ក', 'ᥐ'}}, "lo": {{'ກ', 'ꪀ'}}, "my": {{'က', 'ក'}}, "th": {{'ก', 'ກ'}}, "bo": {tibetan}, "ne": {{'ॐ', 'অ'}},
	"ar": {arabic}, "fa": {arabic}, "ps": {arabic}, "ur": {arabic},
	"be": {cyrillic}, "bg": {cyrillic}, "kk": {cyrillic}, "ky": {cyrillic}, "mk": {cyrillic}, "mn": {cyrillic}, "ru": {cyrillic}, "sr": {cyrillic}, "uk": {cyrillic},
	"az": {latin, cyrillic}, "hr": {latin, cyrillic},
	"hi": indic('ॐ', 'অ'), "kok": indic('ॐ', 'অ'), "mr": indic('ॐ', 'অ'), "as": indic('অ', 'ੴ'), "bn": indic('অ', 'ੴ'),
	"pa": indic('ੴ', 'ૐ'), "gu": indic('ૐ', 'ଅ'), "or": indic('ଅ', 'ௐ'), "ta": indic('ௐ', 'అ'), "te": indic('అ', 'ಅ'),
	"kn": indic('ಅ', 'അ'), "ml": slices.Insert(indic('അ', 'අ'), 1, latin), "si": indic('අ', 'ꯀ'),
	"ja": {latin, {'ぁ', 'ㄅ'}, han}, "ko": {{'ᄀ', 'ぁ'}, han}, "zh": {han},
}

// sharedAlphabets has the languages that order their letters as another does.
var sharedAlphabets = map[string]string{"ceb": "fil", "gl": "es", "nb": "nn", "no": "nn"}

func tailoringOf(tag language.Tag) tailoring {
	base, _, region := tag.Raw()
	code := base.String()
	t := tailoring{alphabet: sharedAlphabets[code], upperFirst: code == "da" || code == "mt", accentsFromEnd: code == "fr" && region.String() == "CA"}
	if code == "bs" || code == "sr" {
		// Either is written in both scripts.
		code = "sr"
		if written, _ := tag.Script(); written.String() == "Latn" {
			code = "hr"
		}
		t.alphabet = code
	}
	t.scripts = leadingScripts[code]
	return t
}
