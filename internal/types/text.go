package types

import (
	"fmt"
	"strconv"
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

const (
	maxNameBytes       = 63
	maxCharacterLength = 10 << 20
)

// TrimPadding drops the spaces that end a character(n), which carry no meaning.
func TrimPadding(text string) string { return strings.TrimRight(text, " ") }

// TruncateName cuts text to the length of a name, between characters.
func TruncateName(text string) string {
	if len(text) <= maxNameBytes {
		return text
	}
	end := maxNameBytes
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end]
}

// CharacterLength unpacks the modifier of a varchar or a character.
func CharacterLength(typmod int32) int { return int(typmod - typmodHeader) }

func nameCodec() codec {
	c := textCodec()
	c.parse = func(text string, _ *Env) (Value, error) { return Text(TruncateName(text)), nil }
	return c
}

func varcharCodec() codec {
	c := textCodec()
	c.modifier = lengthModifier(Varchar, "varchar")
	return c
}

func bpcharCodec() codec {
	c := textCodec()
	c.compare = func(a, b Value) int { return strings.Compare(TrimPadding(a.Text()), TrimPadding(b.Text())) }
	c.appendKey = func(dst []byte, v Value) []byte { return appendTextKey(dst, TrimPadding(v.Text())) }
	c.modifier = lengthModifier(Bpchar, "char")
	return c
}

// lengthEncoder checks a modifier that is one length, and adds header to it.
func lengthEncoder(typeName string, most, header int32) func([]int32) (int32, error) {
	return func(numbers []int32) (int32, error) {
		switch {
		case len(numbers) > 1:
			return 0, sqlerr.New(sqlerr.InvalidParameterValue, "invalid type modifier")
		case numbers[0] < 1:
			return 0, sqlerr.New(sqlerr.InvalidParameterValue, "length for type %s must be at least 1", typeName)
		case numbers[0] > most:
			return 0, sqlerr.New(sqlerr.InvalidParameterValue, "length for type %s cannot exceed %d", typeName, most)
		}
		return numbers[0] + header, nil
	}
}

func lengthModifier(t *Type, shortName string) *modifier {
	format := func(typmod int32) string { return fmt.Sprintf("%s(%d)", t, CharacterLength(typmod)) }
	return &modifier{
		format: format,
		encode: lengthEncoder(shortName, maxCharacterLength, typmodHeader),
		apply: func(v Value, typmod int32, explicit bool) (Value, error) {
			text, room := v.Text(), CharacterLength(typmod)
			if t == Varchar && len(text) <= room {
				return v, nil
			}
			for offset := range text {
				if room <= 0 {
					if !explicit && TrimPadding(text[offset:]) != "" {
						return Null, sqlerr.New(sqlerr.StringDataRightTruncation, "value too long for type %s", format(typmod))
					}
					return Text(text[:offset]), nil
				}
				room--
			}
			if t == Bpchar && room > 0 {
				return Text(text + strings.Repeat(" ", room)), nil
			}
			return v, nil
		},
	}
}

// charCodec is the one-byte "char". The zero byte is held as empty text.
func charCodec() codec {
	c := textCodec()
	ofByte := func(b byte) Value { return Text(strings.TrimPrefix(string([]byte{b}), "\x00")) }
	c.parse = func(text string, _ *Env) (Value, error) {
		if len(text) == 4 && text[0] == '\\' {
			if b, err := strconv.ParseUint(text[1:], 8, 8); err == nil {
				return ofByte(byte(b)), nil
			}
		}
		return Text(text[:min(len(text), 1)]), nil
	}
	c.appendText = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		if text := v.Text(); text != "" && text[0] >= utf8.RuneSelf {
			return fmt.Appendf(dst, `\%03o`, text[0]), nil
		}
		return append(dst, v.Text()...), nil
	}
	c.parseBinary = func(data []byte, _ *Env) (Value, error) {
		if len(data) != 1 {
			return Null, errBinary()
		}
		return ofByte(data[0]), nil
	}
	c.appendBinary = func(dst []byte, v Value, _ *Env) ([]byte, error) { return append(dst, (v.Text() + "\x00")[0]), nil }
	return c
}
