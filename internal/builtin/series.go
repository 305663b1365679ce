package builtin

import (
	"time"

	"xpg/internal/types"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

func errZeroStep() error { return errParameter("step size cannot equal zero") }

func seriesFunctions() []Function {
	return []Function{
		Set("generate_series(int4, int4) int4", integerSeries),
		Set("generate_series(int4, int4, int4) int4", integerSeries),
		Set("generate_series(int8, int8) int8", integerSeries),
		Set("generate_series(int8, int8, int8) int8", integerSeries),
		Set("generate_series(numeric, numeric) numeric", numericSeries),
		Set("generate_series(numeric, numeric, numeric) numeric", numericSeries),
		Set("generate_series(timestamp, timestamp, interval) timestamp", timestampSeries),
		Set("generate_series(timestamptz, timestamptz, interval) timestamptz stable", timestampSeries),
		Set("generate_subscripts(anyarray, int4) int4", subscriptSeries),
		Set("generate_subscripts(anyarray, int4, bool) int4", subscriptSeries),
		Set("unnest(anyarray) anyelement", func(_ *Call, args []value) (Rows, error) { return RowsOf(args[0].Array().Values), nil }),
	}
}

func countRows(next, last, step int64) Rows {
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

func integerSeries(_ *Call, args []value) (Rows, error) {
	step := optional(args, 2, types.Int(1)).Int()
	if step == 0 {
		return nil, errZeroStep()
	}
	return countRows(args[0].Int(), args[1].Int(), step), nil
}

func subscriptSeries(_ *Call, args []value) (Rows, error) {
	dim, ok := dimension(args)
	if !ok {
		return RowsOf(nil), nil
	}
	first, last := int64(dim.Lower), int64(dim.Lower+dim.Length-1)
	if optional(args, 2, types.Null).Bool() {
		return countRows(last, first, -1), nil
	}
	return countRows(first, last, 1), nil
}

// stepRows yields from next until it passes last, in a direction of 1 or -1.
func stepRows(t *types.Type, next, last value, direction int, advance func(value) (value, error)) (Rows, error) {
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

func numericSeries(_ *Call, args []value) (Rows, error) {
	for i, v := range args {
		if !v.Decimal().IsFinite() {
			return nil, errParameter("%s cannot be %s", [...]string{"start value", "stop value", "step size"}[i], v.Decimal().Abs())
		}
	}
	step := optional(args, 2, types.Decimal(decimal.FromInt(1))).Decimal()
	return stepRows(types.Numeric, args[0], args[1], step.Sign(), func(v value) (value, error) {
		return numericResult(v.Decimal().Add(step), nil)
	})
}

// zoneOf is the zone in which the call's argument is a time on the clock.
func (c *Call) zoneOf(argument int) *time.Location {
	if c.ArgTypes[argument] == types.Timestamptz {
		return c.Env.Zone
	}
	return time.UTC
}

func timestampSeries(c *Call, args []value) (Rows, error) {
	step, zone := args[2].Span(), c.zoneOf(0)
	return stepRows(types.Timestamp, args[0], args[1], step.Cmp(calendar.Interval{}), func(v value) (value, error) {
		return intResult(step.AddTo(v.Int(), zone))
	})
}
