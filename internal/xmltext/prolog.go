package xmltext

import (
	"slices"
	"strings"
)

// ByteOrderMark may begin a document.
const ByteOrderMark = "\uFEFF"

// MarkLength returns the size of the byte-order mark that begins text, or 0. Before
// anything but markup or space, U+FEFF is taken for a character of the text.
func MarkLength(text []byte) int {
	const size = len(ByteOrderMark)
	if len(text) > size && hasPrefix(text, ByteOrderMark) && (text[size] == '<' || IsSpace(text[size])) {
		return size
	}
	return 0
}

// DeclaringUTF8 returns text with "UTF-8" in place of any other encoding that it
// declares. text is not changed.
func DeclaringUTF8(text []byte) []byte {
	d, _ := ParseDeclaration(view(text))
	if d.Encoding == "" || strings.EqualFold(d.Encoding, "UTF-8") {
		return text
	}
	at := strings.Index(view(text), "encoding") + len("encoding")
	at += strings.Index(view(text[at:]), d.Encoding)
	return slices.Concat(text[:at], []byte("UTF-8"), text[at+len(d.Encoding):])
}

// Declaration is an XML declaration. Absent parts are "".
type Declaration struct {
	Version, Encoding string
	// Standalone is "yes", "no" or "".
	Standalone string
	// Length is its size in bytes; 0 means that there is none.
	Length int
}

// ParseDeclaration parses the XML declaration that begins text, if there is one.
// ok is false if it is malformed.
func ParseDeclaration(text string) (d Declaration, ok bool) {
	if !beginsDeclaration(text) {
		return d, true
	}
	rest := text[len("<?xml"):]
	d.Version, rest, ok = cutPseudoAttribute(rest, "version")
	if !ok {
		return Declaration{}, false
	}
	d.Encoding, rest, ok = cutPseudoAttribute(rest, "encoding")
	if ok && !isEncodingName(d.Encoding) {
		return Declaration{}, false
	}
	d.Standalone, rest, ok = cutPseudoAttribute(rest, "standalone")
	if ok && d.Standalone != "yes" && d.Standalone != "no" {
		return Declaration{}, false
	}
	if rest, ok = strings.CutPrefix(trimSpace(rest), "?>"); !ok {
		return Declaration{}, false
	}
	d.Length = len(text) - len(rest)
	return d, true
}

func beginsDeclaration(text string) bool {
	return len(text) > len("<?xml") && strings.HasPrefix(text, "<?xml") && (IsSpace(text[5]) || text[5] == '?')
}

func trimSpace(text string) string { return strings.TrimLeft(text, " \t\r\n") }

// cutPseudoAttribute cuts ` name="value"` off text, or returns text as it is.
func cutPseudoAttribute(text, name string) (value, rest string, ok bool) {
	rest, ok = strings.CutPrefix(trimSpace(text), name)
	if !ok || !IsSpace(text[0]) {
		return "", text, false
	}
	rest, ok = strings.CutPrefix(trimSpace(rest), "=")
	rest = trimSpace(rest)
	if !ok || rest == "" || rest[0] != '"' && rest[0] != '\'' {
		return "", text, false
	}
	if value, rest, ok = strings.Cut(rest[1:], rest[:1]); !ok {
		return "", text, false
	}
	return value, rest, true
}

func isEncodingName(name string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return name != "" && strings.Contains(letters, name[:1]) && strings.Trim(name, letters+"0123456789._-") == ""
}

func isVersion(version string) bool {
	minor, ok := strings.CutPrefix(version, "1.")
	return ok && minor != "" && strings.Trim(minor, "0123456789") == ""
}
