package types

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
)

const maxBitLength = 8 * maxCharacterLength

// bitCodec serves bit and varbit. The wire form, which is also the stored one, is
//
//	| number of bits (4) | the bits, from the highest of each byte |
func bitCodec(t *Type) codec {
	c := textCodec()
	c.parse, c.modifier = parseBits, bitModifier(t)
	c.appendBinary = func(dst []byte, v Value, _ *Env) ([]byte, error) { return appendPackedBits(dst, v.Text()), nil }
	c.parseBinary = func(data []byte, env *Env) (Value, error) {
		if err := env.Reserve(8 * len(data)); err != nil {
			return Null, err
		}
		v, rest, ok := readPackedBits(OwnedText(data).Text())
		if !ok || rest != "" {
			return Null, errBinary()
		}
		return v, nil
	}
	c.appendStored = func(dst []byte, v Value) ([]byte, error) { return appendPackedBits(dst, v.Text()), nil }
	c.readStored = func(src string) (Value, string, error) {
		v, rest, ok := readPackedBits(src)
		if !ok {
			return Null, "", errCorrupt()
		}
		return v, rest, nil
	}
	return c
}

// parseBits reads binary digits, after a b or not, or hexadecimal ones after an x.
func parseBits(text string, env *Env) (Value, error) {
	errDigit := func(r rune, kind string) error {
		return sqlerr.New(sqlerr.InvalidTextRepresentation, `"%c" is not a valid %s digit`, r, kind)
	}
	if text == "" || text[0]|0x20 != 'x' {
		if text != "" && text[0]|0x20 == 'b' {
			text = text[1:]
		}
		for _, r := range text {
			if r != '0' && r != '1' {
				return Null, errDigit(r, "binary")
			}
		}
		return Text(text), nil
	}
	if err := env.Reserve(4 * (len(text) - 1)); err != nil {
		return Null, err
	}
	digits := make([]byte, 0, 4*(len(text)-1))
	for _, r := range text[1:] {
		n, err := strconv.ParseUint(string(r), 16, 4)
		if err != nil {
			return Null, errDigit(r, "hexadecimal")
		}
		digits = append(digits, '0'+byte(n>>3), '0'+byte(n>>2&1), '0'+byte(n>>1&1), '0'+byte(n&1))
	}
	return OwnedText(digits), nil
}

func appendPackedBits(dst []byte, digits string) []byte {
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(digits)))
	for i := range len(digits) {
		if i%8 == 0 {
			dst = append(dst, 0)
		}
		dst[len(dst)-1] |= digits[i] & 1 << (7 - i%8)
	}
	return dst
}

func readPackedBits(src string) (v Value, rest string, ok bool) {
	if len(src) < 4 {
		return Null, "", false
	}
	count, packed := int(binary.BigEndian.Uint32([]byte(src[:4]))), src[4:]
	if count > 8*len(packed) {
		return Null, "", false
	}
	digits := make([]byte, count)
	for i := range digits {
		digits[i] = '0' + packed[i/8]>>(7-i%8)&1
	}
	return OwnedText(digits), packed[(count+7)/8:], true
}

// bitModifier is the number of bits: exactly for bit, and at most for varbit.
func bitModifier(t *Type) *modifier {
	format := func(typmod int32) string { return fmt.Sprintf("%s(%d)", t, typmod) }
	return &modifier{
		format: format,
		encode: lengthEncoder(t.Name, maxBitLength, 0),
		apply: func(v Value, typmod int32, explicit bool) (Value, error) {
			digits, length := v.Text(), int(typmod)
			switch {
			case len(digits) == length || t == Varbit && len(digits) < length:
				return v, nil
			case !explicit && t == Bit:
				return Null, sqlerr.New(sqlerr.StringDataLengthMismatch, "bit string length %d does not match type %s", len(digits), format(typmod))
			case !explicit:
				return Null, sqlerr.New(sqlerr.StringDataRightTruncation, "bit string too long for type %s", format(typmod))
			case len(digits) > length:
				return Text(digits[:length]), nil
			}
			return Text(digits + strings.Repeat("0", length-len(digits))), nil
		},
	}
}
