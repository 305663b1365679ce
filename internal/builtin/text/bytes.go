package text

import (
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"math/bits"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"xpg/internal/builtin"
	"xpg/internal/charset"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// readOnlyBytes spares a large text the copy that a conversion makes.
func readOnlyBytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

func digest(start func() hash.Hash) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		h := start()
		_, err := h.Write(readOnlyBytes(args[0].Text()))
		return types.OwnedText(h.Sum(nil)), err
	}
}

// bitField reads or, given a third argument, sets the numbered field of width bits.
func bitField(width int64) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		data, index, perByte := args[0].Text(), args[1].Int(), 8/width
		if limit := int64(len(data)) * perByte; index < 0 || index >= limit {
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "index %d out of valid range, 0..%d", index, limit-1)
		}
		shift, mask := index%perByte, byte(1<<width-1)
		if len(args) == 2 {
			return types.Int(int64(data[index/perByte] >> shift & mask)), nil
		}
		if width == 1 && args[2].Int()&^1 != 0 {
			return types.Null, builtin.ErrParameter("new bit must be 0 or 1")
		}
		if err := c.Env.Reserve(len(data)); err != nil {
			return types.Null, err
		}
		changed := []byte(data)
		changed[index/perByte] = changed[index/perByte]&^(mask<<shift) | byte(args[2].Int())<<shift
		return types.OwnedText(changed), nil
	}
}

func byteFunctions() []builtin.Function {
	family := builtin.Family{
		"md5(text) text; md5(bytea) text": builtin.OfText(func(s string) string {
			sum := md5.Sum(readOnlyBytes(s))
			return hex.EncodeToString(sum[:])
		}),
		"sha224(bytea) bytea":       digest(sha256.New224),
		"sha256(bytea) bytea":       digest(sha256.New),
		"sha384(bytea) bytea":       digest(sha512.New384),
		"sha512(bytea) bytea":       digest(sha512.New),
		"btrim(bytea, bytea) bytea": trimming(trimBytes(bothEnds)),
		"ltrim(bytea, bytea) bytea": trimming(trimBytes(leftEnd)),
		"rtrim(bytea, bytea) bytea": trimming(trimBytes(rightEnd)),

		"get_byte(bytea, int4) int4; set_byte(bytea, int4, int4) bytea": bitField(8),
		"get_bit(bytea, int8) int4; set_bit(bytea, int8, int4) bytea":   bitField(1),
		"bit_count(bytea) int8": func(_ *builtin.Call, args []value) (value, error) {
			count := 0
			for _, b := range []byte(args[0].Text()) {
				count += bits.OnesCount8(b)
			}
			return builtin.IntValue(count), nil
		},
		"encode(bytea, text) text": encodeBytes,
		"decode(text, text) bytea": builtin.NeedingMemory(2, decodeBytes),
		"convert_from(bytea, name) text stable": func(c *builtin.Call, args []value) (value, error) {
			return convert(c, args[0], args[1].Text(), "UTF8")
		},
		"convert_to(text, name) bytea stable": func(c *builtin.Call, args []value) (value, error) {
			return convert(c, args[0], "UTF8", args[1].Text())
		},
		"convert(bytea, name, name) bytea stable": func(c *builtin.Call, args []value) (value, error) {
			return convert(c, args[0], args[1].Text(), args[2].Text())
		},
		"gen_random_uuid() uuid volatile": func(*builtin.Call, []value) (value, error) {
			id := make([]byte, types.UUID.Size)
			_, err := rand.Read(id)
			id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80 // version 4, variant 1
			return types.OwnedText(id), err
		},
		"host(inet) text": func(_ *builtin.Call, args []value) (value, error) {
			return types.Text(args[0].Address().Addr().String()), nil
		},
	}
	builtin.AddForTypes(family, octets.functions(), types.Bytea, types.Bytea, types.Bytea)
	return builtin.Scalars(family)
}

func encodeBytes(c *builtin.Call, args []value) (value, error) {
	const bytesPerLine = 57
	data, out := args[0].Text(), c.Scratch()
	switch lexical.LowerASCII(args[1].Text()) {
	case "hex":
		out, err := c.Env.Extend(out, hex.EncodedLen(len(data)))
		if err != nil {
			return types.Null, err
		}
		return c.TextResult(hex.AppendEncode(out, readOnlyBytes(data)), nil)
	case "escape":
		return c.TextResult(types.AppendEscaped(out, data, func(b byte) bool { return b == 0 || b >= utf8.RuneSelf }, c.Env))
	case "base64":
		out, err := c.Env.Extend(out, base64.StdEncoding.EncodedLen(len(data))+len(data)/bytesPerLine)
		if err != nil {
			return types.Null, err
		}
		for ; len(data) >= bytesPerLine; data = data[bytesPerLine:] {
			out = append(base64.StdEncoding.AppendEncode(out, []byte(data[:bytesPerLine])), '\n')
		}
		return c.TextResult(base64.StdEncoding.AppendEncode(out, []byte(data)), nil)
	}
	return types.Null, builtin.ErrParameter(`unrecognized encoding: "%s"`, args[1].Text())
}

func decodeBytes(_ *builtin.Call, args []value) (value, error) {
	switch text := args[0].Text(); lexical.LowerASCII(args[1].Text()) {
	case "hex":
		return types.DecodeHex(text)
	case "escape":
		return types.DecodeEscaped(text)
	case "base64":
		data, err := base64.StdEncoding.DecodeString(strings.Map(withoutSpace, text))
		if err != nil {
			return types.Null, builtin.ErrParameter("invalid base64 data: %w", err)
		}
		return types.OwnedText(data), nil
	}
	return types.Null, builtin.ErrParameter(`unrecognized encoding: "%s"`, args[1].Text())
}

func convert(c *builtin.Call, v value, from, to string) (value, error) {
	source, target := charset.Named(from), charset.Named(to)
	switch {
	case source == nil:
		return types.Null, builtin.ErrParameter(`invalid source encoding name "%s"`, from)
	case target == nil:
		return types.Null, builtin.ErrParameter(`invalid destination encoding name "%s"`, to)
	case source == charset.Raw:
		source = target
	case target == charset.Raw:
		target = source
	}
	size := len(v.Text())
	if source != target {
		size *= 2 * utf8.UTFMax // a byte may become a character, in the decoded text and in the result
	}
	if err := c.Env.ReserveWork(size); err != nil {
		return types.Null, err
	}
	text, err := source.Decode(v.Text())
	if err != nil {
		return types.Null, err
	}
	converted, err := target.Encode([]byte(text), 0)
	return types.OwnedText(converted), err
}

func withoutSpace(r rune) rune {
	if unicode.IsSpace(r) {
		return -1
	}
	return r
}
