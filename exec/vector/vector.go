package vector

import "xpg/internal/types"

// Vector is a view of one column's values, which lasts until their owner fills it again.
// A constant vector has the same value at every position.
type Vector struct {
	values []types.Value
	// mask is all ones, or zero in a constant.
	mask int32
}

// Null is NULL at every position.
var Null = Constant(make([]types.Value, 1))

// Of returns the vector that has values[i] at position i.
func Of(values []types.Value) Vector { return Vector{values: values, mask: -1} }

// Constant returns the vector that has values[0] at every position.
func Constant(values []types.Value) Vector { return Vector{values: values} }

// At returns the value at a position, which must be among the batch's rows.
func (v Vector) At(row int32) types.Value { return v.values[row&v.mask] }

// Run returns the values at some positions, which must not be changed, if they lie side by side. Otherwise it returns nil.
func (v Vector) Run(rows Selection) []types.Value {
	if len(rows) == 0 || v.IsConstant() || int(rows[len(rows)-1]-rows[0]) >= len(rows) {
		return nil
	}
	return v.values[rows[0]:][:len(rows)]
}

// IsConstant reports whether v is known to be the same at every position.
func (v Vector) IsConstant() bool { return v.mask == 0 }

// Cell makes a column a constant, for code that works a row at a time.
type Cell struct {
	Column *Vector
	value  [1]types.Value
}

// Set gives the column a value at every position.
func (c *Cell) Set(v types.Value) {
	c.value[0] = v
	*c.Column = Constant(c.value[:])
}

// Buffer is the storage of a vector that is computed at the positions of its input's rows.
type Buffer struct {
	// MayBeLarge has old values dropped, so that positions that are no rows keep nothing alive.
	MayBeLarge bool

	values, used []types.Value
	first        [1]types.Value
}

// For returns storage with a place for each of rows. The caller sets all of those.
func (b *Buffer) For(rows Selection) []types.Value {
	if len(rows) == 0 {
		return nil
	}
	size := int(rows[len(rows)-1]) + 1
	if b.MayBeLarge {
		clear(b.used)
	}
	if size > len(b.values) {
		b.values = b.first[:]
		if size > 1 {
			b.values = make([]types.Value, roomFor(size))
		}
	}
	b.used = b.values[rows[0]:size]
	return b.values
}

// roomFor rounds a number of rows up, so that storage is replaced only a few times.
func roomFor(rows int) int {
	room := 4
	for room < rows {
		room *= 4
	}
	return max(min(room, MaxRows), rows)
}
