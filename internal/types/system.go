package types

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
)

// oidCodec serves the unsigned 32-bit types.
func oidCodec(t *Type) codec {
	c := integerCodec(t)
	c.parse = func(text string, _ *Env) (Value, error) {
		n, err := strconv.ParseInt(trimSpace(text), 10, 64)
		if err == nil && (n < math.MinInt32 || n > math.MaxUint32) {
			err = strconv.ErrRange
		}
		if err != nil {
			return Null, errInteger(t, text, err)
		}
		return Int(int64(uint32(n))), nil
	}
	c.parseBinary = func(data []byte, _ *Env) (Value, error) {
		if len(data) != 4 {
			return Null, errBinary()
		}
		return Int(int64(binary.BigEndian.Uint32(data))), nil
	}
	return c
}

// regCodec serves the OIDs that are read and written as names.
func regCodec(t *Type) codec {
	c := oidCodec(t)
	asNumber := c
	c.parse = func(text string, env *Env) (Value, error) {
		switch {
		case text == "-":
			return Int(0), nil
		case text != "" && strings.Trim(text, "0123456789") == "":
			return asNumber.parse(text, env)
		case env.Names == nil:
			return Null, sqlerr.Unsupported("reading a %s name outside a session", t)
		}
		if err := env.ReserveWork(CompiledBytes * len(text)); err != nil {
			return Null, err
		}
		oid, err := env.Names.ObjectOID(t, text)
		return Int(int64(oid)), err
	}
	c.appendText = func(dst []byte, v Value, env *Env) ([]byte, error) {
		if v.Int() == 0 {
			return append(dst, '-'), nil
		}
		if env.Names != nil {
			if name, found := env.Names.ObjectName(t, uint32(v.Int())); found {
				return append(dst, name...), nil
			}
		}
		return asNumber.appendText(dst, v, env)
	}
	return c
}

// vectorCodec serves int2vector and oidvector: arrays written with spaces.
func vectorCodec(elem *Type) codec {
	c := arrayCodec(elem)
	c.parse = func(text string, env *Env) (Value, error) {
		var values []Value
		for field := range strings.FieldsSeq(text) {
			v, err := elem.parse(field, env)
			if err != nil {
				return Null, err
			}
			values = append(values, v)
		}
		return NewVector(elem, values), nil
	}
	c.appendText = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		for i, element := range v.Array().Values {
			if i > 0 {
				dst = append(dst, ' ')
			}
			dst = strconv.AppendInt(dst, element.Int(), 10)
		}
		return dst, nil
	}
	return c
}

func lsnCodec() codec {
	c := integerCodec(LSN)
	c.parse = func(text string, _ *Env) (Value, error) {
		first, second, _ := strings.Cut(text, "/")
		high, errHigh := strconv.ParseUint(first, 16, 32)
		low, errLow := strconv.ParseUint(second, 16, 32)
		if errHigh != nil || errLow != nil {
			return Null, errSyntax(LSN.SQLName, text)
		}
		return Int(int64(high<<32 | low)), nil
	}
	c.appendText = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		return fmt.Appendf(dst, "%X/%X", v.word>>32, uint32(v.word)), nil
	}
	return c
}

// Address reads a value of type Inet.
func (v Value) Address() netip.Prefix {
	if prefix, err := netip.ParsePrefix(v.Text()); err == nil {
		return prefix
	}
	address, _ := netip.ParseAddr(v.Text())
	return netip.PrefixFrom(address, address.BitLen())
}

func inetValue(prefix netip.Prefix) Value {
	if prefix.IsSingleIP() {
		return Text(prefix.Addr().String())
	}
	return Text(prefix.String())
}

// inetCodec holds an address as its usual text. The wire form is
//
//	| family: 2 or 3 (1) | mask bits (1) | 0 (1) | length (1) | address (4 or 16) |
func inetCodec() codec {
	c := textCodec()
	c.parse = func(text string, _ *Env) (Value, error) {
		prefix := Text(text).Address()
		if !prefix.IsValid() || strings.Contains(text, "%") {
			return Null, errSyntax("inet", text)
		}
		return inetValue(prefix), nil
	}
	c.parseBinary = func(data []byte, _ *Env) (Value, error) {
		address, ok := netip.AddrFromSlice(data[min(4, len(data)):])
		if !ok || int(data[1]) > address.BitLen() {
			return Null, errBinary()
		}
		return inetValue(netip.PrefixFrom(address, int(data[1]))), nil
	}
	c.appendBinary = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		prefix := v.Address()
		address := prefix.Addr().AsSlice()
		return append(append(dst, byte(2+len(address)/16), byte(prefix.Bits()), 0, byte(len(address))), address...), nil
	}
	c.appendKey = func(dst []byte, v Value) []byte {
		prefix := v.Address()
		dst = append(append(dst, byte(prefix.Addr().BitLen())), prefix.Masked().Addr().AsSlice()...)
		return append(append(dst, byte(prefix.Bits())), prefix.Addr().AsSlice()...)
	}
	c.compare = compareByKey(c.appendKey)
	return c
}

func compareByKey(appendKey func(dst []byte, v Value) []byte) func(a, b Value) int {
	return func(a, b Value) int { return strings.Compare(string(appendKey(nil, a)), string(appendKey(nil, b))) }
}

// pseudoCodec serves the types that have no values of their own.
func pseudoCodec(t *Type) codec {
	c := textCodec()
	c.parse = func(string, *Env) (Value, error) {
		return Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot accept a value of type %s", t)
	}
	c.parseBinary = func([]byte, *Env) (Value, error) { return c.parse("", nil) }
	return withoutOrder(c)
}

func withoutOrder(c codec) codec {
	c.compare, c.appendKey = nil, nil
	return c
}

// A tid is a block number above a 16-bit offset. Offsets count from 1.
const rowsPerBlock = math.MaxUint16

// RowAddress returns the ctid of a row. Unlike PostgreSQL's, it stays the same when the row is updated.
func RowAddress(id uint64) Value { return Int(int64(id/rowsPerBlock<<16 | (id%rowsPerBlock + 1))) }

// AddressedRow is the inverse of RowAddress; ok is false for a tid that no row can have.
func (v Value) AddressedRow() (id uint64, ok bool) {
	offset := v.word & math.MaxUint16
	return v.word>>16*rowsPerBlock + offset - 1, offset > 0 && !v.IsNull()
}

func tidCodec() codec {
	c := integerCodec(TID)
	c.parse = func(text string, _ *Env) (Value, error) {
		inside, opened := strings.CutPrefix(trimSpace(text), "(")
		inside, closed := strings.CutSuffix(inside, ")")
		first, second, _ := strings.Cut(inside, ",")
		block, errBlock := strconv.ParseUint(trimSpace(first), 10, 32)
		offset, errOffset := strconv.ParseUint(trimSpace(second), 10, 16)
		if !opened || !closed || errBlock != nil || errOffset != nil {
			return Null, errSyntax(TID.SQLName, text)
		}
		return Int(int64(block<<16 | offset)), nil
	}
	c.appendText = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		return fmt.Appendf(dst, "(%d,%d)", v.word>>16, uint16(v.word)), nil
	}
	c.parseBinary = func(data []byte, _ *Env) (Value, error) {
		if len(data) != int(TID.Size) {
			return Null, errBinary()
		}
		return Int(int64(binary.BigEndian.Uint32(data))<<16 | int64(binary.BigEndian.Uint16(data[4:]))), nil
	}
	return c
}
