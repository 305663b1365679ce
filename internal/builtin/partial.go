package builtin

import (
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

// Split is an aggregate in two stages: each of Partials runs over a share of a group's
// rows, with the aggregate's own arguments, and Final takes their results.
type Split struct {
	Partials []*Function
	// Types are those of the partial results.
	Types []*types.Type
	Final *Function
}

// Split divides an aggregate with a result type. ok is false if the order or the
// grouping of the rows could change its answer, as it does for a sum of floats.
func (f *Function) Split(result *types.Type) (_ Split, ok bool) {
	stage := func(start func(*Call) Accumulator) *Function { return &Function{Name: f.Name, Aggregate: start} }
	one := func(final *Function) (Split, bool) { return Split{[]*Function{f}, []*types.Type{result}, final}, true }
	switch f.Name {
	case "min", "max", "bool_and", "bool_or", "every", "bit_and", "bit_or", "bit_xor":
		return one(f)
	case "count":
		return one(stage(fresh(smallSum{running{types.Int(0)}})))
	case "sum":
		switch result {
		case types.Int8:
			return one(f)
		case types.Numeric:
			return one(stage(fresh(decimalSum{})))
		}
	case "avg":
		if result == types.Numeric {
			sum := stage(fresh(decimalSum{integers: f.Args[0] != types.Numeric}))
			return Split{[]*Function{sum, stage(fresh(counter(0)))}, []*types.Type{result, types.Int8}, stage(fresh(meanOfSums{}))}, true
		}
	}
	return Split{}, false
}

// meanOfSums is added sums with their counts.
type meanOfSums struct {
	sum   number
	count int64
}

func (m *meanOfSums) Add(_ *Call, args []value) error {
	m.sum, m.count = m.sum.Add(args[0].Decimal()), m.count+args[1].Int()
	return nil
}

func (m *meanOfSums) Result(*Call, []value) (value, error) {
	if m.count == 0 {
		return types.Null, nil
	}
	return numericResult(m.sum.Div(decimal.FromInt(m.count)))
}
