package collation

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
)

// The orders are those of PostgreSQL 15 with ICU 72.
func TestOrders(t *testing.T) {
	for locale, list := range map[string]string{
		"und":     "_a -a 10 2 a A ä ab Åkesson b cote coté côte côté z α я 中",
		"sv":      "a A v w z å ä ö",
		"nb-NO":   "a z æ ø å",
		"da":      "A a B b z æ ø",
		"es":      "n nz ñ o",
		"cs":      "c cz č h ch i",
		"fr-CA":   "cote côte coté côté",
		"ru-RU":   "1 а я a z α",
		"el":      "1 α ω a я",
		"sr-Latn": "c cz č ć d",
		"zh":      "1 啊 北 中 a",
	} {
		c, want := Named(locale+"-x-icu"), strings.Fields(list)
		got := slices.Sorted(slices.Values(want))
		slices.SortFunc(got, c.Compare)
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %s, want %s", locale, got, want)
		}
	}
}

func sampleTexts() []string {
	random, letters := rand.New(rand.NewPCG(1, 2)), []rune("aAäÄchz ß-\u0301\u0308\u00ad\u0001яαक中😀")
	texts := make([]string, 150)
	for i := range texts {
		for range random.IntN(5) {
			texts[i] += string(letters[random.IntN(len(letters))])
		}
	}
	return texts
}

var sampleLocales = []string{"und", "de", "da", "cs", "fr-CA", "ru", "hi", "zh"}

func TestKeysAgreeWithCompare(t *testing.T) {
	texts := sampleTexts()
	for _, locale := range sampleLocales {
		c := Named(locale + "-x-icu")
		for _, a := range texts {
			key := c.AppendKey(nil, a)
			for _, b := range texts[:40] {
				other := c.AppendKey(nil, b)
				if bytes.Compare(key, other) != c.Compare(a, b) || bytes.HasPrefix(key, other) != (a == b) {
					t.Fatalf("%s: %q and %q have the keys %x and %x", locale, a, b, key, other)
				}
			}
		}
	}
}

// Indexes hold keys. If this fails, the keys have changed: raise keyRevision, and then record the new digest.
func TestKeysChangeOnlyWithTheVersion(t *testing.T) {
	digest := sha256.New()
	for _, locale := range sampleLocales {
		for _, text := range sampleTexts() {
			digest.Write(Named(locale+"-x-icu").AppendKey(nil, text))
		}
	}
	if got := fmt.Sprintf("%s %x", Named("und-x-icu").OrderVersion(), digest.Sum(nil)[:8]); got != "23.6.2.0.1 c12ae19add3f48e3" {
		t.Errorf("got %s", got)
	}
}

func TestEveryLanguageWeighs(t *testing.T) {
	for _, c := range All() {
		if c.IsLinguistic() && (c.Compare("a", "b") >= 0 || c.Compare("1", "a") >= 0) {
			t.Errorf("%s does not put 1, a and b in order", c.Name)
		}
	}
}

func TestClassesAreTheSameBetweenTheirBounds(t *testing.T) {
	bounds := ClassBounds(unicode.MaxRune)
	for i := 1; i < len(bounds); i++ {
		first := bounds[i-1]
		for r := first + 1; r < min(bounds[i], first+40); r++ {
			for class := range Classes {
				if UnicodeLetters.Is(class, r) != UnicodeLetters.Is(class, first) || LanguageLetters.Is(class, r) != LanguageLetters.Is(class, first) {
					t.Fatalf("%U and %U differ in class %d", first, r, class)
				}
			}
		}
	}
}
