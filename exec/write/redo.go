package write

import (
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// redo runs a plan.Redo.
type redo struct {
	row     expr.Eval
	columns slots
	// saved has the input's own values while columns hold those of row.
	saved []types.Value
}

// newRedo returns nil for nil.
func newRedo(b *operators.Builder, planned *plan.Redo) *redo {
	if planned == nil {
		return nil
	}
	r := &redo{row: b.CompileAside(planned.Row)}
	for _, column := range planned.Columns {
		r.columns = append(r.columns, b.Slot(column.(*plan.Column)))
	}
	return r
}

// run gives the columns their new values, and reports false if the target's row no longer qualifies.
func (r *redo) run() (bool, error) {
	row, err := r.row()
	if err != nil || row.IsNull() {
		return false, err
	}
	r.saved = r.columns.appendTo(r.saved)
	r.columns.set(row.Record().Fields)
	return true, nil
}

// restore undoes run; r may be nil.
func (r *redo) restore() {
	if r != nil && len(r.saved) > 0 {
		r.columns.set(r.saved)
		r.saved = r.saved[:0]
	}
}
