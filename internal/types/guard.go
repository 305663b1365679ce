package types

import (
	"context"
	"math/bits"
	"strings"

	"xpg/internal/memory"
	"xpg/internal/sqlerr"
)

// MaxValueBytes is PostgreSQL's limit on one value.
const MaxValueBytes = 1<<30 - 5

// LargeValue is the size from which a value is announced before it is built.
const LargeValue = 64 << 10

// CompiledBytes is about the most memory that a byte of a pattern, a template or a path compiles to.
const CompiledBytes = 256

// NewGuard returns a guard that charges an account.
func NewGuard(account *memory.Account) *Guard {
	return &Guard{account: account, building: account.NewHold()}
}

// Begin says what cancels the work from now on.
func (g *Guard) Begin(ctx context.Context) { g.ctx.Store(&ctx) }

func (e *Env) guard() *Guard {
	if e == nil {
		return nil
	}
	return e.Guard
}

// Fork returns a copy for a worker, which builds values of its own at the same time.
func (e *Env) Fork() *Env {
	g := e.guard()
	if g == nil {
		return e
	}
	forked := *e
	forked.Guard = NewGuard(g.account)
	forked.Guard.ctx.Store(g.ctx.Load())
	return &forked
}

// Account returns the session's account, or nil.
func (e *Env) Account() *memory.Account {
	if g := e.guard(); g != nil {
		return g.account
	}
	return nil
}

// NoteParsed adds a tree that is parsed in memory to ParsedBytes.
func (e *Env) NoteParsed(bytes int) {
	if g := e.guard(); g != nil {
		g.parsed.Add(int64(bytes))
	}
}

// ParsedBytes is the size of all the trees parsed so far. A node's Footprint leaves
// out the tree that it keeps alive, so whoever collects values watches this grow.
func (e *Env) ParsedBytes() int {
	if g := e.guard(); g != nil {
		return int(g.parsed.Load())
	}
	return 0
}

// ErrValueTooLarge refuses a value past MaxValueBytes.
func ErrValueTooLarge() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "value is larger than the limit of 1 GB")
}

// Reserve announces a value of so many bytes.
func (e *Env) Reserve(size int) error {
	if size > MaxValueBytes {
		return ErrValueTooLarge()
	}
	return e.ReserveWork(size)
}

// ReserveWork announces how much memory making a value will take in all.
func (e *Env) ReserveWork(size int) error {
	if size < LargeValue {
		return nil
	}
	return e.guard().reserve(size)
}

func (g *Guard) reserve(size int) error {
	if err := g.interrupted(); err != nil || g == nil {
		return err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.isBuilding.Store(true)
	return g.building.Cover(size)
}

// Interrupted returns the cause of the work's cancellation, or nil.
func (e *Env) Interrupted() error { return e.guard().interrupted() }

func (g *Guard) interrupted() error {
	if g == nil {
		return nil
	}
	if ctx := g.ctx.Load(); ctx != nil && (*ctx).Err() != nil {
		return context.Cause(*ctx)
	}
	return nil
}

// Settle ends the charge for what was announced: the value is garbage, or its keeper charges for it.
func (e *Env) Settle() {
	if g := e.guard(); g != nil && g.isBuilding.Load() {
		g.settle()
	}
}

func (g *Guard) settle() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.building.Release()
	g.isBuilding.Store(false)
}

// Extend announces that the value in dst will grow by so many bytes, and makes room if it is large.
func (e *Env) Extend(dst []byte, more int) ([]byte, error) {
	if len(dst)+more > MaxValueBytes {
		return nil, ErrValueTooLarge()
	}
	return e.Grow(dst, more)
}

// Grow is Extend for a buffer that may hold several values.
func (e *Env) Grow(dst []byte, more int) ([]byte, error) {
	if len(dst)+more < LargeValue {
		return dst, nil
	}
	return e.guard().grow(dst, len(dst)+more)
}

func (g *Guard) grow(dst []byte, needed int) ([]byte, error) {
	if needed <= cap(dst) {
		return dst, g.interrupted()
	}
	// Doubling leaves less garbage than append does, and powers of two end at the limit.
	size := 1 << bits.Len(uint(needed-1))
	if needed > 2*cap(dst) {
		size = needed + LargeValue
	} else if needed > MaxValueBytes {
		size = needed + needed/4
	}
	if err := g.reserve(size); err != nil {
		return nil, err
	}
	return append(make([]byte, 0, size), dst...), nil
}

// Append is Extend and then append.
func (e *Env) Append(dst []byte, text string) ([]byte, error) {
	dst, err := e.Extend(dst, len(text))
	if err != nil {
		return nil, err
	}
	return append(dst, text...), nil
}

// Concat joins texts into a value.
func (e *Env) Concat(texts ...string) (Value, error) {
	size := 0
	for _, text := range texts {
		size += len(text)
	}
	if err := e.Reserve(size); err != nil {
		return Null, err
	}
	return Text(strings.Join(texts, "")), nil
}
