package arrays

import (
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

func errZeroStep() error { return builtin.ErrParameter("step size cannot equal zero") }

func seriesFunctions() []builtin.Function {
	return []builtin.Function{
		builtin.Set("generate_series(int4, int4) int4", integerSeries),
		builtin.Set("generate_series(int4, int4, int4) int4", integerSeries),
		builtin.Set("generate_series(int8, int8) int8", integerSeries),
		builtin.Set("generate_series(int8, int8, int8) int8", integerSeries),
		builtin.Set("generate_series(numeric, numeric) numeric", numericSeries),
		builtin.Set("generate_series(numeric, numeric, numeric) numeric", numericSeries),
		builtin.Set("generate_series(timestamp, timestamp, interval) timestamp", timestampSeries),
		builtin.Set("generate_series(timestamptz, timestamptz, interval) timestamptz stable", timestampSeries),
		builtin.Set("generate_subscripts(anyarray, int4) int4", subscriptSeries),
		builtin.Set("generate_subscripts(anyarray, int4, bool) int4", subscriptSeries),
		builtin.Set("unnest(anyarray) anyelement", func(_ *builtin.Call, args []value) (builtin.Rows, error) {
			return builtin.RowsOf(args[0].Array().Values), nil
		}),
	}
}

func countRows(next, last, step int64) builtin.Rows {
	overflowed := false
	return func() (value, bool, error) {
		if overflowed || step > 0 && next > last || step < 0 && next < last {
			return types.Null, false, nil
		}
		current := next
		next += step
		overflowed = (next > current) != (step > 0)
		return types.Int(current), true, nil
	}
}

func integerSeries(_ *builtin.Call, args []value) (builtin.Rows, error) {
	step := builtin.OptionalArg(args, 2, types.Int(1)).Int()
	if step == 0 {
		return nil, errZeroStep()
	}
	return countRows(args[0].Int(), args[1].Int(), step), nil
}

func subscriptSeries(_ *builtin.Call, args []value) (builtin.Rows, error) {
	dim, ok := dimension(args)
	if !ok {
		return builtin.RowsOf(nil), nil
	}
	first, last := int64(dim.Lower), int64(dim.Lower+dim.Length-1)
	if builtin.OptionalArg(args, 2, types.Null).Bool() {
		return countRows(last, first, -1), nil
	}
	return countRows(first, last, 1), nil
}

// stepRows yields from next until it passes last, in a direction of 1 or -1.
func stepRows(t *types.Type, next, last value, direction int, advance func(value) (value, error)) (builtin.Rows, error) {
	if direction == 0 {
		return nil, errZeroStep()
	}
	return func() (current value, ok bool, err error) {
		if t.Compare(next, last)*direction > 0 {
			return types.Null, false, nil
		}
		current = next
		next, err = advance(next)
		return current, err == nil, err
	}, nil
}

func numericSeries(_ *builtin.Call, args []value) (builtin.Rows, error) {
	for i, v := range args {
		if !v.Decimal().IsFinite() {
			return nil, builtin.ErrParameter("%s cannot be %s", [...]string{"start value", "stop value", "step size"}[i], v.Decimal().Abs())
		}
	}
	step := builtin.OptionalArg(args, 2, types.Decimal(decimal.FromInt(1))).Decimal()
	return stepRows(types.Numeric, args[0], args[1], step.Sign(), func(v value) (value, error) {
		return builtin.NumericResult(v.Decimal().Add(step), nil)
	})
}

func timestampSeries(c *builtin.Call, args []value) (builtin.Rows, error) {
	step, zone := args[2].Span(), c.ZoneOf(0)
	return stepRows(types.Timestamp, args[0], args[1], step.Cmp(calendar.Interval{}), func(v value) (value, error) {
		return builtin.IntResult(step.AddTo(v.Int(), zone))
	})
}
