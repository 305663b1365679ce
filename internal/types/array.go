package types

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"xpg/internal/sqlerr"
)

func arrayCodec(elem *Type) codec {
	return codec{
		parse:        func(text string, env *Env) (Value, error) { return parseArray(elem, text, env) },
		appendText:   func(dst []byte, v Value, env *Env) ([]byte, error) { return v.Array().appendText(dst, elem, env) },
		parseBinary:  func(data []byte, env *Env) (Value, error) { return parseArrayBinary(elem, data, env) },
		appendBinary: func(dst []byte, v Value, env *Env) ([]byte, error) { return v.Array().appendBinary(dst, elem, env) },
		compare:      func(a, b Value) int { return a.Array().compare(elem, b.Array()) },
		appendKey:    func(dst []byte, v Value) []byte { return v.Array().appendKey(dst, elem) },
		storage: storage{
			appendStored: func(dst []byte, v Value) ([]byte, error) { return v.Array().appendStored(dst, elem) },
			readStored:   func(src string) (Value, string, error) { return readStoredArray(elem, src) },
		},
	}
}

// NestArrays makes ARRAY[a, b, ...] of arrays that have the same dimensions.
func NestArrays(elem *Type, arrays []Value, env *Env) (Value, error) {
	isEmpty := func(v Value) bool { return v.IsNull() || len(v.Array().Values) == 0 }
	first := slices.IndexFunc(arrays, func(v Value) bool { return !isEmpty(v) })
	if first < 0 {
		return NewArray(elem, nil), nil
	}
	inner := arrays[first].Array().Dims
	if len(inner) == MaxDims {
		return Null, errTooManyDims(MaxDims + 1)
	}
	count := len(arrays) * len(arrays[first].Array().Values)
	if err := env.ReserveArray(count); err != nil {
		return Null, err
	}
	nested := &ArrayData{Elem: elem, Dims: append([]Dim{{1, len(arrays)}}, inner...), Values: make([]Value, 0, count)}
	for _, v := range arrays {
		if isEmpty(v) || !slices.Equal(v.Array().Dims, inner) {
			return Null, sqlerr.New(sqlerr.ArraySubscriptError, "multidimensional arrays must have array expressions with matching dimensions")
		}
		nested.Values = append(nested.Values, v.Array().Values...)
	}
	return nested.Value(), nil
}

// compareNullsLast orders the elements of arrays and the fields of records.
func (t *Type) compareNullsLast(a, b Value) int {
	if a.IsNull() || b.IsNull() {
		return int(Bool(a.IsNull()).Int() - Bool(b.IsNull()).Int())
	}
	return t.compare(a, b)
}

func (a *ArrayData) compare(elem *Type, b *ArrayData) int {
	if order := slices.CompareFunc(a.Values, b.Values, elem.compareNullsLast); order != 0 || len(a.Values) == 0 {
		return order
	}
	return cmp.Or(
		cmp.Compare(len(a.Dims), len(b.Dims)),
		slices.CompareFunc(a.Dims, b.Dims, func(x, y Dim) int { return cmp.Compare(x.Length, y.Length) }),
		slices.CompareFunc(a.Dims, b.Dims, func(x, y Dim) int { return cmp.Compare(x.Lower, y.Lower) }))
}

// appendKey writes | element keys | 00 | dimension count | lengths | lower bounds |.
func (a *ArrayData) appendKey(dst []byte, elem *Type) []byte {
	for _, v := range a.Values {
		dst = elem.AppendKey(dst, v)
	}
	dst = append(dst, 0)
	if len(a.Values) == 0 {
		return dst
	}
	dst = append(dst, byte(len(a.Dims)))
	for _, dim := range a.Dims {
		dst = appendIntKey(dst, int64(dim.Length))
	}
	for _, dim := range a.Dims {
		dst = appendIntKey(dst, int64(dim.Lower))
	}
	return dst
}

