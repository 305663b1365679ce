// Package words splits text into words for has-words() and its index, by Unicode's
// word rules (UAX #29) and ignoring case. Chinese and Japanese mark no word
// boundaries, so each of their characters is a word, and a run of them in a query
// must occur as a run. It imports only collation.
package words

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"xpg/internal/collation"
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
	Words   []string
	runs    []string
	options Options
	// longest is the length of the longest of Words.
	longest int
}

// NewQuery reads the words of text. A query without words matches every text.
func NewQuery(text string) *Query { return NewLooseQuery(text, Options{}) }

// Options loosen a query. An index of words cannot answer one that has any.
type Options struct {
	// Prefix lets a word of the query match any word that starts with it.
	Prefix bool
	// Unaccent compares the words without their accents.
	Unaccent bool
}

// ReadOptions reads a list such as "prefix unaccent".
func ReadOptions(list string) (options Options, err error) {
	for name := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		switch name {
		case "prefix":
			options.Prefix = true
		case "unaccent":
			options.Unaccent = true
		default:
			return Options{}, fmt.Errorf(`has-words has no option "%s": it takes prefix and unaccent`, name)
		}
	}
	return options, nil
}

// NewLooseQuery is NewQuery with options.
func NewLooseQuery(text string, options Options) *Query {
	q := &Query{options: options}
	q.Words = slices.Compact(slices.Sorted(q.wordsIn(text)))
	for _, word := range q.Words {
		q.longest = max(q.longest, len(word))
	}
	for run := range strings.FieldsFuncSeq(fold(text), func(r rune) bool { return !isUnspaced(r) }) {
		if utf8.RuneCountInString(run) > 1 {
			q.runs = append(q.runs, run)
		}
	}
	return q
}

func (q *Query) wordsIn(text string) iter.Seq[string] {
	if !q.options.Unaccent {
		return In(text)
	}
	return func(yield func(string) bool) {
		for word := range In(text) {
			if !yield(strings.ToLower(collation.Unaccent(word))) {
				return
			}
		}
	}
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
	for word := range q.wordsIn(text) {
		shortest := len(word)
		if q.options.Prefix {
			shortest = 1
		}
		for length := shortest; length <= min(len(word), q.longest); length++ {
			if i, wanted := slices.BinarySearch(q.Words, word[:length]); wanted && !found[i] {
				found[i] = true
				missing--
			}
		}
		if missing == 0 {
			break
		}
	}
	return missing == 0
}
