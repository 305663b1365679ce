package jsontext

import (
	"iter"
	"strings"
)

// Tokens yields a value's brackets, scalars and keys in order, and says which are keys.
// It reads each byte once, where a recursion over Elements reads it again at each level.
func Tokens(text string) iter.Seq2[string, bool] {
	return func(yield func(token string, isKey bool) bool) {
		for rest := skipSpace(text); rest != ""; rest = skipSpace(rest) {
			end := 1
			switch rest[0] {
			case ',', ':':
				rest = rest[1:]
				continue
			case '[', ']', '{', '}':
			case '"':
				end = stringEnd(rest)
			default:
				scalar, _ := cut(rest)
				end = len(scalar)
			}
			token := rest[:end]
			rest = skipSpace(rest[end:])
			if !yield(token, strings.HasPrefix(rest, ":")) {
				return
			}
		}
	}
}

// Lengths returns the Length of each container in a value, in the order in which they open.
func Lengths(text string) (lengths []int32) {
	if KindOf(text) < Array {
		return nil
	}
	var open []int
	for token, isKey := range Tokens(text) {
		if token == "]" || token == "}" {
			open = open[:len(open)-1]
			continue
		}
		if len(open) > 0 && !isKey {
			lengths[open[len(open)-1]]++
		}
		if token == "[" || token == "{" {
			open, lengths = append(open, len(lengths)), append(lengths, 0)
		}
	}
	return lengths
}

// ListingBytes is at least the memory that a list of a container's elements or members takes while it grows.
func ListingBytes(text string) int {
	const perItem = 64
	return perItem * strings.Count(text, ",")
}
