package regex

import (
	"slices"
	"strconv"
	"unicode"
)

// charSet has the first and the last character of each of its ranges. One that is matched against is in order.
type charSet []rune

// merged returns the set with its ranges in order, and apart.
func (s charSet) merged() charSet {
	if len(s) <= 2 {
		return s
	}
	return s.complement().complement()
}

// has needs a set that is in order.
func (s charSet) has(r rune) bool {
	if len(s) == 2 {
		return s[0] <= r && r <= s[1]
	}
	i, isBound := slices.BinarySearch(s, r)
	return isBound || i%2 == 1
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
