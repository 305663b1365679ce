package jsontext

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Each letter after a backslash stands for the byte at the same place.
const (
	escapeLetters = `"\/bfnrt`
	escapedBytes  = "\"\\/\b\f\n\r\t"
)

// AppendQuoted appends text as a JSON string.
func AppendQuoted(dst []byte, text string) []byte {
	const hexDigits = "0123456789abcdef"
	dst = append(dst, '"')
	written := 0
	for i := range len(text) {
		c := text[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		dst, written = append(dst, text[written:i]...), i+1
		if known := strings.IndexByte(escapedBytes, c); known >= 0 {
			dst = append(dst, '\\', escapeLetters[known])
		} else {
			dst = append(dst, '\\', 'u', '0', '0', hexDigits[c>>4], hexDigits[c&15])
		}
	}
	return append(append(dst, text[written:]...), '"')
}

// Unquote returns what a JSON string holds. An escape that text cannot hold, which
// CheckEscapes refuses, becomes U+FFFD.
func Unquote(quoted string) string {
	rest := quoted[1 : len(quoted)-1]
	if strings.IndexByte(rest, '\\') < 0 {
		return rest
	}
	var text strings.Builder
	for {
		plain, escape, found := strings.Cut(rest, `\`)
		text.WriteString(plain)
		if !found {
			return text.String()
		}
		r, size := unescape(escape)
		if r <= 0 {
			r = utf8.RuneError
		}
		text.WriteRune(r)
		rest = escape[size:]
	}
}

// unescape reads what follows a backslash. Half a surrogate pair gives -1.
func unescape(escape string) (r rune, size int) {
	if escape[0] != 'u' {
		return rune(escapedBytes[strings.IndexByte(escapeLetters, escape[0])]), 1
	}
	first, _ := strconv.ParseUint(escape[1:5], 16, 16)
	if !utf16.IsSurrogate(rune(first)) {
		return rune(first), 5
	}
	if strings.HasPrefix(escape[5:], `\u`) {
		second, _ := strconv.ParseUint(escape[7:11], 16, 16)
		r = utf16.DecodeRune(rune(first), rune(second))
		if r != utf8.RuneError {
			return r, 11
		}
	}
	return -1, 5
}

// QuotedLength is how many bytes AppendQuoted adds.
func QuotedLength(text string) int {
	size := len(text) + len(`""`)
	for i := range len(text) {
		switch c := text[i]; {
		case c >= ' ' && c != '"' && c != '\\':
		case strings.IndexByte(escapedBytes, c) >= 0:
			size++
		default:
			size += len("u0000")
		}
	}
	return size
}
