package builtin

import (
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"io"
	"math/bits"
	"strings"
	"unicode/utf8"

	"xpg/internal/charset"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func digest(start func() hash.Hash) ScalarFunc {
	return func(_ *Call, args []value) (value, error) {
		h := start()
		_, err := io.WriteString(h, args[0].Text())
		return types.OwnedText(h.Sum(nil)), err
	}
}

func trimmingBytes(left, right bool) ScalarFunc {
	return trimming(func(s, set string) string {
		for left && s != "" && strings.IndexByte(set, s[0]) >= 0 {
			s = s[1:]
		}
		for right && s != "" && strings.IndexByte(set, s[len(s)-1]) >= 0 {
			s = s[:len(s)-1]
		}
		return s
	})
}

// bitField reads or, given a third argument, sets the numbered field of width bits.
func bitField(width int64) ScalarFunc {
	return func(_ *Call, args []value) (value, error) {
		data, index, perByte := args[0].Text(), args[1].Int(), 8/width
		if limit := int64(len(data)) * perByte; index < 0 || index >= limit {
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "index %d out of valid range, 0..%d", index, limit-1)
		}
		shift, mask := index%perByte, byte(1<<width-1)
		if len(args) == 2 {
			return types.Int(int64(data[index/perByte] >> shift & mask)), nil
		}
		if width == 1 && args[2].Int()&^1 != 0 {
			return types.Null, errParameter("new bit must be 0 or 1")
		}
		changed := []byte(data)
		changed[index/perByte] = changed[index/perByte]&^(mask<<shift) | byte(args[2].Int())<<shift
		return types.OwnedText(changed), nil
	}
}

func byteFunctions() []Function {
	family := table{
		"md5(text) text; md5(bytea) text": ofText(func(s string) string {
			sum := md5.Sum([]byte(s))
			return hex.EncodeToString(sum[:])
		}),
		"sha224(bytea) bytea":       digest(sha256.New224),
		"sha256(bytea) bytea":       digest(sha256.New),
		"sha384(bytea) bytea":       digest(sha512.New384),
		"sha512(bytea) bytea":       digest(sha512.New),
		"btrim(bytea, bytea) bytea": trimmingBytes(true, true),
		"ltrim(bytea, bytea) bytea": trimmingBytes(true, false),
		"rtrim(bytea, bytea) bytea": trimmingBytes(false, true),

		"get_byte(bytea, int4) int4; set_byte(bytea, int4, int4) bytea": bitField(8),
		"get_bit(bytea, int8) int4; set_bit(bytea, int8, int4) bytea":   bitField(1),
		"bit_count(bytea) int8": func(_ *Call, args []value) (value, error) {
			count := 0
			for _, b := range []byte(args[0].Text()) {
				count += bits.OnesCount8(b)
			}
			return integer(count), nil
		},
		"encode(bytea, text) text":              encodeBytes,
		"decode(text, text) bytea":              decodeBytes,
		"convert_from(bytea, name) text stable": func(_ *Call, args []value) (value, error) { return convert(args[0], args[1].Text(), "UTF8") },
		"convert_to(text, name) bytea stable":   func(_ *Call, args []value) (value, error) { return convert(args[0], "UTF8", args[1].Text()) },
		"convert(bytea, name, name) bytea stable": func(_ *Call, args []value) (value, error) {
			return convert(args[0], args[1].Text(), args[2].Text())
		},
		"gen_random_uuid() uuid volatile": func(*Call, []value) (value, error) {
			id := make([]byte, types.UUID.Size)
			_, err := rand.Read(id)
			id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80 // version 4, variant 1
			return types.OwnedText(id), err
		},
		"host(inet) text": func(_ *Call, args []value) (value, error) { return types.Text(args[0].Address().Addr().String()), nil },
	}
	forTypes(family, octets.functions(), types.Bytea, types.Bytea, types.Bytea)
	return Scalars(family)
}

func encodeBytes(c *Call, args []value) (value, error) {
	const bytesPerLine = 57
	data, out := args[0].Text(), c.buffer()
	switch types.LowerASCII(args[1].Text()) {
	case "hex":
		return c.text(hex.AppendEncode(out, []byte(data)), nil)
	case "escape":
		return c.text(types.AppendEscaped(out, data, func(b byte) bool { return b == 0 || b >= utf8.RuneSelf }), nil)
	case "base64":
		for ; len(data) >= bytesPerLine; data = data[bytesPerLine:] {
			out = append(base64.StdEncoding.AppendEncode(out, []byte(data[:bytesPerLine])), '\n')
		}
		return c.text(base64.StdEncoding.AppendEncode(out, []byte(data)), nil)
	}
	return types.Null, errParameter(`unrecognized encoding: "%s"`, args[1].Text())
}

func decodeBytes(_ *Call, args []value) (value, error) {
	switch text := args[0].Text(); types.LowerASCII(args[1].Text()) {
	case "hex":
		return types.DecodeHex(text)
	case "escape":
		return types.DecodeEscaped(text)
	case "base64":
		data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text), ""))
		if err != nil {
			return types.Null, errParameter("invalid base64 data: %w", err)
		}
		return types.OwnedText(data), nil
	}
	return types.Null, errParameter(`unrecognized encoding: "%s"`, args[1].Text())
}

func convert(v value, from, to string) (value, error) {
	source, target := charset.Named(from), charset.Named(to)
	switch {
	case source == nil:
		return types.Null, errParameter(`invalid source encoding name "%s"`, from)
	case target == nil:
		return types.Null, errParameter(`invalid destination encoding name "%s"`, to)
	case source == charset.Raw:
		source = target
	case target == charset.Raw:
		target = source
	}
	text, err := source.Decode(v.Text())
	if err != nil {
		return types.Null, err
	}
	converted, err := target.Encode([]byte(text), 0)
	return types.OwnedText(converted), err
}
