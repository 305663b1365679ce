package operators

import (
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// picked gives some columns their values at a list of positions.
type picked struct {
	columns  []pickedColumn
	isPicked bool
}

type pickedColumn struct {
	column *vector.Vector
	// source is what positions refer to, and displaced what the column was before pick.
	source, displaced vector.Vector
	buffer            vector.Buffer
}

func (b *Builder) newPicked(columns []*plan.Column) picked {
	b.CountVectors(len(columns))
	p := picked{columns: make([]pickedColumn, len(columns))}
	for i, column := range columns {
		p.columns[i].column, p.columns[i].buffer.MayBeLarge = b.Vector(column), column.Typ.Size < 0
	}
	return p
}

// remember makes positions refer to what the columns now have.
func (p *picked) remember() {
	for i := range p.columns {
		p.columns[i].source = *p.columns[i].column
	}
}

// pick takes positions that do not descend, but for noRow, which gives NULL.
func (p *picked) pick(positions []int32) {
	if len(positions) == 0 {
		return
	}
	p.restore()
	first := positions[0]
	for i := range p.columns {
		c := &p.columns[i]
		c.displaced = *c.column
		if first != noRow && first == positions[len(positions)-1] {
			value := c.buffer.For(vector.First(1))
			value[0] = c.source.At(first)
			*c.column = vector.Constant(value)
			continue
		}
		values := c.buffer.For(vector.First(len(positions)))
		for row, position := range positions {
			if position == noRow {
				values[row] = types.Null
			} else {
				values[row] = c.source.At(position)
			}
		}
		*c.column = vector.Of(values)
	}
	p.isPicked = true
}

func (p *picked) restore() {
	if p.isPicked {
		for i := range p.columns {
			*p.columns[i].column = p.columns[i].displaced
		}
	}
	p.isPicked = false
}
