package aggregates

import (
	"math"
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
)

// How equal rows are counted in a rank.
const tiesCountOnce, tiesCountEach = true, false

func orderedSetAggregates() []builtin.Function {
	sortedBy := func(pick func(t *types.Type, sorted []value, fraction float64) (value, error)) func(*builtin.Call) builtin.Accumulator {
		return builtin.StartWith(sortedSet{pick: pick})
	}
	// A hypothetical row's rank follows from how many rows come before it and tie with it.
	hypothetical := func(rank func(before, ties, all int) value, distinct bool) func(*builtin.Call) builtin.Accumulator {
		return builtin.StartWith(hypotheticalSet{rank: rank, distinct: distinct})
	}
	rank := func(before, _, _ int) value { return builtin.IntValue(before + 1) }
	functions := []builtin.Function{
		builtin.Aggregate("percentile_cont(float8, float8) float8", sortedBy(interpolate)),
		builtin.Aggregate("percentile_cont(float8, interval) interval", sortedBy(interpolate)),
		builtin.Aggregate("percentile_cont(float8[], float8) float8[]", sortedBy(interpolate)),
		builtin.Aggregate("percentile_cont(float8[], interval) interval[]", sortedBy(interpolate)),
		builtin.Aggregate("percentile_disc(float8, anyelement) anyelement", sortedBy(nearestRank)),
		builtin.Aggregate("percentile_disc(float8[], anyelement) anyarray", sortedBy(nearestRank)),
		builtin.Aggregate("mode(anyelement) anyelement", sortedBy(commonest)),
		builtin.Aggregate("rank(variadic any) int8 nulls", hypothetical(rank, tiesCountEach)),
		builtin.Aggregate("dense_rank(variadic any) int8 nulls", hypothetical(rank, tiesCountOnce)),
		builtin.Aggregate("percent_rank(variadic any) float8 nulls", hypothetical(func(before, _, all int) value {
			return types.Float(float64(before) / float64(max(all, 1)))
		}, tiesCountEach)),
		builtin.Aggregate("cume_dist(variadic any) float8 nulls", hypothetical(func(before, ties, all int) value {
			return types.Float(float64(before+ties+1) / float64(all+1))
		}, tiesCountEach)),
	}
	for i := range functions {
		functions[i].OrderedSet = true
	}
	return functions
}

// compareInOrder compares two rows of a WITHIN GROUP clause's expressions.
func compareInOrder(c *builtin.Call, a, b []value) int {
	keyTypes := c.ArgTypes[len(c.ArgTypes)-len(a):]
	for i, ordering := range c.Order {
		var order int
		reversed := ordering.Descending
		if a[i].IsNull() || b[i].IsNull() {
			order, reversed = builtin.CountNulls(a[i:i+1])-builtin.CountNulls(b[i:i+1]), ordering.NullsFirst
		} else {
			order = keyTypes[i].Compare(a[i], b[i])
		}
		if reversed {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

type sortedSet struct {
	elements types.ArrayBuilder
	pick     func(t *types.Type, sorted []value, fraction float64) (value, error)
}

func (s *sortedSet) Add(c *builtin.Call, args []value) error {
	return collect(c, &s.elements, args[0])
}

func (s *sortedSet) Result(c *builtin.Call, direct []value) (value, error) {
	t, values := c.ArgTypes[len(c.ArgTypes)-1], s.elements.Values()
	if err := sortValues(c, t, values); err != nil {
		return types.Null, err
	}
	at := func(fraction value) (value, error) {
		if f := fraction.Float(); f < 0 || f > 1 || math.IsNaN(f) {
			return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", f)
		}
		if len(values) == 0 || fraction.IsNull() {
			return types.Null, nil
		}
		return s.pick(t, values, fraction.Float())
	}
	fractions := builtin.OptionalArg(direct, 0, types.Float(0))
	if fractions.Array() == nil {
		return at(fractions)
	}
	if len(values) == 0 {
		return types.Null, nil
	}
	return fractions.Array().Map(t.Uncollated(), at)
}

// sortValues sorts in the order of the WITHIN GROUP clause.
func sortValues(c *builtin.Call, t *types.Type, values []value) error {
	if c.Order[0].Descending {
		return builtin.SortPolling(c, values, func(a, b value) int { return t.Compare(b, a) })
	}
	return builtin.SortPolling(c, values, t.Compare)
}

func interpolate(t *types.Type, sorted []value, fraction float64) (value, error) {
	index, between := math.Modf(fraction * float64(len(sorted)-1))
	low := sorted[int(index)]
	if between == 0 {
		return low, nil
	}
	high := sorted[int(index)+1]
	if t == types.Float8 {
		return types.Float(low.Float() + float64(between*(high.Float()-low.Float()))), nil
	}
	var step calendar.Interval
	gap, err := high.Span().Sub(low.Span())
	if err == nil {
		step, err = gap.Scale(func(f float64) float64 { return f * between })
	}
	if err != nil {
		return types.Null, err
	}
	return builtin.IntervalResult(low.Span().Add(step))
}

func nearestRank(_ *types.Type, sorted []value, fraction float64) (value, error) {
	return sorted[max(int(math.Ceil(fraction*float64(len(sorted))))-1, 0)], nil
}

func commonest(t *types.Type, sorted []value, _ float64) (value, error) {
	best, bestLength, start := 0, 0, 0
	for i, v := range sorted {
		if t.Compare(v, sorted[start]) != 0 {
			start = i
		}
		if length := i - start + 1; length > bestLength {
			best, bestLength = start, length
		}
	}
	return sorted[best], nil
}

type hypotheticalSet struct {
	rows     [][]value
	rank     func(before, ties, all int) value
	distinct bool
}

func (s *hypotheticalSet) Add(c *builtin.Call, args []value) error {
	const listed = 48 // a slice, in a list that is copied as it grows
	c.Retained += listed
	for _, arg := range args {
		c.Retained += arg.Footprint()
	}
	s.rows = append(s.rows, slices.Clone(args))
	return nil
}

func (s *hypotheticalSet) Result(c *builtin.Call, direct []value) (value, error) {
	if s.distinct {
		if err := builtin.SortPolling(c, s.rows, func(a, b []value) int { return compareInOrder(c, a, b) }); err != nil {
			return types.Null, err
		}
		s.rows = slices.CompactFunc(s.rows, func(a, b []value) bool { return compareInOrder(c, a, b) == 0 })
	}
	before, ties := 0, 0
	for _, row := range s.rows {
		if order := compareInOrder(c, row, direct); order < 0 {
			before++
		} else if order == 0 {
			ties++
		}
	}
	return s.rank(before, ties, len(s.rows)), nil
}
