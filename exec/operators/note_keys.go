package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// mostNotedKeys is how many probes of an index may stand in for a scan.
const mostNotedKeys = 256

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
	return &noteKeys{Operator: b.Project(input, computed.Items), key: b.Vector(key), typ: key.Typ, list: &b.KeyLists[node.List.Index]}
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
	if len(n.keys) == mostNotedKeys || key.Footprint() > longestKey {
		n.seen, n.keys = nil, nil
	} else if encoded := string(n.typ.AppendKey(nil, key)); !n.seen[encoded] {
		n.seen[encoded], n.keys = true, append(n.keys, key)
	}
}
