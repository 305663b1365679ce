package vector

// Pins makes one row of a batch the current row: each of some columns becomes the constant
// that it has there. That is how a subquery or the inner side of a join sees its enclosing row.
type Pins struct{ columns []pinnedColumn }

type pinnedColumn struct {
	column *Vector
	whole  Vector
}

// NewPins returns the pins of some columns.
func NewPins(columns []*Vector) Pins {
	p := Pins{columns: make([]pinnedColumn, len(columns))}
	for i, column := range columns {
		p.columns[i] = pinnedColumn{column, *column}
	}
	return p
}

// Remember notes the batch that the columns now have.
func (p Pins) Remember() {
	for i := range p.columns {
		p.columns[i].whole = *p.columns[i].column
	}
}

// Pin makes a row of the remembered batch the current one.
func (p Pins) Pin(row int32) {
	for i := range p.columns {
		*p.columns[i].column = p.columns[i].whole.Pinned(row)
	}
}

// Unpin gives the columns the remembered batch again.
func (p Pins) Unpin() {
	for i := range p.columns {
		*p.columns[i].column = p.columns[i].whole
	}
}
