package types

import (
	"math"
	"slices"
	"strings"
	"unsafe"

	"xpg/internal/sqlerr"
	"xpg/internal/types/decimal"
)

const (
	// ValueBytes is the size of a Value itself.
	ValueBytes = int(unsafe.Sizeof(Value{}))
	// compositeBytes is about the size of an ArrayData or a RecordData.
	compositeBytes = 64
	// MaxNesting bounds the recursion of everything that reads arrays and records.
	MaxNesting = 10000
)

// measure is the word of an array or a record, so that neither is ever walked to learn its size.
//
//	| nesting (16) | footprint of the parts (48) |
type measure uint64

const measureBits = 48

func (m measure) bytes() int   { return int(m & (1<<measureBits - 1)) }
func (m measure) nesting() int { return int(m >> measureBits) }

func (m measure) with(part Value) measure {
	nesting := m.nesting()
	switch part.ref.(type) {
	case *ArrayData, *RecordData:
		nesting = max(nesting, min(measure(part.word).nesting()+1, math.MaxUint16))
	}
	return measure(nesting)<<measureBits | measure(min(m.bytes()+part.Footprint(), 1<<measureBits-1))
}

func measureOf(parts []Value) (m measure) {
	for _, part := range parts {
		m = m.with(part)
	}
	return m
}

// Footprint estimates the bytes of memory that keeping v holds on to. A part that
// occurs twice counts twice, as it does once the value is sent or stored.
func (v Value) Footprint() int {
	switch ref := v.ref.(type) {
	case textData:
		return ValueBytes + int(v.word)
	case *ArrayData, *RecordData:
		return ValueBytes + compositeBytes + measure(v.word).bytes()
	case decimal.Number:
		return ValueBytes + ref.Footprint()
	}
	return ValueBytes
}

// SmallValue is the footprint up to which a value is not worth accounting for.
const SmallValue = 256

// IsSmall is a quick test that is true only if v's footprint is at most SmallValue.
func (v Value) IsSmall() bool {
	if _, isText := v.ref.(textData); isText {
		return v.word <= uint64(SmallValue-ValueBytes)
	}
	_, isScalar := v.ref.(scalarTag)
	_, isNarrow := v.ref.(narrowScale)
	return isScalar || isNarrow
}

func (v Value) parts() []Value {
	switch ref := v.ref.(type) {
	case *ArrayData:
		return ref.Values
	case *RecordData:
		return ref.Fields
	}
	return nil
}

// CheckLimits refuses a value that is too large or too deeply nested.
func (v Value) CheckLimits() error {
	parts := v.parts()
	switch {
	case v.Footprint()-ValueBytes*(1+len(parts)) > MaxValueBytes:
		return ErrValueTooLarge()
	case len(parts) > MaxArrayElements:
		return ErrArrayTooLarge()
	case len(parts) > 0 && measure(v.word).nesting() > MaxNesting:
		return sqlerr.New(sqlerr.StatementTooComplex, "rows and arrays are nested more than %d deep", MaxNesting)
	}
	return nil
}

// ErrArrayTooLarge refuses an array of more than MaxArrayElements.
func ErrArrayTooLarge() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", MaxArrayElements)
}

// ReserveArray announces an array of so many elements.
func (e *Env) ReserveArray(elements int) error {
	if elements > MaxArrayElements {
		return ErrArrayTooLarge()
	}
	return e.ReserveWork(elements * ValueBytes)
}

// IsWithin reports whether v is text that shares the bytes of whole.
func (v Value) IsWithin(whole Value) bool {
	part, isText := v.ref.(textData)
	start, isInText := whole.ref.(textData)
	return isText && isInText && uint64(uintptr(unsafe.Pointer(part))-uintptr(unsafe.Pointer(start))) < whole.word
}

// DetachedFrom returns v in a form that does not keep a larger value alive, which it may have been cut from.
func (v Value) DetachedFrom(source Value) Value {
	switch ref := v.ref.(type) {
	case textData:
		if v.IsWithin(source) || source.parts() != nil {
			return Text(strings.Clone(v.Text()))
		}
	case *ArrayData:
		return Value{word: v.word, ref: &ArrayData{Elem: ref.Elem, Dims: slices.Clone(ref.Dims), Values: detachAll(ref.Values, source)}}
	case *RecordData:
		return Value{word: v.word, ref: &RecordData{Shape: ref.Shape, Fields: detachAll(ref.Fields, source)}}
	}
	return v
}

func detachAll(parts []Value, source Value) []Value {
	detached := make([]Value, len(parts))
	for i, part := range parts {
		detached[i] = part.DetachedFrom(source)
	}
	return detached
}

// ArrayBuilder collects the elements of an array whose size is not known beforehand.
type ArrayBuilder struct {
	values  []Value
	measure measure
}

// Add appends an element, unless the array would pass a limit.
func (b *ArrayBuilder) Add(v Value, env *Env) error {
	count, grown := len(b.values)+1, b.measure.with(v)
	switch {
	case count > MaxArrayElements:
		return ErrArrayTooLarge()
	case grown.bytes()-count*ValueBytes > MaxValueBytes:
		return ErrValueTooLarge()
	case count > cap(b.values) && count*ValueBytes >= LargeValue:
		if err := env.ReserveWork(2 * count * ValueBytes); err != nil {
			return err
		}
		b.values = append(make([]Value, 0, 2*count), b.values...)
	}
	b.values, b.measure = append(b.values, v), grown
	return nil
}

// Values returns the elements so far.
func (b *ArrayBuilder) Values() []Value { return slices.Clip(b.values) }

// Footprint is the memory that the builder holds on to.
func (b *ArrayBuilder) Footprint() int {
	return b.measure.bytes() + (cap(b.values)-len(b.values))*ValueBytes
}

// Array returns an array of the elements so far. Add may follow.
func (b *ArrayBuilder) Array(elem *Type) Value {
	return Value{word: uint64(b.measure), ref: newArray(elem, b.Values())}
}
