package charset

import (
	"bytes"
	"encoding/binary"

	"xpg/internal/types"
)

// AppendText appends a value's text form for a client.
func (c *Charset) AppendText(dst []byte, t *types.Type, v types.Value, env *types.Env) ([]byte, error) {
	out, err := t.AppendText(dst, v, env)
	if err != nil || c.table == nil {
		return out, err
	}
	return c.Encode(out, len(dst))
}

// IsVerbatim reports whether texts go to a client as they are.
func (c *Charset) IsVerbatim() bool { return c.table == nil }

// AppendBinary appends a value's binary form for a client.
func (c *Charset) AppendBinary(dst []byte, t *types.Type, v types.Value, env *types.Env) ([]byte, error) {
	out, err := t.AppendBinary(dst, v, env)
	if err != nil || c.table == nil {
		return out, err
	}
	converted, err := convertBinary(t, out[len(dst):], func(of *types.Type, text []byte) ([]byte, error) {
		if of == types.XML {
			return c.Encode(c.declared(text), 0)
		}
		return c.Encode(bytes.Clone(text), 0)
	})
	return append(out[:len(dst)], converted...), err
}

// ParseBinary reads a value's binary form from a client.
func (c *Charset) ParseBinary(data []byte, t *types.Type, typmod int32, env *types.Env) (types.Value, error) {
	if c.table != nil || t == types.XML || t.Elem == types.XML {
		var err error
		data, err = convertBinary(t, data, func(of *types.Type, text []byte) ([]byte, error) {
			if of == types.XML {
				return c.decodeXML(text)
			}
			decoded, err := c.Decode(string(text))
			return []byte(decoded), err
		})
		if err != nil {
			return types.Null, err
		}
	}
	return t.ParseBinary(data, typmod, env)
}

// converter changes the encoding of the text that a value of some type is.
type converter func(*types.Type, []byte) ([]byte, error)

// convertBinary converts the text inside a value's binary form. What is malformed
// is passed on, for the type to refuse.
func convertBinary(t *types.Type, data []byte, convert converter) ([]byte, error) {
	switch {
	case t.Category == types.StringCategory || t == types.XML || t == types.JSON || t == types.JSONB || t == types.Unknown:
		return convert(t, data)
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
func convertFields(data []byte, header int, common *types.Type, convert converter) ([]byte, error) {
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
