package types

import (
	"strconv"

	"xpg/internal/sqlerr"
)

// Dim is one dimension of an array.
type Dim struct{ Lower, Length int }

// ArrayData is the inside of an array. An empty array has no Dims.
type ArrayData struct {
	Elem *Type
	Dims []Dim
	// Values is in row-major order.
	Values []Value
}

// NewArray makes an array of one dimension that starts at 1. It keeps values.
func NewArray(elem *Type, values []Value) Value { return newArray(elem, values).Value() }

func newArray(elem *Type, values []Value) *ArrayData {
	array := &struct {
		ArrayData
		dims [1]Dim
	}{ArrayData{Elem: elem, Values: values}, [1]Dim{{1, len(values)}}}
	if len(values) > 0 {
		array.Dims = array.dims[:]
	}
	return &array.ArrayData
}

// NewVector makes an int2vector or an oidvector, which start at 0.
func NewVector(elem *Type, values []Value) Value {
	return (&ArrayData{Elem: elem, Dims: []Dim{{0, len(values)}}, Values: values}).Value()
}

// Value wraps the array, which must not change afterwards.
func (a *ArrayData) Value() Value { return Value{word: uint64(measureOf(a.Values)), ref: a} }

// Array returns the inside of an array, and nil for NULL.
func (v Value) Array() *ArrayData {
	array, _ := v.ref.(*ArrayData)
	return array
}

// Element is a[i][j]...: NULL when out of bounds or when the subscripts are too few or too many.
func (a *ArrayData) Element(subscripts ...int) Value {
	if len(subscripts) != len(a.Dims) || len(a.Values) == 0 {
		return Null
	}
	offset := 0
	for i, dim := range a.Dims {
		index := subscripts[i] - dim.Lower
		if index < 0 || index >= dim.Length {
			return Null
		}
		offset = offset*dim.Length + index
	}
	return a.Values[offset]
}

// Slice is a[lower:upper]..., with bounds clipped to the array's; so an omitted
// bound is math.MinInt or math.MaxInt. Further dimensions are kept whole.
func (a *ArrayData) Slice(lower, upper []int) Value {
	if len(lower) > len(a.Dims) {
		return NewArray(a.Elem, nil)
	}
	slice := &ArrayData{Elem: a.Elem, Dims: make([]Dim, len(a.Dims))}
	skip, count := make([]int, len(a.Dims)), min(len(a.Dims), 1)
	for i, dim := range a.Dims {
		first, last := dim.Lower, dim.Lower+dim.Length-1
		if i < len(lower) {
			first, last = max(first, lower[i]), min(last, upper[i])
		}
		if first > last {
			return NewArray(a.Elem, nil)
		}
		skip[i], slice.Dims[i] = first-dim.Lower, Dim{1, last - first + 1}
		count *= last - first + 1
	}
	slice.Values = make([]Value, 0, count)
	var gather func(depth, offset int)
	gather = func(depth, offset int) {
		if depth == len(a.Dims) {
			slice.Values = append(slice.Values, a.Values[offset])
			return
		}
		for i := range slice.Dims[depth].Length {
			gather(depth+1, offset*a.Dims[depth].Length+skip[depth]+i)
		}
	}
	gather(0, 0)
	return slice.Value()
}

// Map makes an array of the same shape by converting each element that is not NULL.
func (a *ArrayData) Map(elem *Type, convert func(Value) (Value, error)) (Value, error) {
	mapped := &ArrayData{Elem: elem, Dims: a.Dims, Values: make([]Value, len(a.Values))}
	contents := 0
	for i, v := range a.Values {
		if v.IsNull() {
			continue
		}
		var err error
		if mapped.Values[i], err = convert(v); err != nil {
			return Null, err
		}
		contents += mapped.Values[i].Footprint() - ValueBytes
		if contents > MaxValueBytes {
			return Null, ErrValueTooLarge()
		}
	}
	return mapped.Value(), nil
}

// Shape names and types the fields of a record. Make one for each place in a plan.
type Shape struct {
	Names []string
	Types []*Type
}

// Name returns the name of a field; those of an anonymous record are f1, f2 and so on.
func (s *Shape) Name(field int) string {
	if field < len(s.Names) && s.Names[field] != "" {
		return s.Names[field]
	}
	return "f" + strconv.Itoa(field+1)
}

// RecordData is the inside of a record.
type RecordData struct {
	*Shape
	Fields []Value
}

// NewRecord makes a value of type Record. It keeps fields.
func NewRecord(shape *Shape, fields []Value) Value {
	return Value{word: uint64(measureOf(fields)), ref: &RecordData{Shape: shape, Fields: fields}}
}

// Record returns the inside of a record, and nil for NULL.
func (v Value) Record() *RecordData {
	record, _ := v.ref.(*RecordData)
	return record
}

// Convert is Map for a conversion that may be slow, or make its elements much larger.
func (a *ArrayData) Convert(elem *Type, env *Env, convert func(Value, *Env) (Value, error)) (Value, error) {
	size := len(a.Values) * ValueBytes
	if err := env.ReserveWork(size); err != nil {
		return Null, err
	}
	return a.Map(elem, func(v Value) (Value, error) {
		v, err := convert(v, env)
		if err != nil {
			return Null, err
		}
		size += v.Footprint() - ValueBytes
		return v, env.ReserveWork(size)
	})
}

// PostgreSQL's limits on an array.
const (
	MaxDims          = 6
	MaxArrayElements = 1<<27 - 1
)

func errTooManyDims(count int) error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", count, MaxDims)
}
