package write

import (
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

// redo runs a plan.Redo.
type redo struct {
	row     expr.Eval
	columns cells
	// saved has the input's own vectors while columns hold those of row.
	saved []vector.Vector
}

// newRedo returns nil for nil.
func newRedo(b *operators.Builder, planned *plan.Redo) *redo {
	if planned == nil {
		return nil
	}
	r := &redo{row: b.CompileAside(planned.Row)}
	for _, column := range planned.Columns {
		r.columns = append(r.columns, vector.Cell{Column: b.Vector(column.(*plan.Column))})
	}
	return r
}

// run gives the columns their new values, and reports false if the target's row no longer qualifies.
func (r *redo) run() (bool, error) {
	row, err := r.row()
	if err != nil || row.IsNull() {
		return false, err
	}
	r.saved = r.columns.appendVectors(r.saved)
	r.columns.set(row.Record().Fields)
	return true, nil
}

// restore undoes run; r may be nil.
func (r *redo) restore() {
	if r != nil && len(r.saved) > 0 {
		r.columns.restore(r.saved)
		r.saved = r.saved[:0]
	}
}
