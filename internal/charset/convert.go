package charset

import (
	"bytes"
	"encoding/binary"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// strictDecoder fails where the library would put U+FFFD.
type strictDecoder struct {
	transform.Transformer
	of *Charset
}

func (c *Charset) decoder() transform.Transformer { return strictDecoder{c.table.NewDecoder(), c} }

func (d strictDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = d.Transformer.Transform(dst, src, atEOF)
	if at := bytes.Index(dst[:written], []byte(string(utf8.RuneError))); at >= 0 {
		if _, isSingleByte := d.of.table.(*charmap.Charmap); isSingleByte {
			return at, read, sqlerr.New(sqlerr.UntranslatableCharacter, `a character in encoding "%s" has no equivalent in encoding "UTF8"`, d.of.Name)
		}
		return at, read, sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "%s"`, d.of.Name)
	}
	return written, read, err
}

// convertBinary converts the text inside a value's binary form. What is malformed
// is passed on, for the type to refuse.
func convertBinary(t *types.Type, data []byte, convert func([]byte) ([]byte, error)) ([]byte, error) {
	switch {
	case t.Category == types.StringCategory || t == types.XML || t == types.JSON || t == types.JSONB || t == types.Unknown:
		return convert(data)
	case t.Elem != nil && len(data) >= 12:
		header := 12 + 8*int(min(binary.BigEndian.Uint32(data), 1<<16))
		return convertFields(data, header, t.Elem, convert)
	case t == types.Record:
		return convertFields(data, 4, nil, convert)
	}
	return data, nil
}

// convertFields converts the length-prefixed values after a header. Without a
// common type, each begins with its type's OID.
func convertFields(data []byte, header int, common *types.Type, convert func([]byte) ([]byte, error)) ([]byte, error) {
	header = min(header, len(data))
	out, rest := bytes.Clone(data[:header]), data[header:]
	for {
		t := common
		if t == nil && len(rest) >= 4 {
			t, out, rest = types.ByOID(binary.BigEndian.Uint32(rest)), append(out, rest[:4]...), rest[4:]
		}
		if t == nil || len(rest) < 4 {
			return append(out, rest...), nil
		}
		size := int(int32(binary.BigEndian.Uint32(rest)))
		if size < 0 || size > len(rest)-4 {
			out, rest = append(out, rest[:4]...), rest[4:]
			continue
		}
		field, err := convertBinary(t, rest[4:4+size], convert)
		if err != nil {
			return nil, err
		}
		out, rest = append(binary.BigEndian.AppendUint32(out, uint32(len(field))), field...), rest[4+size:]
	}
}
