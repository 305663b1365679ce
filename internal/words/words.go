// Package words splits text into words for has-words() and its index, by Unicode's
// word rules (UAX #29) and ignoring case. Chinese and Japanese mark no word
// boundaries, so each of their characters is a word, and a run of them in a query
// must occur as a run. It imports nothing of xpg.
package words

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// In yields the words of text, case-folded, with repeats.
func In(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for field := range strings.FieldsSeq(text) {
			if isPlainWord(field) {
				if !yield(strings.ToLower(field)) {
					return
				}
			} else if !inField(field, yield) {
				return
			}
		}
	}
}

func isPlainWord(field string) bool {
	for i := range len(field) {
		if c := field[i]; (c|0x20 < 'a' || c|0x20 > 'z') && (c < '0' || c > '9') {
			return false
		}
	}
	return true
}

func inField(field string, yield func(string) bool) bool {
	var word string
	for rest, state := fold(field), -1; rest != ""; {
		word, rest, state = uniseg.FirstWordInString(rest, state)
		if strings.ContainsFunc(word, isUnspaced) {
			for i, r := range word {
				if isWordChar(r) && !yield(word[i:i+utf8.RuneLen(r)]) {
					return false
				}
			}
		} else if strings.ContainsFunc(word, isWordChar) && !yield(word) {
			return false
		}
	}
	return true
}

func fold(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(text)
	}
	return norm.NFC.String(cases.Fold().String(text))
}

func isWordChar(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

// isUnspaced reports whether r is of a script that is written without spaces.
func isUnspaced(r rune) bool {
	return r >= 0x0E00 && (r == 'ー' || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar))
}

// Query is a set of words to look for. It may be shared.
type Query struct {
	// Words are distinct and sorted. A text that matches holds them all.
	Words []string
	runs  []string
}

// NewQuery reads the words of text. A query without words matches every text.
func NewQuery(text string) *Query {
	q := &Query{Words: slices.Compact(slices.Sorted(In(text)))}
	for run := range strings.FieldsFuncSeq(fold(text), func(r rune) bool { return !isUnspaced(r) }) {
		if utf8.RuneCountInString(run) > 1 {
			q.runs = append(q.runs, run)
		}
	}
	return q
}

// Matches reports whether text holds all the words.
func (q *Query) Matches(text string) bool {
	if len(q.runs) > 0 {
		folded := fold(text)
		if slices.ContainsFunc(q.runs, func(run string) bool { return !strings.Contains(folded, run) }) {
			return false
		}
	}
	found, missing := make([]bool, len(q.Words)), len(q.Words)
	for word := range In(text) {
		if i, wanted := slices.BinarySearch(q.Words, word); wanted && !found[i] {
			found[i] = true
			missing--
		}
		if missing == 0 {
			break
		}
	}
	return missing == 0
}
