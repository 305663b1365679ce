package aggregates

import (
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

// Stages is an aggregate in two stages: each of Partials runs over a portion of a group's
// rows, with the aggregate's own arguments, and Final takes their results.
type Stages struct {
	Partials []*builtin.Function
	// Types are those of the partial results.
	Types []*types.Type
	Final *builtin.Function
}

// Split divides an aggregate with a result type. ok is false if the order or the
// grouping of the rows could change its answer, as it does for a sum of floats.
func Split(f *builtin.Function, result *types.Type) (_ Stages, ok bool) {
	stage := func(start func(*builtin.Call) builtin.Accumulator) *builtin.Function {
		return &builtin.Function{Name: f.Name, Aggregate: start}
	}
	one := func(final *builtin.Function) (Stages, bool) {
		return Stages{[]*builtin.Function{f}, []*types.Type{result}, final}, true
	}
	switch f.Name {
	case "min", "max", "bool_and", "bool_or", "every", "bit_and", "bit_or", "bit_xor":
		return one(f)
	case "count":
		return one(stage(builtin.StartWith(smallSum{running{types.Int(0)}})))
	case "sum":
		switch result {
		case types.Int8:
			return one(f)
		case types.Numeric:
			return one(stage(builtin.StartWith(decimalSum{})))
		}
	case "avg":
		if result == types.Numeric {
			sum := stage(builtin.StartWith(decimalSum{integers: f.Args[0] != types.Numeric}))
			return Stages{[]*builtin.Function{sum, stage(builtin.StartWith(counter(0)))}, []*types.Type{result, types.Int8}, stage(builtin.StartWith(meanOfSums{}))}, true
		}
	}
	return Stages{}, false
}

// meanOfSums is added sums with their counts.
type meanOfSums struct {
	sum   decimal.Number
	count int64
}

func (m *meanOfSums) Add(_ *builtin.Call, args []value) error {
	m.sum, m.count = m.sum.Add(args[0].Decimal()), m.count+args[1].Int()
	return nil
}

func (m *meanOfSums) Result(*builtin.Call, []value) (value, error) {
	if m.count == 0 {
		return types.Null, nil
	}
	return builtin.NumericResult(m.sum.Div(decimal.FromInt(m.count)))
}
