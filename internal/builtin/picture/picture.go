// Package picture formats and reads numbers, dates and times by the templates of
// to_char, to_number, to_date and to_timestamp, in the C locale. A compiled template
// never changes.
package picture

import (
	"strings"
	"unicode/utf8"
)

// item is a template pattern, or literal text when key is "".
type item struct {
	// key is in upper case; text is as it was written.
	key, text string
	// fill is the FM prefix, and ordinal the TH or th suffix.
	fill    bool
	ordinal string
	quoted  bool
}

// nextItem splits off the first of keys that template starts with, in upper or lower
// case or capitalized, or else a literal.
func nextItem(template string, keys []string) (next item, rest string) {
	for _, key := range keys {
		if written := template[:min(len(key), len(template))]; written == key || written == strings.ToLower(key) ||
			(key == "MONTH" || key == "MON" || key == "DAY" || key == "DY") && written == capitalized(key) {
			return item{key: key, text: written}, template[len(key):]
		}
	}
	if template[0] != '"' {
		if strings.HasPrefix(template, `\"`) {
			template = template[1:]
		}
		_, size := utf8.DecodeRuneInString(template)
		return item{text: template[:size]}, template[size:]
	}
	var literal []byte
	end := 1
	for ; end < len(template) && template[end] != '"'; end++ {
		if template[end] == '\\' && end+1 < len(template) {
			end++
		}
		literal = append(literal, template[end])
	}
	return item{text: string(literal), quoted: true}, template[min(end+1, len(template)):]
}

func capitalized(word string) string { return strings.ToUpper(word[:1]) + strings.ToLower(word[1:]) }

// inCaseOf gives a word the case in which its pattern was written.
func inCaseOf(written, word string) string {
	switch {
	case written[0] >= 'a':
		return strings.ToLower(word)
	case written[1] >= 'a':
		return word
	}
	return strings.ToUpper(word)
}

// ordinalSuffix returns st, nd, rd or th for a number's digits.
func ordinalSuffix(digits string) string {
	last := digits[len(digits)-1] - '0'
	if last > 3 || len(digits) > 1 && digits[len(digits)-2] == '1' {
		last = 0
	}
	return [...]string{"th", "st", "nd", "rd"}[last]
}

// roman is for 1 to 3999.
func roman(n int) (numeral string) {
	symbols := strings.Fields("M CM D CD C XC L XL X IX V IV I")
	for i, worth := range []int{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1} {
		numeral, n = numeral+strings.Repeat(symbols[i], n/worth), n%worth
	}
	return numeral
}

func isDigit(c byte) bool { return c-'0' < 10 }
