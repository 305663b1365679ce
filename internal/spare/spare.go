// Package spare passes buffers on from one statement to the next. Fresh memory costs
// page faults and cache misses, often more than the work that fills it. A Pool may be shared.
package spare

import "sync"

// Pool is a typed sync.Pool. The zero Pool is empty.
type Pool[T any] struct{ pool sync.Pool }

// Get returns a value as its last user left it, or else a zero one.
func (p *Pool[T]) Get() *T {
	if used, ok := p.pool.Get().(*T); ok {
		return used
	}
	return new(T)
}

// Put takes a value, which may be nil, from its last user.
func (p *Pool[T]) Put(used *T) {
	if used != nil {
		p.pool.Put(used)
	}
}
