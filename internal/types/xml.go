package types

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"xpg/internal/xmltext"
)

func xmlCodec() codec {
	c := withoutOrder(textCodec())
	c.parse, c.parseBinary = parseXML, parsedFromText(parseXML)
	c.appendText, c.appendBinary = appendXMLOutput, appendXMLOutput
	c.appendStored = func(dst []byte, v Value) ([]byte, error) {
		text, err := v.XMLText()
		return appendCounted(dst, text), err
	}
	return c
}

func parseXML(text string, env *Env) (Value, error) {
	mode := xmltext.Content
	if env.XMLDocument {
		mode = xmltext.Document
	}
	return Text(text), env.CheckXML(text, mode)
}

// CheckXML is xmltext.Check, and can be cancelled.
func (e *Env) CheckXML(text string, mode xmltext.Mode) error {
	const longText = 1 << 20
	if len(text) < longText {
		_, err := xmltext.Check(text, mode)
		return err
	}
	tokenizer := xmltext.NewTokenizer(xmltext.Options{})
	tokenizer.Reset(e.Reader(text), mode)
	return tokenizer.Drain()
}

// GuardedReader reads a text, and fails once its statement is cancelled.
type GuardedReader struct {
	guard *Guard
	text  strings.Reader
}

// Reader returns a GuardedReader of a text.
func (e *Env) Reader(text string) *GuardedReader {
	return &GuardedReader{guard: e.guard(), text: *strings.NewReader(text)}
}

func (r *GuardedReader) Read(buffer []byte) (int, error) {
	if err := r.guard.interrupted(); err != nil {
		return 0, err
	}
	return r.text.Read(buffer)
}

// Size is the length of the whole text.
func (r *GuardedReader) Size() int64 { return r.text.Size() }

// appendXMLOutput writes a value as PostgreSQL sends it. The declaration loses its
// encoding, and goes altogether, with one newline after it, when nothing else is in it.
// A byte-order mark goes too.
func appendXMLOutput(dst []byte, v Value, env *Env) (_ []byte, err error) {
	if dst, err = env.Grow(dst, len(v.Text())); err != nil {
		return nil, err
	}
	start := len(dst)
	if source, node, ok := v.XMLNode(); !ok {
		dst = append(dst, v.Text()...)
	} else if dst, err = source.AppendXML(dst, node); err != nil {
		return nil, err
	}
	dst = slices.Delete(dst, start, start+xmltext.MarkLength(dst[start:]))
	text := dst[start:]
	var replacement []byte
	length := 0
	if bytes.HasPrefix(text, []byte("<?xml")) {
		declaration, ok := xmltext.ParseDeclaration(OwnedText(text).Text())
		if !ok {
			return dst, nil
		}
		replacement, length = outputDeclaration(declaration), declaration.Length
	}
	if replacement == nil && length < len(text) && text[length] == '\n' {
		length++
	}
	if length == 0 {
		return dst, nil
	}
	return slices.Replace(dst, start, start+length, replacement...), nil
}

func outputDeclaration(d xmltext.Declaration) []byte {
	switch {
	case d.Standalone != "":
		return fmt.Appendf(nil, `<?xml version="%s" standalone="%s"?>`, d.Version, d.Standalone)
	case d.Version != "" && d.Version != "1.0":
		return fmt.Appendf(nil, `<?xml version="%s"?>`, d.Version)
	}
	return nil
}
