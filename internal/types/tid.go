package types

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
)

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
