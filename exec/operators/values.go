package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

type values struct {
	node *plan.Values
	// evals has an entry for each cell, row by row; it is nil for a constant.
	evals  []expr.Eval
	output execution.Output
	row    []types.Value
	next   int
}

func (b *Builder) values(node *plan.Values) execution.Operator {
	v := &values{node: node, output: b.NewOutput(node.Cols), row: make([]types.Value, len(node.Cols)), evals: make([]expr.Eval, len(node.Rows)*len(node.Cols))}
	for i, row := range node.Rows {
		for j, cell := range row {
			if _, constant := cell.(*plan.Const); !constant {
				v.evals[i*len(row)+j] = b.Compile(cell)
			}
		}
	}
	return v
}

func (v *values) Open() error {
	v.next = 0
	v.output.Restart()
	return nil
}

func (v *values) Next(want int) vector.Batch { return v.output.Fill(want, v.nextRow) }

func (v *values) nextRow() (_ []types.Value, ok bool, err error) {
	if v.next == len(v.node.Rows) {
		return nil, false, nil
	}
	for j := range v.row {
		if eval := v.evals[v.next*len(v.row)+j]; eval == nil {
			v.row[j] = v.node.Rows[v.next][j].(*plan.Const).Value
		} else if v.row[j], err = eval(); err != nil {
			return nil, false, err
		}
	}
	v.next++
	return v.row, true, nil
}
