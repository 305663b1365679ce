package types

import (
	"cmp"
	"encoding/binary"
	"errors"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
)

// integerCodec serves every type that is a signed integer of t.Size bytes.
func integerCodec(t *Type) codec {
	size := int(t.Size)
	return codec{
		parse: func(text string, _ *Env) (Value, error) {
			if n, ok := parseDigits(text, size); ok {
				return Int(n), nil
			}
			n, err := strconv.ParseInt(trimSpace(text), 10, size*8)
			if err != nil {
				return Null, errInteger(t, text, err)
			}
			return Int(n), nil
		},
		appendText: func(dst []byte, v Value, _ *Env) ([]byte, error) {
			return strconv.AppendInt(dst, v.Int(), 10), nil
		},
		parseBinary: func(data []byte, _ *Env) (Value, error) {
			if len(data) != size {
				return Null, errBinary()
			}
			n := int64(int8(data[0]))
			for _, b := range data[1:] {
				n = n<<8 | int64(b)
			}
			return Int(n), nil
		},
		appendBinary: func(dst []byte, v Value, _ *Env) ([]byte, error) {
			return appendBigEndian(dst, v.word, size), nil
		},
		compare:   func(a, b Value) int { return cmp.Compare(a.Int(), b.Int()) },
		appendKey: func(dst []byte, v Value) []byte { return appendIntKey(dst, v.Int()) },
		storage: storage{
			appendStored: func(dst []byte, v Value) ([]byte, error) { return binary.AppendVarint(dst, v.Int()), nil },
			readStored: func(src string) (Value, string, error) {
				n, rest, err := readVarint(src)
				return Int(n), rest, err
			},
		},
	}
}

// parseDigits reads the commonest integers: digits alone, too few to overflow size bytes.
func parseDigits(text string, size int) (n int64, ok bool) {
	if text == "" || len(text) > 9*size/4 {
		return 0, false
	}
	for i := range len(text) {
		if !isDigit(text[i]) {
			return 0, false
		}
		n = n*10 + int64(text[i]-'0')
	}
	return n, true
}

func errInteger(t *Type, text string, cause error) error {
	if errors.Is(cause, strconv.ErrRange) {
		return sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, t)
	}
	return errSyntax(t.SQLName, text)
}

// ParseBool reads a boolean as PostgreSQL does: any unambiguous prefix of its words.
func ParseBool(text string) (value, ok bool) {
	word := strings.ToLower(trimSpace(text))
	switch {
	case word == "":
		return false, false
	case word == "1", word == "on", strings.HasPrefix("true", word), strings.HasPrefix("yes", word):
		return true, true
	case word == "0", word == "of", word == "off", strings.HasPrefix("false", word), strings.HasPrefix("no", word):
		return false, true
	}
	return false, false
}

func booleanCodec() codec {
	c := integerCodec(Boolean)
	c.parse = func(text string, _ *Env) (Value, error) {
		b, ok := ParseBool(text)
		if !ok {
			return Null, errSyntax("boolean", text)
		}
		return Bool(b), nil
	}
	c.appendText = func(dst []byte, v Value, _ *Env) ([]byte, error) { return append(dst, "ft"[v.word]), nil }
	c.parseBinary = func(data []byte, _ *Env) (Value, error) {
		if len(data) != 1 {
			return Null, errBinary()
		}
		return Bool(data[0] != 0), nil
	}
	return c
}
