package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// mostNotedKeys is how many probes of an index may stand in for a scan.
const mostNotedKeys = 256

// noteKeys fills in a key list from the rows that pass it.
type noteKeys struct {
	execution.Operator
	key  expr.Eval
	typ  *types.Type
	list *types.Value

	// seen is nil once the keys are too many, or too long.
	seen map[string]bool
	keys []types.Value
}

func (b *Builder) noteKeys(node *plan.NoteKeys, need plan.ColumnSet) execution.Operator {
	return &noteKeys{
		Operator: b.Build(node.Input, withReads(need, node)),
		key:      b.Compile(node.Key), typ: node.Key.Type(), list: &b.KeyLists[node.List.Index],
	}
}

func (n *noteKeys) Open() error {
	n.seen, n.keys = map[string]bool{}, nil
	return n.Operator.Open()
}

func (n *noteKeys) Next() (bool, error) {
	const longestKey = 1 << 10
	ok, err := n.Operator.Next()
	if err != nil || n.seen == nil {
		return ok, err
	}
	if !ok {
		*n.list, n.seen = types.NewArray(n.typ, n.keys), nil
		return false, nil
	}
	key, err := n.key()
	if err != nil || key.IsNull() {
		return err == nil, err
	}
	if len(n.keys) == mostNotedKeys || key.Footprint() > longestKey {
		n.seen, n.keys = nil, nil
	} else if encoded := string(n.typ.AppendKey(nil, key)); !n.seen[encoded] {
		n.seen[encoded], n.keys = true, append(n.keys, key)
	}
	return true, nil
}
