package walk

import (
	"slices"
	"unsafe"

	"xpg/internal/memory"
)

// Charge makes the walker's node-sets and long strings count in an account, until that is closed.
func (w *Walker) Charge(account *memory.Account) { w.account, w.buffers = account, account.NewHold() }

// push is append for a buffer that a compiled expression keeps.
func (w *Walker) push(nodes []Node, n Node) []Node {
	if len(nodes) == cap(nodes) {
		nodes = w.grow(nodes, 1)
	}
	return append(nodes, n)
}

// grow makes room for more nodes. A refusal fails the walker, which stops at its next tick.
func (w *Walker) grow(nodes []Node, more int) []Node {
	grown := slices.Grow(nodes, more)
	w.bufferBytes += (cap(grown) - cap(nodes)) * int(unsafe.Sizeof(Node{}))
	w.Fail(w.buffers.Cover(w.bufferBytes))
	return grown
}
