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
	if d.Encoding, rest, ok = cutPseudoAttribute(rest, "encoding"); ok && !isEncodingName(d.Encoding) {
		return Declaration{}, false
	}
	if d.Standalone, rest, ok = cutPseudoAttribute(rest, "standalone"); ok && d.Standalone != "yes" && d.Standalone != "no" {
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
	if rest, ok = strings.CutPrefix(trimSpace(text), name); !ok || !IsSpace(text[0]) {
		return "", text, false
	}
	rest, ok = strings.CutPrefix(trimSpace(rest), "=")
	if rest = trimSpace(rest); !ok || rest == "" || rest[0] != '"' && rest[0] != '\'' {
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

// readDeclaration reads the byte-order mark and the XML declaration, if any.
func (t *Tokenizer) readDeclaration() error {
	start := 0
	if hasPrefix(t.buf, ByteOrderMark) {
		start = len(ByteOrderMark)
	}
	if beginsDeclaration(string(t.buf[start:min(len(t.buf), start+len("<?xml "))])) {
		end := indexFrom(t.buf, start, "?>")
		if end < 0 {
			return t.short("the XML declaration")
		}
		text := t.buf[start : end+len("?>")]
		d, ok := ParseDeclaration(string(text))
		if !ok || skipChars(text) < len(text) {
			return t.failAt(start, "malformed XML declaration: expected version, then optionally encoding and standalone")
		}
		// PostgreSQL takes any version in content.
		if t.mode == Document && !isVersion(d.Version) {
			return t.failAt(start, "XML version %q is not supported", d.Version)
		}
		t.standalone = d.Standalone == "yes"
		start += d.Length
	}
	t.started = true
	t.takeLead(start)
	return nil
}

func (t *Tokenizer) readDoctype() error {
	if t.dtd != nil || t.roots > 0 || t.hasTopText {
		return t.failAt(t.pos, "a DOCTYPE is allowed only once, before the root element")
	}
	p := dtdParser{dtd: newDTD(), text: t.buf[t.pos:], standalone: t.standalone}
	_, f := p.doctype()
	if f != nil {
		// A DOCTYPE that is cut short can fail anywhere after its last whole declaration.
		if !t.atEOF && !f.isLimit && (p.ranOut || len(p.text)-p.pos < lookahead) {
			return errShort
		}
		return t.faultAt(t.pos+p.pos, f)
	}
	if bad := skipChars(p.text[:p.pos]); bad < p.pos {
		return t.faultAt(t.pos+bad, forbidden(p.text[bad:]))
	}
	t.dtd = p.dtd
	t.takeLead(t.pos + p.pos)
	return nil
}
