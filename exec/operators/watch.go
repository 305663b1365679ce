package operators

import (
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// watch tells whether what a plan reads from outside has changed, so that its result can be kept.
type watch struct {
	slots []*types.Value
	seen  []types.Value
	// primed is set after the first look; volatile plans that read outside always count as changed.
	primed, volatile bool
}

// watch observes the free columns of node, and the WITH queries that it reads.
func (b *Builder) watch(node plan.Node, free plan.ColumnSet) *watch {
	w := &watch{}
	for column := range free {
		w.slots = append(w.slots, b.Slot(column))
	}
	correlated := len(w.slots) > 0
	if b.ctes != nil {
		plan.Visitor{OnNode: func(n plan.Node) {
			if scan, ok := n.(*plan.CTEScan); ok && b.ctes[scan.CTE] != nil {
				w.slots = append(w.slots, &b.ctes[scan.CTE].generation)
			}
		}}.Node(node)
	}
	w.seen, w.volatile = make([]types.Value, len(w.slots)), correlated && plan.NodeIsVolatile(node)
	return w
}

// changed reports whether this is the first call, or anything differs from the last one.
func (w *watch) changed() bool {
	changed := !w.primed || w.volatile
	w.primed = true
	for i, slot := range w.slots {
		if !slot.Same(w.seen[i]) {
			w.seen[i], changed = *slot, true
		}
	}
	return changed
}
