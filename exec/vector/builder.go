package vector

import "xpg/internal/types"

// Builder makes batches for some columns. Each begins with Begin, and ends with Publish.
type Builder struct {
	columns []builtColumn
	// rows counts those added since Begin, and room is the length of each column's storage.
	rows, room int
	// published is the number of rows in the last batch.
	published   int
	isPublished bool
	bytes       int
}

type builtColumn struct {
	column *Vector
	// displaced is what the column was before Publish.
	displaced Vector
	values    []types.Value
	first     [1]types.Value
}

// NewBuilder returns a builder that publishes in some columns.
func NewBuilder(columns []*Vector) Builder {
	b := Builder{columns: make([]builtColumn, len(columns)), room: 1}
	for i, column := range columns {
		built := &b.columns[i]
		built.column, built.values = column, built.first[:]
	}
	return b
}

// Begin starts a batch, and gives the columns back what Publish took from them.
func (b *Builder) Begin() {
	if b.isPublished {
		for i := range b.columns {
			*b.columns[i].column = b.columns[i].displaced
		}
	}
	b.rows, b.bytes, b.isPublished = 0, 0, false
}

// Len is the number of rows since Begin.
func (b *Builder) Len() int { return b.rows }

// Bytes is the memory that the values from AddRow and AddRows point at.
func (b *Builder) Bytes() int { return b.bytes }

// Extend adds rows whose values are still to be set, and returns the position of the first.
func (b *Builder) Extend(count int) int {
	start := b.rows
	b.rows += count
	if b.rows > b.room {
		b.grow(start)
	}
	return start
}

func (b *Builder) grow(kept int) {
	b.room = roomFor(b.rows)
	storage := make([]types.Value, b.room*len(b.columns))
	for i := range b.columns {
		built := &b.columns[i]
		copy(storage, built.values[:kept])
		built.values, built.first, storage = storage[:b.room], [1]types.Value{}, storage[b.room:]
	}
}

// AddRow adds a row that has a value for each column.
func (b *Builder) AddRow(values []types.Value) {
	row := b.Extend(1)
	for i := range b.columns {
		b.columns[i].values[row] = values[i]
		b.bytes += values[i].Footprint() - types.ValueBytes
	}
}

// Width is the number of columns.
func (b *Builder) Width() int { return len(b.columns) }

// Values returns the storage of a column's rows. What is put there is not counted in Bytes.
func (b *Builder) Values(column int) []types.Value { return b.columns[column].values[:b.rows] }

// AddNulls adds a row of NULLs.
func (b *Builder) AddNulls() {
	row := b.Extend(1)
	for i := range b.columns {
		b.columns[i].values[row] = types.Null
	}
}

// Gather adds what the columns now have at some positions, which may repeat.
func (b *Builder) Gather(rows []int32) {
	start := b.Extend(len(rows))
	for i := range b.columns {
		source, values := *b.columns[i].column, b.columns[i].values[start:b.rows]
		for j, row := range rows {
			values[j] = source.At(row)
		}
	}
}

// AddRows is Gather for values that nothing else will keep, and so counts their bytes.
func (b *Builder) AddRows(rows []int32) {
	b.Gather(rows)
	for i := range b.columns {
		for _, v := range b.columns[i].values[b.rows-len(rows) : b.rows] {
			b.bytes += v.Footprint() - types.ValueBytes
		}
	}
}

// Publish points the columns at the rows, and returns them as a batch that ends in err, which may be nil.
func (b *Builder) Publish(err error) Batch {
	for i := range b.columns {
		built := &b.columns[i]
		if b.rows < b.published {
			clear(built.values[b.rows:b.published])
		}
		built.displaced, *built.column = *built.column, Of(built.values)
	}
	b.published, b.isPublished = b.rows, true
	return Batch{Rows: First(b.rows), Err: err}
}
