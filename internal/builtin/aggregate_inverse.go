package builtin

import (
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

// Reversible is an Accumulator that can forget a row, so that a sliding window frame need not start over.
type Reversible interface {
	// Remove undoes the Add of args, which must not be the only row. If the result could differ
	// from that of the other rows alone, it reports false, and the accumulator must be dropped.
	Remove(args []types.Value) bool
}

func (n *counter) Remove([]value) bool {
	*n--
	return true
}

func (s *smallSum) Remove(args []value) bool {
	s.current = types.Int(s.current.Int() - args[0].Int())
	return true
}

func (s *decimalSum) Remove(args []value) bool {
	if s.count--; s.integers {
		s.sum = s.sum.Sub(decimal.FromInt(args[0].Int()))
		return true
	}
	// The sum has the largest scale among the rows, which must not go with this one.
	removed := args[0].Decimal()
	if removed.Scale() == s.sum.Scale() {
		s.atScale--
	}
	reversible := s.atScale > 0 && s.sum.IsFinite()
	s.sum = s.sum.Sub(removed)
	return reversible
}