// appendStored writes | dimension count (1) | lower bound, length (varints) ... | elements |.
func (a *ArrayData) appendStored(dst []byte, elem *Type) (_ []byte, err error) {
	dst = append(dst, byte(len(a.Dims)))
	for _, dim := range a.Dims {
		dst = binary.AppendUvarint(binary.AppendVarint(dst, int64(dim.Lower)), uint64(dim.Length))
	}
	for _, v := range a.Values {
		if dst, err = elem.AppendStored(dst, v); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func readStoredArray(elem *Type, src string) (Value, string, error) {
	if src == "" || src[0] > MaxDims {
		return Null, "", errCorrupt()
	}
	array := &ArrayData{Elem: elem, Dims: make([]Dim, src[0])}
	src, count := src[1:], min(len(array.Dims), 1)
	for i := range array.Dims {
		lower, rest, errLower := readVarint(src)
		length, rest, errLength := readUvarint(rest)
		count *= int(min(length, math.MaxInt32))
		if errLower != nil || errLength != nil || count > len(rest) {
			return Null, "", errCorrupt()
		}
		array.Dims[i], src = Dim{int(lower), int(length)}, rest
	}
	array.Values = make([]Value, count)
	for i := range array.Values {
		var err error
		if array.Values[i], src, err = elem.ReadStored(src); err != nil {
			return Null, "", err
		}
	}
	return array.Value(), src, nil
}

// appendFramed writes a value's wire form after its length, which is -1 for NULL.
func (t *Type) appendFramed(dst []byte, v Value, env *Env) ([]byte, error) {
	dst = appendInt32(dst, -1)
	if v.IsNull() {
		return dst, nil
	}
	start := len(dst)
	dst, err := env.Extend(dst, roomFor(v))
	if err == nil {
		dst, err = t.appendBinary(dst, v, env)
	}
	if err == nil {
		binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	}
	return dst, err
}

// appendBinary writes, in fields of 32 bits:
//
//	| dimension count | has NULL | element OID | length, lower bound ... | framed elements |
func (a *ArrayData) appendBinary(dst []byte, elem *Type, env *Env) (_ []byte, err error) {
	hasNull := Bool(slices.ContainsFunc(a.Values, Value.IsNull))
	dst = appendInt32(appendInt32(appendInt32(dst, len(a.Dims)), int(hasNull.Int())), int(elem.OID))
	for _, dim := range a.Dims {
		dst = appendInt32(appendInt32(dst, dim.Length), dim.Lower)
	}
	for _, v := range a.Values {
		if dst, err = elem.appendFramed(dst, v, env); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func parseArrayBinary(elem *Type, data []byte, env *Env) (Value, error) {
	short := false
	next := func() int {
		short = short || len(data) < 4
		if short {
			return 0
		}
		n := int32(binary.BigEndian.Uint32(data))
		data = data[4:]
		return int(n)
	}
	dims, _, oid := next(), next(), next()
	switch {
	case short || dims < 0:
		return Null, errBinary()
	case dims > MaxDims:
		return Null, errTooManyDims(dims)
	case uint32(oid) != elem.OID:
		return Null, sqlerr.New(sqlerr.DatatypeMismatch, "binary data has array element type %d instead of expected %d (%s)", uint32(oid), elem.OID, elem)
	}
	array, count := &ArrayData{Elem: elem}, min(dims, 1)
	for range dims {
		length, lower := next(), next()
		count *= length
		if short || length < 0 || count > len(data)/4 || lower+length > math.MaxInt32 {
			return Null, errBinary()
		}
		array.Dims = append(array.Dims, Dim{lower, length})
	}
	if err := env.ReserveArray(count); err != nil {
		return Null, err
	}
	array.Values = make([]Value, count)
	for i := range array.Values {
		size := next()
		if short || size < -1 || size > len(data) {
			return Null, errBinary()
		}
		if size >= 0 {
			var err error
			if array.Values[i], err = elem.parseBinary(data[:size], env); err != nil {
				return Null, err
			}
			data = data[size:]
		}
	}
	if len(data) > 0 {
		return Null, errBinary()
	}
	if count == 0 {
		array.Dims = nil
	}
	return array.Value(), nil
}
