package walk

import (
	"slices"
	"unsafe"

	"xpg/internal/memory"
	"xpg/internal/sqlerr"
)

// Charge makes the walker's node-sets and long strings count in an account, until that is closed.
func (w *Walker) Charge(account *memory.Account) {
	w.account, w.buffers, w.hashed = account, account.NewHold(), account.NewHold()
}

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

// maxString is PostgreSQL's limit on one value.
const maxString = 1 << 30

// mayBuild charges for a string of some size and for the pieces that it is made of, or fails the walker.
func (w *Walker) mayBuild(held *memory.Hold, size int) bool {
	if size > maxString {
		w.Fail(sqlerr.New(sqlerr.ProgramLimitExceeded, "an XPath string is larger than the limit of 1 GB"))
		return false
	}
	err := held.Cover(2 * size)
	w.Fail(err)
	return err == nil
}
