package xmltext

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// Classes of ASCII bytes.
const (
	classSpace = 1 << iota
	classNameStart
	className
	// classPlainText and classPlainAttr mark bytes that stand for themselves and
	// are their own usual spelling.
	classPlainText
	classPlainAttr
)

var classes = func() (table [256]uint8) {
	for c := range utf8.RuneSelf {
		if c == ' ' || c == '\t' || c == '\n' || c == '\r' {
			table[c] |= classSpace
		}
		if IsNameStart(rune(c)) {
			table[c] |= classNameStart
		}
		if IsNameChar(rune(c)) {
			table[c] |= className
		}
		if IsChar(rune(c)) && InText[c] == "" {
			table[c] |= classPlainText
		}
		if IsChar(rune(c)) && InAttribute[c] == "" && c != '\'' {
			table[c] |= classPlainAttr
		}
	}
	return table
}()

// IsSpace reports whether c is XML white space.
func IsSpace(c byte) bool { return classes[c]&classSpace != 0 }

// IsChar reports whether XML allows r.
func IsChar(r rune) bool {
	if r < ' ' {
		return r == '\t' || r == '\n' || r == '\r'
	}
	return r <= 0xD7FF || 0xE000 <= r && r <= 0xFFFD || 0x10000 <= r && r <= utf8.MaxRune
}

// IsNameStart reports whether a name may begin with r. A colon counts.
func IsNameStart(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_' || r == ':'
	}
	return 0xC0 <= r && r <= 0x2FF && r != 0xD7 && r != 0xF7 ||
		0x370 <= r && r <= 0x1FFF && r != 0x37E ||
		r == 0x200C || r == 0x200D ||
		0x2070 <= r && r <= 0x218F ||
		0x2C00 <= r && r <= 0x2FEF ||
		0x3001 <= r && r <= 0xD7FF ||
		0xF900 <= r && r <= 0xFDCF ||
		0xFDF0 <= r && r <= 0xFFFD ||
		0x10000 <= r && r <= 0xEFFFF
}

// IsNameChar reports whether a name may contain r. A colon counts.
func IsNameChar(r rune) bool {
	return IsNameStart(r) || '0' <= r && r <= '9' || r == '-' || r == '.' ||
		r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

// IsName reports whether text is one XML name.
func IsName(text string) bool { return text != "" && skipName([]byte(text), 0) == len(text) }

// charSize is the size of the character that begins text, or 0 if XML forbids it
// or it is cut short.
func charSize(text []byte) int {
	r, size := utf8.DecodeRune(text)
	if r == utf8.RuneError && size <= 1 || !IsChar(r) {
		return 0
	}
	return size
}

// skipChars returns the offset of the first forbidden character, or len(text).
func skipChars(text []byte) int {
	for i := 0; i < len(text); {
		if c := text[i]; ' ' <= c && c < utf8.RuneSelf {
			i++
		} else if size := charSize(text[i:]); size > 0 {
			i += size
		} else {
			return i
		}
	}
	return len(text)
}

func forbidden(text []byte) *fault {
	if r, size := utf8.DecodeRune(text); r != utf8.RuneError || size > 1 {
		return faultf("character %U is not allowed in XML", r)
	}
	return faultf("byte 0x%02X is not valid UTF-8", text[0])
}

func skipSpace(text []byte, i int) int {
	for i < len(text) && IsSpace(text[i]) {
		i++
	}
	return i
}

// skipName returns the end of the name at i, which is i if there is none.
func skipName(text []byte, i int) int {
	if r, size := utf8.DecodeRune(text[i:]); !IsNameStart(r) || r == utf8.RuneError && size <= 1 {
		return i
	}
	return skipNameChars(text, i)
}

func skipNameChars(text []byte, i int) int {
	for i < len(text) {
		if classes[text[i]]&className != 0 {
			i++
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		if size == 1 || !IsNameChar(r) {
			break
		}
		i += size
	}
	return i
}

// skipPlainText returns the end of the run at i that needs no resolving and no
// edit. It tests eight bytes at a time.
func skipPlainText(text []byte, i int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for {
		for i+8 <= len(text) {
			word := binary.LittleEndian.Uint64(text[i:])
			angle := (word | 2*ones) ^ '>'*ones
			ampersand := word ^ '&'*ones
			// A borrow can only mark bytes after the first true one.
			if odd := (word | (word - ' '*ones) | (angle - ones) | (ampersand - ones)) & highs; odd != 0 {
				i += bits.TrailingZeros64(odd) / 8
				break
			}
			i += 8
		}
		if i == len(text) {
			return i
		}
		c := text[i]
		if classes[c]&classPlainText != 0 {
			i++
			continue
		}
		if c < utf8.RuneSelf {
			return i
		}
		for i < len(text) && text[i] >= utf8.RuneSelf {
			size := charSize(text[i:])
			if size == 0 {
				return i
			}
			i += size
		}
	}
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// indexFrom returns the offset in text of the first wanted at or after from, or -1.
func indexFrom(text []byte, from int, wanted string) int {
	if i := bytes.Index(text[from:], []byte(wanted)); i >= 0 {
		return from + i
	}
	return -1
}

func checkTarget(target string) *fault {
	if len(target) == 3 && target[0]|0x20 == 'x' && target[1]|0x20 == 'm' && target[2]|0x20 == 'l' {
		return faultf("an XML declaration is allowed only at the very start, in lower case")
	}
	return nil
}

const cdataOpen, cdataClose = "<![CDATA[", "]]>"
