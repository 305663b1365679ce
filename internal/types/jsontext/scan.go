// Package jsontext works on JSON as text. A json value is its text as written, and a
// jsonb value is its canonical text, so any part of either is a slice of the whole
// and finding it builds no tree. Except for Validate, everything here expects valid JSON.
package jsontext

import (
	"iter"
	"strings"
)

// Kind is the kind of a JSON value, in jsonb's sort order.
type Kind uint8

// The kinds.
const (
	Null Kind = iota
	String
	Number
	Boolean
	Array
	Object
)

func (k Kind) String() string {
	return [...]string{"null", "string", "number", "boolean", "array", "object"}[k]
}

const whiteSpace = " \t\n\r"

// Trim drops the white space around a value.
func Trim(text string) string { return strings.Trim(text, whiteSpace) }

func skipSpace(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\n' || text[0] == '\t' || text[0] == '\r') {
		text = text[1:]
	}
	return text
}

// KindOf tells a value's kind.
func KindOf(text string) Kind {
	switch skipSpace(text)[0] {
	case '{':
		return Object
	case '[':
		return Array
	case '"':
		return String
	case 't', 'f':
		return Boolean
	case 'n':
		return Null
	}
	return Number
}

// stringEnd returns the length of the string that text starts with.
func stringEnd(text string) int {
	i := 1
	for ; text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// cut splits off the value that text starts with, and the separator after it.
func cut(text string) (value, rest string) {
	end := 0
	for depth := 0; end < len(text); end++ {
		c := text[end]
		if depth == 0 && (c == ',' || c == ':' || c == ']' || c == '}' || c <= ' ') {
			break
		}
		switch c {
		case '"':
			end += stringEnd(text[end:]) - 1
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
	}
	rest = skipSpace(text[end:])
	if rest != "" && (rest[0] == ',' || rest[0] == ':') {
		rest = skipSpace(rest[1:])
	}
	return text[:end], rest
}

// Elements yields the values in an array.
func Elements(array string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := skipSpace(skipSpace(array)[1:]); rest[0] != ']'; {
			var element string
			element, rest = cut(rest)
			if !yield(element) {
				return
			}
		}
	}
}

// Members yields the keys of an object, unquoted, with their values.
func Members(object string) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for rest := skipSpace(skipSpace(object)[1:]); rest[0] != '}'; {
			var key, value string
			key, rest = cut(rest)
			value, rest = cut(rest)
			if !yield(Unquote(key), value) {
				return
			}
		}
	}
}

// Length counts the elements of an array or the members of an object.
func Length(container string) int {
	count := 0
	if KindOf(container) == Array {
		for range Elements(container) {
			count++
		}
		return count
	}
	for range Members(container) {
		count++
	}
	return count
}

// Field returns the last member with a key, or "" if there is none or text is no object.
func Field(text, key string) (found string) {
	if KindOf(text) == Object {
		for name, value := range Members(text) {
			if name == key {
				found = value
			}
		}
	}
	return found
}

// Element returns an array's element, counted from the end if negative, or "".
func Element(text string, index int) string {
	if KindOf(text) != Array {
		return ""
	}
	if index < 0 {
		index += Length(text)
	}
	for element := range Elements(text) {
		if index == 0 {
			return element
		}
		index--
	}
	return ""
}
