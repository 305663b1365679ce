package aggregates

import (
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

func (n *counter) Remove([]value) bool {
	*n--
	return true
}

func (s *smallSum) Remove(args []value) bool {
	s.current = types.Int(s.current.Int() - args[0].Int())
	return true
}

func (s *decimalSum) Remove(args []value) bool {
	s.count--
	if s.integers {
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
