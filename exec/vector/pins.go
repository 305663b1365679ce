package vector

// Pins makes one row of a batch the current row: each of some columns becomes the constant
// that it has there. That is how a subquery or the inner side of a join sees its enclosing row.
type Pins struct{ columns []pinnedColumn }

type pinnedColumn struct {
	// The cell has a copy of the value, so a vector that was made of it stays right for as
	// long as the pinned value is the same, even when that comes from a later batch.
	Cell
	whole Vector
}

// NewPins returns the pins of some columns.
func NewPins(columns []*Vector) Pins {
	p := Pins{columns: make([]pinnedColumn, len(columns))}
	for i, column := range columns {
		p.columns[i] = pinnedColumn{Cell{Column: column}, *column}
	}
	return p
}

// Remember notes the batch that the columns now have.
func (p Pins) Remember() {
	for i := range p.columns {
		p.columns[i].whole = *p.columns[i].Column
	}
}

// Pin makes a row of the remembered batch the current one.
func (p Pins) Pin(row int32) {
	for i := range p.columns {
		p.columns[i].Set(p.columns[i].whole.At(row))
	}
}

// Unpin gives the columns the remembered batch again.
func (p Pins) Unpin() {
	for i := range p.columns {
		*p.columns[i].Column = p.columns[i].whole
	}
}
