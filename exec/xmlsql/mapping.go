package xmlsql

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"unicode/utf8"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
)

// inContent is how PostgreSQL escapes the text that it puts into XML itself.
var inContent = &xmltext.Escaping{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#x0d;"}

// appendMapped appends a value, which is not NULL, in the form that XML Schema
// gives its type.
func appendMapped(dst []byte, v types.Value, typ *types.Type, escaping *xmltext.Escaping, env *types.Env) (_ []byte, err error) {
	switch typ {
	case types.Boolean:
		return fmt.Append(dst, v.Bool()), nil
	case types.XML:
		return appendEmbedded(dst, v, env)
	case types.Bytea:
		if dst, err = env.Extend(dst, binaryBytes(v.Text(), env)); err != nil {
			return nil, err
		}
		return appendBinary(dst, v.Text(), env), nil
	case types.Date, types.Timestamp, types.Timestamptz:
		return appendMoment(dst, v, typ, env)
	}
	if !typ.IsArray() {
		text, err := typ.Text(v, env)
		if err == nil {
			dst, err = env.Extend(dst, escapedBytes(text, escaping))
		}
		if err != nil {
			return nil, err
		}
		return escaping.Append(dst, text), nil
	}
	for _, element := range v.Array().Values {
		if !element.IsNull() {
			if dst, err = appendMapped(append(dst, "<element>"...), element, typ.Elem, inContent, env); err != nil {
				return nil, err
			}
			if dst, err = env.Append(dst, "</element>"); err != nil {
				return nil, err
			}
		}
	}
	return dst, nil
}

// appendEmbedded leaves out a loaded file's byte-order mark, which would hide its declaration.
func appendEmbedded(dst []byte, v types.Value, env *types.Env) ([]byte, error) {
	whole, err := types.XML.AppendText(dst, v, env)
	if err != nil {
		return nil, err
	}
	if rest, isMarked := bytes.CutPrefix(whole[len(dst):], []byte(xmltext.ByteOrderMark)); isMarked {
		return types.XML.AppendText(dst, types.Text(string(rest)), env)
	}
	return env.Extend(whole, 0)
}

func appendBinary(dst []byte, data string, env *types.Env) []byte {
	if env.XMLBinaryHex {
		return fmt.Appendf(dst, "%X", data)
	}
	// libxml2 breaks the line after 72 characters.
	const bytesPerLine = 72 / 4 * 3
	for ; len(data) > bytesPerLine; data = data[bytesPerLine:] {
		dst = append(base64.StdEncoding.AppendEncode(dst, []byte(data[:bytesPerLine])), "\r\n"...)
	}
	return base64.StdEncoding.AppendEncode(dst, []byte(data))
}

func appendMoment(dst []byte, v types.Value, typ *types.Type, env *types.Env) ([]byte, error) {
	dst = typ.AppendXSD(dst, v, env)
	if !bytes.HasSuffix(dst, []byte("infinity")) {
		return dst, nil
	}
	kind := "timestamp"
	if typ == types.Date {
		kind = "date"
	}
	return nil, sqlerr.New(sqlerr.DatetimeFieldOverflow, "%s out of range", kind).WithDetail("XML does not support infinite %s values.", kind)
}

// appendAttribute appends ` name="value"`. Like libxml2, it spells all that is
// not ASCII as references.
func appendAttribute(dst []byte, name string, value []byte) []byte {
	dst = append(append(append(dst, ' '), name...), `="`...)
	for _, r := range string(value) {
		switch {
		case r >= utf8.RuneSelf:
			dst = fmt.Appendf(dst, "&#x%X;", r)
		case xmltext.InAttribute[r] != "":
			dst = append(dst, xmltext.InAttribute[r]...)
		default:
			dst = append(dst, byte(r))
		}
	}
	return append(dst, '"')
}

func appendStartTag(dst []byte, name string) []byte {
	return append(append(append(dst, '<'), name...), '>')
}

func appendEndTag(dst []byte, name string) []byte {
	return append(append(append(dst, "</"...), name...), '>')
}

// escapedBytes is the length of a text once it is escaped.
func escapedBytes(text string, escaping *xmltext.Escaping) int {
	size := len(text)
	for i := escaping.Plain(text); i < len(text); i++ {
		size += max(len(escaping[text[i]])-1, 0)
	}
	return size
}

// attributeBytes is at least what appendAttribute makes of a value.
func attributeBytes(value []byte) int {
	size := escapedBytes(types.OwnedText(value).Text(), xmltext.InAttribute)
	for _, b := range value {
		if b >= utf8.RuneSelf {
			size += len("&#x7FF;") / 2
		}
	}
	return size
}

// binaryBytes is about what appendBinary makes of data.
func binaryBytes(data string, env *types.Env) int {
	if env.XMLBinaryHex {
		return 2 * len(data)
	}
	encoded := base64.StdEncoding.EncodedLen(len(data))
	return encoded + encoded/72*len("\r\n")
}
