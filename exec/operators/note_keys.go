package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// noteKeys fills in a key list from the rows that pass it.
type noteKeys struct {
	execution.Operator
	key  *vector.Vector
	typ  *types.Type
	list *types.Value

	// seen is nil once the keys are too many, or too long.
	seen map[string]bool
	keys []types.Value
}

func (b *Builder) noteKeys(node *plan.NoteKeys, need plan.ColumnSet) execution.Operator {
	var computed expr.Operands
	input, key := b.Build(node.Input, withReads(need, node)), computed.Column(node.Key)
	noting := &noteKeys{Operator: b.Project(input, computed.Items), key: b.Vector(key), typ: key.Typ, list: &b.KeyLists[node.List.Index]}
	if !node.ReadsAhead {
		return noting
	}
	columns := execution.Needed(node, need)
	return &readAhead{run: &b.State, input: noting, rows: buffer.NewSpool(&b.State, buffer.NewLayout(&b.State, columns)), output: b.NewOutput(columns)}
}

func (n *noteKeys) Open() error {
	n.seen, n.keys = map[string]bool{}, nil
	return n.Operator.Open()
}

func (n *noteKeys) Next(want int) vector.Batch {
	batch := n.Operator.Next(want)
	for i := 0; n.seen != nil && i < len(batch.Rows); i++ {
		n.note(n.key.At(batch.Rows[i]))
	}
	if n.seen != nil && len(batch.Rows) == 0 && batch.Err == nil {
		*n.list, n.seen = types.NewArray(n.typ, n.keys), nil
	}
	return batch
}

func (n *noteKeys) note(key types.Value) {
	const longestKey = 1 << 10
	if key.IsNull() {
		return
	}
	if len(n.keys) == plan.MostKeys || key.Footprint() > longestKey {
		n.seen, n.keys = nil, nil
	} else if encoded := string(n.typ.AppendKey(nil, key)); !n.seen[encoded] {
		n.seen[encoded], n.keys = true, append(n.keys, key)
	}
}

// readAhead reads all of a short input before it yields a row. An input that proves long, or
// fails, starts again and streams, since a LIMIT above may need little of it.
type readAhead struct {
	run         *execution.State
	input       execution.Operator
	rows        *buffer.Spool
	output      execution.Output
	next        int
	isStreaming bool
}

func (r *readAhead) Open() error {
	const mostRows = 4 * plan.MostKeys
	if err := r.input.Open(); err != nil || r.isStreaming {
		return err
	}
	r.rows.Reset()
	r.output.Restart()
	for r.next = 0; r.rows.Len() <= mostRows; {
		batch := r.input.Next(r.run.BatchRows())
		if batch.Err != nil {
			break
		}
		if err := r.rows.AddRows(batch.Rows); err != nil || batch.IsLast() {
			return err
		}
	}
	r.rows.Reset()
	r.isStreaming = true
	return r.input.Open()
}

func (r *readAhead) Next(want int) vector.Batch {
	if r.isStreaming {
		return r.input.Next(want)
	}
	return r.output.Fill(want, r.nextRow)
}

func (r *readAhead) nextRow() ([]types.Value, bool, error) {
	if r.next == r.rows.Len() {
		return nil, false, nil
	}
	r.next++
	row, err := r.rows.Row(r.next - 1)
	return row, true, err
}
