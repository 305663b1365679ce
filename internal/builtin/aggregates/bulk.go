package aggregates

import (
	"cmp"
	"math"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

func (*counter) AddEach(_ *builtin.Call, states []builtin.Accumulator, _ []value) error {
	for _, state := range states {
		*state.(*counter)++
	}
	return nil
}

func (*smallSum) AddEach(_ *builtin.Call, states []builtin.Accumulator, args []value) error {
	for i, state := range states {
		s := state.(*smallSum)
		s.current = types.Int(s.current.Int() + args[i].Int())
	}
	return nil
}

// AddEach adds coefficients, for as long as a sum has its rows' scale and fits in a word.
func (*decimalSum) AddEach(c *builtin.Call, states []builtin.Accumulator, args []value) error {
	for i, state := range states {
		s := state.(*decimalSum)
		added, scale, isScaled := args[i].Scaled()
		before, isNarrow := s.sum.Narrow()
		sum := before + added
		if (isScaled || s.integers) && isNarrow && scale == s.sum.Scale() && (sum > before) == (added > 0) && sum != math.MinInt64 {
			s.sum, s.count, s.atScale = decimal.New(sum, scale), s.count+1, s.atScale+1
		} else if err := cmp.Or(s.Add(c, args[i:i+1]), c.Poll()); err != nil {
			return err
		}
	}
	return nil
}

func (*extreme) AddEach(c *builtin.Call, states []builtin.Accumulator, args []value) error {
	isInteger, isNumeric := builtin.IsInteger(c.Result) || c.Result == types.Date, c.Result == types.Numeric
	for i, state := range states {
		e := state.(*extreme)
		offered, best, isQuick := args[i].Int(), e.current.Int(), isInteger && !e.current.IsNull()
		if isNumeric {
			offered, best, _, isQuick = types.Aligned(args[i], e.current)
		}
		if !isQuick {
			if err := cmp.Or(e.Add(c, args[i:i+1]), c.Poll()); err != nil {
				return err
			}
		} else if offered == best || offered > best == (e.direction > 0) {
			e.current = args[i]
		}
	}
	return nil
}
