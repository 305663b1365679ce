package regex

import (
	"slices"
	"strconv"
	"unicode"
)

// charSet has the first and the last character of each of its ranges.
type charSet []rune

// namedClasses are in ascending order.
var namedClasses = map[string]charSet{
	"alnum": charSet("09AZaz"), "alpha": charSet("AZaz"), "ascii": {0, 0x7f}, "blank": charSet("\t\t  "),
	"cntrl": {0, 0x1f, 0x7f, 0x9f}, "digit": charSet("09"), "graph": charSet("!~"), "lower": charSet("az"),
	"print": charSet(" ~"), "punct": charSet("!/:@[`{~"), "space": charSet("\t\r  "), "upper": charSet("AZ"),
	"word": charSet("09AZ__az"), "xdigit": charSet("09AFaf"),
}

// escapedClasses is by the letter after the backslash.
var escapedClasses = map[rune]charSet{
	'd': namedClasses["digit"], 'D': namedClasses["digit"].complement(),
	's': namedClasses["space"], 'S': namedClasses["space"].complement(),
	'w': namedClasses["word"], 'W': namedClasses["word"].complement(),
}

// newRange includes the other case of its letters if fold is set.
func newRange(low, high rune, fold bool) charSet {
	set := charSet{low, high}
	for _, alphabet := range [...]rune{'a', 'A'} {
		if first, last := max(low, alphabet), min(high, alphabet+25); fold && first <= last {
			set = append(set, first^0x20, last^0x20)
		}
	}
	return set
}

func (s charSet) has(r rune) bool {
	for i := 0; i < len(s); i += 2 {
		if s[i] <= r && r <= s[i+1] {
			return true
		}
	}
	return false
}

func (s charSet) meets(other charSet) bool {
	for i := 0; i < len(s); i += 2 {
		for j := 0; j < len(other); j += 2 {
			if s[i] <= other[j+1] && other[j] <= s[i+1] {
				return true
			}
		}
	}
	return false
}

func (s charSet) complement() charSet {
	others, next := charSet{}, rune(0)
	for _, bounds := range slices.SortedFunc(slices.Chunk(s, 2), slices.Compare) {
		if next < bounds[0] {
			others = append(others, next, bounds[0]-1)
		}
		next = max(next, bounds[1]+1)
	}
	if next <= unicode.MaxRune {
		others = append(others, next, unicode.MaxRune)
	}
	return others
}

// appendSource spells the set in Go's syntax.
func (s charSet) appendSource(dst []byte) []byte {
	if len(s) == 0 {
		return append(dst, `[^\x{0}-\x{10ffff}]`...)
	}
	dst = append(dst, '[')
	for i, bound := range s {
		dst = append(strconv.AppendInt(append(dst, [...]string{`\x{`, `-\x{`}[i%2]...), int64(bound), 16), '}')
	}
	return append(dst, ']')
}
