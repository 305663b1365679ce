package types

import (
	"encoding/binary"
	"strings"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

func textCodec() codec {
	appendBytes := func(dst []byte, v Value, env *Env) ([]byte, error) {
		text := v.Text()
		dst, err := env.Grow(dst, len(text))
		if err != nil {
			return nil, err
		}
		return append(dst, text...), nil
	}
	return codec{
		parse:      func(text string, _ *Env) (Value, error) { return Text(text), nil },
		appendText: appendBytes,
		parseBinary: func(data []byte, _ *Env) (Value, error) {
			text := string(data)
			return Text(text), CheckUTF8(text)
		},
		appendBinary: appendBytes,
		compare:      func(a, b Value) int { return strings.Compare(a.Text(), b.Text()) },
		appendKey:    func(dst []byte, v Value) []byte { return appendTextKey(dst, v.Text()) },
		storage: storage{
			appendStored: func(dst []byte, v Value) ([]byte, error) { return appendCounted(dst, v.Text()), nil },
			readStored: func(src string) (Value, string, error) {
				text, rest, err := readCounted(src)
				return Text(text), rest, err
			},
		},
	}
}

// CheckUTF8 refuses bytes that no text value may hold: bad UTF-8, and NUL.
func CheckUTF8(text string) error {
	if utf8.ValidString(text) && strings.IndexByte(text, 0) < 0 {
		return nil
	}
	for {
		r, size := utf8.DecodeRuneInString(text)
		if r == 0 || r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, text[0])
		}
		text = text[size:]
	}
}

// appendTextKey ends the bytes with 00 00, and writes a zero among them as 00 ff.
func appendTextKey(dst []byte, text string) []byte {
	for {
		zero := strings.IndexByte(text, 0)
		if zero < 0 {
			return append(append(dst, text...), 0, 0)
		}
		dst, text = append(append(dst, text[:zero]...), 0, 0xff), text[zero+1:]
	}
}

func appendCounted(dst []byte, text string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
}

func readCounted(src string) (text, rest string, err error) {
	length, rest, err := readUvarint(src)
	if err != nil || length > uint64(len(rest)) {
		return "", "", errCorrupt()
	}
	return rest[:length], rest[length:], nil
}
