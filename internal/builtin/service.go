package builtin

import (
	"sync/atomic"
)

// Service names something that functions need of the session that calls them. The package
// that has the functions declares T, and each session provides one.
type Service[T any] struct{ slot int }

// Services is what one session provides. A nil *Services provides nothing.
type Services struct{ bySlot []any }

var declaredServices atomic.Int32

// NewService declares a service. It belongs in a package's variable.
func NewService[T any]() Service[T] { return Service[T]{slot: int(declaredServices.Add(1)) - 1} }

// Provide adds the service to those of a session.
func (s Service[T]) Provide(to *Services, provider T) {
	for len(to.bySlot) <= s.slot {
		to.bySlot = append(to.bySlot, nil)
	}
	to.bySlot[s.slot] = &provider
}

// In returns the service's provider, or the zero T if there is none.
func (s Service[T]) In(services *Services) (provider T) {
	if services == nil || s.slot >= len(services.bySlot) || services.bySlot[s.slot] == nil {
		return provider
	}
	return *services.bySlot[s.slot].(*T)
}
