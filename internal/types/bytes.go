package types

import (
	"encoding/hex"
	"strings"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

func byteaCodec() codec {
	c := textCodec()
	c.parse = func(text string, _ *Env) (Value, error) {
		if digits, ok := strings.CutPrefix(text, `\x`); ok {
			return DecodeHex(digits)
		}
		return DecodeEscaped(text)
	}
	c.appendText = func(dst []byte, v Value, env *Env) ([]byte, error) {
		if env.ByteaEscape {
			return AppendEscaped(dst, v.Text(), func(b byte) bool { return b < ' ' || b > '~' }, env)
		}
		dst, err := env.Extend(dst, len(`\x`)+2*len(v.Text()))
		if err != nil {
			return nil, err
		}
		return hex.AppendEncode(append(dst, `\x`...), []byte(v.Text())), nil
	}
	c.parseBinary = func(data []byte, _ *Env) (Value, error) { return Text(string(data)), nil }
	return c
}

func hexDigit(c byte) (value byte, ok bool) {
	if isDigit(c) {
		return c - '0', true
	}
	letter := c | 0x20 - 'a'
	return letter + 10, letter < 6
}

// DecodeHex reads pairs of hexadecimal digits, with white space between pairs, as a bytea.
func DecodeHex(text string) (Value, error) {
	data := make([]byte, 0, len(text)/2)
	for i := 0; i < len(text); {
		if isSpace(text[i]) {
			i++
			continue
		}
		var b byte
		for end := i + 2; i < end; i++ {
			if i == len(text) {
				return Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid hexadecimal data: odd number of digits")
			}
			digit, ok := hexDigit(text[i])
			if !ok {
				r, _ := utf8.DecodeRuneInString(text[i:])
				return Null, sqlerr.New(sqlerr.InvalidParameterValue, `invalid hexadecimal digit: "%c"`, r)
			}
			b = b<<4 | digit
		}
		data = append(data, b)
	}
	return OwnedText(data), nil
}

// DecodeEscaped reads bytea's escape format: \\ and three octal digits.
func DecodeEscaped(text string) (Value, error) {
	data := make([]byte, 0, len(text))
	for text != "" {
		switch {
		case text[0] != '\\':
			data, text = append(data, text[0]), text[1:]
		case strings.HasPrefix(text, `\\`):
			data, text = append(data, '\\'), text[2:]
		case len(text) >= 4 && text[1]-'0' < 4 && text[2]-'0' < 8 && text[3]-'0' < 8:
			data, text = append(data, (text[1]-'0')<<6|(text[2]-'0')<<3|(text[3]-'0')), text[4:]
		default:
			return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type bytea")
		}
	}
	return OwnedText(data), nil
}

// AppendEscaped writes bytea's escape format, with octal for the bytes chosen.
func AppendEscaped(dst []byte, data string, inOctal func(byte) bool, env *Env) ([]byte, error) {
	size := len(data) + strings.Count(data, `\`)
	for i := range len(data) {
		if inOctal(data[i]) {
			size += len("000")
		}
	}
	dst, err := env.Extend(dst, size)
	if err != nil {
		return nil, err
	}
	for _, b := range []byte(data) {
		switch {
		case b == '\\':
			dst = append(dst, b, b)
		case inOctal(b):
			dst = append(dst, '\\', '0'+b>>6, '0'+b>>3&7, '0'+b&7)
		default:
			dst = append(dst, b)
		}
	}
	return dst, nil
}

const uuidBytes = 16

func uuidCodec() codec {
	c := textCodec()
	c.parse = parseUUID
	c.appendText = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		data := []byte(v.Text())
		for _, size := range [...]int{4, 2, 2, 2} {
			dst, data = append(hex.AppendEncode(dst, data[:size]), '-'), data[size:]
		}
		return hex.AppendEncode(dst, data), nil
	}
	c.parseBinary = func(data []byte, _ *Env) (Value, error) {
		if len(data) != uuidBytes {
			return Null, errBinary()
		}
		return Text(string(data)), nil
	}
	return c
}

// parseUUID allows braces, and a hyphen after any group of four digits.
func parseUUID(text string, _ *Env) (Value, error) {
	s := text
	if strings.HasPrefix(s, "{") && strings.HasSuffix(s, "}") {
		s = s[1 : len(s)-1]
	}
	data := make([]byte, 0, uuidBytes)
	for len(s) >= 4 && len(data) < uuidBytes {
		var err error
		if data, err = hex.AppendDecode(data, []byte(s[:4])); err != nil {
			return Null, errSyntax("uuid", text)
		}
		s = s[4:]
		if len(data) < uuidBytes {
			s = strings.TrimPrefix(s, "-")
		}
	}
	if s != "" || len(data) != uuidBytes {
		return Null, errSyntax("uuid", text)
	}
	return OwnedText(data), nil
}
