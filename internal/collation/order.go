package collation

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// weighedBytes is how much of a text a language orders. It bounds the memory of a key, which is
// many times that of its text. Texts that tie so far are ordered by code point.
const weighedBytes = 64 << 10

// languageRules is what a linguistic collation knows of its language.
type languageRules struct {
	tag func() language.Tag
	// weighers keeps *weigher, which has state and so serves one caller at a time.
	weighers sync.Pool
}

func newLanguageRules(locale string) *languageRules {
	rules := &languageRules{tag: sync.OnceValue(func() language.Tag { return language.Raw.Make(locale) })}
	rules.weighers.New = func() any { return newWeigher(rules.tag()) }
	return rules
}

// AppendKey appends bytes that sort as a linguistic collation orders texts. They are equal only
// for equal texts, and no key is a prefix of another.
//
//	| primary weights | 00 00 | secondary weights | 00 00 | tertiary weights | 00 | text | 00 |
func (c *Collation) AppendKey(dst []byte, text string) []byte {
	w := c.language.weighers.Get().(*weigher)
	defer c.language.weighers.Put(w)
	dst = append(w.appendWeights(dst, text), 0)
	return append(append(dst, text...), 0)
}

// Compare orders two texts as their keys do.
func (c *Collation) Compare(a, b string) int {
	if a == b {
		return 0
	}
	w := c.language.weighers.Get().(*weigher)
	defer c.language.weighers.Put(w)
	w.first, w.second = w.appendWeights(w.first[:0], a), w.appendWeights(w.second[:0], b)
	return cmp.Or(bytes.Compare(w.first, w.second), strings.Compare(a, b))
}

// weigher gives texts their weights. The library has each language's alphabet, and leaves out the
// three adjustments that are made here: see tailoring.
type weigher struct {
	collator *collate.Collator
	buffer   collate.Buffer
	tailoring
	// leading has the primary weights of the scripts that come before Latin, which starts at firstLetter.
	leading     []weightRange
	firstLetter int

	first, second []byte
}

// weightRange is the primary weights from low up to, but without, high.
type weightRange struct{ low, high int }

func newWeigher(tag language.Tag) *weigher {
	w := &weigher{tailoring: tailoringOf(tag)}
	if w.alphabet != "" {
		tag = language.Make(w.alphabet)
	}
	w.collator = collate.New(tag)
	root := collate.New(language.Und)
	weightOf := func(r rune) int {
		if r == 0 {
			return math.MaxInt
		}
		weight, _ := readPrimary(root.KeyFromString(&w.buffer, string(r)))
		return weight
	}
	w.firstLetter = weightOf('9') + 1
	for _, script := range w.scripts {
		w.leading = append(w.leading, weightRange{weightOf(script.first), weightOf(script.next)})
	}
	return w
}

// readPrimary reads a weight of two bytes, or of three if the first has its high bit set.
func readPrimary(key []byte) (weight, size int) {
	if key[0] < 0x80 {
		return int(key[0])<<8 | int(key[1]), 2
	}
	return int(key[0]&0x7f)<<16 | int(key[1])<<8 | int(key[2]), 3
}

func (w *weigher) appendWeights(dst []byte, text string) []byte {
	if len(text) > weighedBytes {
		end := weighedBytes
		for end > 0 && !utf8.RuneStart(text[end]) {
			end--
		}
		text = text[:end]
	}
	w.buffer.Reset()
	key := w.collator.KeyFromString(&w.buffer, text)
	if len(w.leading) == 0 && !w.upperFirst && !w.accentsFromEnd {
		return append(dst, key...)
	}
	dst, key = w.appendPrimaries(dst, key)
	end := 0
	for key[end] != 0 || key[end+1] != 0 {
		end += 2
	}
	for i := 0; i < end; i += 2 {
		at := i
		if w.accentsFromEnd {
			at = end - 2 - i
		}
		dst = append(dst, key[at:at+2]...)
	}
	dst = append(dst, 0, 0)
	for _, weight := range key[end+2:] {
		if w.upperFirst && !slices.Contains(upperWeights, weight) {
			weight |= 0x80
		}
		dst = append(dst, weight)
	}
	return dst
}

// upperWeights are the tertiary weights of capitals, in Unicode's collation algorithm.
var upperWeights = []byte{0x08, 0x09, 0x0a, 0x0b, 0x0c, 0x1d}

// appendPrimaries puts the rank of its script before each primary weight, and returns the other levels.
func (w *weigher) appendPrimaries(dst, key []byte) (_, rest []byte) {
	for {
		weight, size := readPrimary(key)
		if weight == 0 {
			return append(dst, 0, 0), key[size:]
		}
		rank := 1
		if weight >= w.firstLetter {
			script := slices.IndexFunc(w.leading, func(r weightRange) bool { return r.low <= weight && weight < r.high })
			if script < 0 {
				script = len(w.leading)
			}
			rank = 2 + script
		}
		dst, key = append(append(dst, byte(rank)), key[:size]...), key[size:]
	}
}
