package operators

import (
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// watch tells whether what a plan reads from outside has changed, so that its result can be kept.
type watch struct {
	columns []*vector.Vector
	seen    []types.Value
	// primed is set after the first look; volatile plans that read outside always count as changed.
	primed, volatile bool
}

// watch observes the free columns of node, and the WITH queries that it reads.
func (b *Builder) watch(node plan.Node, free plan.ColumnSet) *watch {
	w := &watch{}
	for column := range free {
		w.columns = append(w.columns, b.Vector(column))
	}
	correlated := len(w.columns) > 0
	if b.ctes != nil {
		plan.Visitor{OnNode: func(n plan.Node) {
			if scan, ok := n.(*plan.CTEScan); ok && b.ctes[scan.CTE] != nil {
				w.columns = append(w.columns, b.ctes[scan.CTE].generation.Column)
			}
		}}.Node(node)
	}
	w.seen, w.volatile = make([]types.Value, len(w.columns)), correlated && plan.NodeIsVolatile(node)
	return w
}

// changed reports whether this is the first call, or anything differs from the last one.
func (w *watch) changed() bool {
	changed := !w.primed || w.volatile
	w.primed = true
	for i, column := range w.columns {
		if v := column.At(0); !v.Same(w.seen[i]) {
			w.seen[i], changed = v, true
		}
	}
	return changed
}
