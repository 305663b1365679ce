package aggregates

import (
	"cmp"
	"math"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

func (*counter) AddEach(_ *builtin.Call, states []builtin.Accumulator, groups []int32, _ []value) error {
	for _, group := range groups {
		*states[group].(*counter)++
	}
	return nil
}

func (*smallSum) AddEach(_ *builtin.Call, states []builtin.Accumulator, groups []int32, args []value) error {
	for i, group := range groups {
		s := states[group].(*smallSum)
		s.current = types.Int(s.current.Int() + args[i].Int())
	}
	return nil
}

// AddEach adds coefficients, for as long as a sum has its rows' scale and fits in a word. It keeps
// that word in a register while the rows are of one group.
func (*decimalSum) AddEach(c *builtin.Call, states []builtin.Accumulator, groups []int32, args []value) error {
	args = args[:len(groups)]
	for i := 0; i < len(groups); {
		group, first := groups[i], i
		s := states[group].(*decimalSum)
		sum, isNarrow := s.sum.Narrow()
		for ownScale := s.sum.Scale(); isNarrow && i < len(groups) && groups[i] == group; i++ {
			added, scale, isScaled := args[i].Scaled()
			next := sum + added
			if !isScaled && !s.integers || scale != ownScale || (next > sum) != (added > 0) || next == math.MinInt64 {
				break
			}
			sum = next
		}
		if i > first {
			s.sum, s.count, s.atScale = decimal.New(sum, s.sum.Scale()), s.count+int64(i-first), s.atScale+int32(i-first)
			continue
		}
		if err := cmp.Or(s.Add(c, args[i:i+1]), c.Poll()); err != nil {
			return err
		}
		i++
	}
	return nil
}

func (*extreme) AddEach(c *builtin.Call, states []builtin.Accumulator, groups []int32, args []value) error {
	isInteger, isNumeric := builtin.IsInteger(c.Result) || c.Result == types.Date, c.Result == types.Numeric
	for i, group := range groups {
		e := states[group].(*extreme)
		offered, best, isQuick := args[i].Int(), e.current.Int(), isInteger && !e.current.IsNull()
		if isNumeric {
			_, scale, isScaled := args[i].Scaled()
			_, ownScale, isOwnScaled := e.current.Scaled()
			isQuick = isScaled && isOwnScaled && scale == ownScale
		}
		if isNumeric && !isQuick {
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
