package walk

import (
	"slices"
	"unsafe"

	"xpg/internal/memory"
	"xpg/internal/sqlerr"
)

// budget is what a walk may spend, in time and memory, and its first failure.
type budget struct {
	interrupted func() error
	ticks       int
	err         error
	account     *memory.Account
	// buffers is the charge for the nodes that the compiled expressions have room for, which is bufferBytes.
	buffers     memory.Hold
	bufferBytes int
	// hashed is the charge for the largest table of string values.
	hashed memory.Hold
}

// Fail makes err the walker's failure, unless it has one.
func (b *budget) Fail(err error) {
	if b.err == nil && err != nil {
		b.err, b.ticks = err, 0
	}
}

// tick counts a unit of work, and reports whether to go on.
func (b *budget) tick() bool {
	b.ticks--
	return b.ticks > 0 || b.poll()
}

// spend counts the work of going over a text, which brings the next poll nearer, and returns the text.
func (b *budget) spend(text string) string {
	const bytesPerTick = 256
	b.ticks -= len(text) / bytesPerTick
	return text
}

func (b *budget) poll() bool {
	if b.err == nil && b.interrupted != nil {
		b.err = b.interrupted()
	}
	if b.err == nil {
		b.ticks = 1024
	}
	return b.err == nil
}

// Charge makes the walker's node-sets and long strings count in an account, until that is closed.
func (b *budget) Charge(account *memory.Account) {
	b.account, b.buffers, b.hashed = account, account.NewHold(), account.NewHold()
}

// push is append for a buffer that a compiled expression keeps.
func (b *budget) push(nodes []Node, n Node) []Node {
	if len(nodes) == cap(nodes) {
		nodes = b.grow(nodes, 1)
	}
	return append(nodes, n)
}

// grow makes room for more nodes. A refusal fails the walker, which stops at its next tick.
func (b *budget) grow(nodes []Node, more int) []Node {
	grown := slices.Grow(nodes, more)
	b.bufferBytes += (cap(grown) - cap(nodes)) * int(unsafe.Sizeof(Node{}))
	b.Fail(b.buffers.Cover(b.bufferBytes))
	return grown
}

// maxString is PostgreSQL's limit on one value.
const maxString = 1 << 30

// mayBuild charges for a string of some size and for the pieces that it is made of, or fails the walker.
func (b *budget) mayBuild(held *memory.Hold, size int) bool {
	if size > maxString {
		b.Fail(sqlerr.New(sqlerr.ProgramLimitExceeded, "an XPath string is larger than the limit of 1 GB"))
		return false
	}
	err := held.Cover(2 * size)
	b.Fail(err)
	return err == nil
}
