package document

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"xpg/cmd/xpg/load/unpack"
	"xpg/internal/charset"
	"xpg/internal/xmltext"
)

// declarationReach is how far into a file its encoding may be declared.
const declarationReach = 1024

var declaredEncoding = regexp.MustCompile(`^<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']`)

// decode returns text as UTF-8. A byte-order mark decides the encoding; then override,
// if it is not ""; then the declaration. Text that is UTF-8 and says nothing else is
// left as it is. Any other loses its mark, and its declaration is made to say UTF-8.
func decode(r *bufio.Reader, override string) (*bufio.Reader, error) {
	head, err := r.Peek(declarationReach)
	if err != nil && err != io.EOF {
		return nil, err
	}
	name, decoder, mark := detectUnicode(head)
	declared := encodingDeclaredBy(head[mark:])
	if name == "" {
		name = override
		if name == "" {
			name = declared
		}
		if decoder, err = legacyDecoder(name); err != nil {
			return nil, err
		}
	}
	if decoder == nil && (declared == "" || isUTF8Name(declared)) {
		return r, nil
	}
	if _, err := r.Discard(mark); err != nil {
		return nil, err
	}
	if decoder != nil {
		r = bufio.NewReaderSize(transform.NewReader(r, &placedDecoder{Transformer: decoder, name: name}), unpack.BufferSize)
	}
	return declareUTF8(r)
}

func encodingDeclaredBy(head []byte) string {
	match := declaredEncoding.FindSubmatch(head)
	if match == nil {
		return ""
	}
	return string(match[1])
}

// hidesMarkup reports whether text must be decoded before its tags can be told by their bytes.
func hidesMarkup(head []byte, override string) bool {
	_, wide, _ := detectUnicode(head)
	name := strings.ToLower(cmp.Or(override, encodingDeclaredBy(head)))
	return wide != nil || strings.Contains(name, "2022") || strings.HasPrefix(name, "hz")
}

func isUTF8Name(name string) bool {
	return strings.EqualFold(strings.ReplaceAll(name, "-", ""), "utf8")
}

// detectUnicode knows an encoding by its byte-order mark, or by the zero bytes
// around the first character. mark is the size of the mark.
func detectUnicode(head []byte) (name string, decoder transform.Transformer, mark int) {
	has := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case has(xmltext.ByteOrderMark):
		return "UTF-8", nil, len(xmltext.ByteOrderMark)
	case has("\xff\xfe\x00\x00"):
		return "UTF-32", wideDecoder{order: binary.LittleEndian, unit: 4}, 4
	case has("\x00\x00\xfe\xff"):
		return "UTF-32", wideDecoder{order: binary.BigEndian, unit: 4}, 4
	case has("<\x00\x00\x00"):
		return "UTF-32", wideDecoder{order: binary.LittleEndian, unit: 4}, 0
	case has("\x00\x00\x00<"):
		return "UTF-32", wideDecoder{order: binary.BigEndian, unit: 4}, 0
	case has("\xff\xfe"):
		return "UTF-16", wideDecoder{order: binary.LittleEndian, unit: 2}, 2
	case has("\xfe\xff"):
		return "UTF-16", wideDecoder{order: binary.BigEndian, unit: 2}, 2
	case len(head) >= 2 && head[0] != 0 && head[1] == 0:
		return "UTF-16", wideDecoder{order: binary.LittleEndian, unit: 2}, 0
	case len(head) >= 2 && head[0] == 0 && head[1] != 0:
		return "UTF-16", wideDecoder{order: binary.BigEndian, unit: 2}, 0
	}
	return "", nil, 0
}

// legacyDecoder returns nil for UTF-8. A file that was readable enough to say that
// it is UTF-16 is not: it is UTF-8 from a program that wrote a string out.
func legacyDecoder(name string) (transform.Transformer, error) {
	lower := strings.ToLower(name)
	if name == "" || isUTF8Name(name) || strings.HasPrefix(lower, "utf-16") {
		return nil, nil
	}
	decoder := charset.DocumentDecoder(name)
	if decoder == nil {
		return nil, fmt.Errorf("encoding %q is not known; convert the file to UTF-8, or name its encoding with --encoding", name)
	}
	return decoder, nil
}

func declareUTF8(r *bufio.Reader) (*bufio.Reader, error) {
	head, err := r.Peek(declarationReach)
	if err != nil && err != io.EOF {
		return nil, err
	}
	match := declaredEncoding.FindSubmatchIndex(head)
	if match == nil {
		return r, nil
	}
	return replaceHead(r, match[3], []byte(string(head[:match[2]])+"UTF-8"))
}

// replaceHead reads as r does, with head in place of its first size bytes.
func replaceHead(r *bufio.Reader, size int, head []byte) (*bufio.Reader, error) {
	_, err := r.Discard(size)
	return bufio.NewReaderSize(io.MultiReader(bytes.NewReader(head), r), unpack.BufferSize), err
}

// wideDecoder reads UTF-16 and UTF-32. It tells a true U+FFFD from a fault, which x/text's do not.
type wideDecoder struct {
	transform.NopResetter
	order binary.ByteOrder
	// unit is the bytes of a code unit.
	unit int
}

func (d wideDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		r, size := d.next(src[read:])
		switch {
		case size == 0 && !atEOF:
			return written, read, transform.ErrShortSrc
		case size == 0 || !utf8.ValidRune(r):
			return written, read, charset.ErrUndecodable
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}

// next returns the first character, which may not be valid. size is 0 if it is cut short.
func (d wideDecoder) next(src []byte) (r rune, size int) {
	if len(src) < d.unit {
		return 0, 0
	} else if d.unit == 4 {
		return rune(d.order.Uint32(src)), 4
	}
	r = rune(d.order.Uint16(src))
	if !utf16.IsSurrogate(r) {
		return r, 2
	} else if len(src) < 4 {
		return 0, 0
	}
	if pair := utf16.DecodeRune(r, rune(d.order.Uint16(src[2:]))); pair != utf8.RuneError {
		return pair, 4
	}
	return r, 2
}

// placedDecoder says where undecodable bytes are.
type placedDecoder struct {
	transform.Transformer
	name         string
	line, column int64
}

func (d *placedDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = d.Transformer.Transform(dst, src, atEOF)
	text := dst[:written]
	if lines := bytes.Count(text, []byte{'\n'}); lines > 0 {
		d.line, d.column = d.line+int64(lines), 0
	}
	d.column += int64(utf8.RuneCount(text[bytes.LastIndexByte(text, '\n')+1:]))
	if err == charset.ErrUndecodable {
		err = &xmltext.SyntaxError{Line: d.line + 1, Column: d.column + 1, Cause: "the bytes here are not valid " + d.name}
	}
	return written, read, err
}
