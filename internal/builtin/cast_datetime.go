package builtin

import (
	"xpg/internal/types"
	"xpg/internal/types/calendar"
)

func dateToTimestamptz(v value, env *types.Env) (value, error) {
	local, err := calendar.Midnight(v.Int())
	if err != nil {
		return types.Null, err
	}
	return IntResult(calendar.FromLocal(local, env.Zone))
}

// TimeOfDay is NULL for an infinite timestamp.
func TimeOfDay(timestamp int64) value {
	if calendar.IsInfinite(timestamp) {
		return types.Null
	}
	_, clock := calendar.FloorDiv(timestamp, calendar.Day)
	return types.Int(clock)
}

func dateTimeCasts() []*Cast {
	cast := func(from, to *types.Type, context CastContext, convert conversion) *Cast {
		c := &Cast{From: from, To: to, Context: context, Convert: convert}
		if from == types.Timestamptz || to == types.Timestamptz || to == types.Timetz {
			c.Volatility = Stable
		}
		return c
	}
	return []*Cast{
		cast(types.Date, types.Timestamp, Implicit, func(v value, _ *types.Env) (value, error) {
			return IntResult(calendar.Midnight(v.Int()))
		}),
		cast(types.Date, types.Timestamptz, Implicit, dateToTimestamptz),
		cast(types.Timestamp, types.Timestamptz, Implicit, func(v value, env *types.Env) (value, error) {
			return IntResult(calendar.FromLocal(v.Int(), env.Zone))
		}),
		cast(types.Timestamp, types.Date, Assignment, func(v value, _ *types.Env) (value, error) {
			return types.Int(calendar.DateOfTimestamp(v.Int())), nil
		}),
		cast(types.Timestamp, types.Time, Assignment, func(v value, _ *types.Env) (value, error) { return TimeOfDay(v.Int()), nil }),
		cast(types.Timestamptz, types.Timestamp, Assignment, func(v value, env *types.Env) (value, error) {
			return types.Int(calendar.ToLocal(v.Int(), env.Zone)), nil
		}),
		cast(types.Timestamptz, types.Date, Assignment, func(v value, env *types.Env) (value, error) {
			return types.Int(calendar.DateOfTimestamp(calendar.ToLocal(v.Int(), env.Zone))), nil
		}),
		cast(types.Timestamptz, types.Time, Assignment, func(v value, env *types.Env) (value, error) {
			return TimeOfDay(calendar.ToLocal(v.Int(), env.Zone)), nil
		}),
		cast(types.Timestamptz, types.Timetz, Assignment, func(v value, env *types.Env) (value, error) {
			if calendar.IsInfinite(v.Int()) {
				return types.Null, nil
			}
			_, offset := calendar.ZoneAt(v.Int(), env.Zone)
			return types.ZonedTime(TimeOfDay(calendar.ToLocal(v.Int(), env.Zone)).Int(), offset), nil
		}),
		cast(types.Time, types.Timetz, Implicit, func(v value, env *types.Env) (value, error) {
			today := calendar.DateOfTimestamp(calendar.ToLocal(env.TransactionStart, env.Zone))
			return types.ZonedTime(v.Int(), calendar.LocalOffset(today*calendar.Day+v.Int(), env.Zone)), nil
		}),
		cast(types.Timetz, types.Time, Assignment, func(v value, _ *types.Env) (value, error) {
			clock, _ := v.ZonedTime()
			return types.Int(clock), nil
		}),
		cast(types.Time, types.Interval, Implicit, func(v value, _ *types.Env) (value, error) {
			return types.Span(calendar.Interval{Micros: v.Int()}), nil
		}),
		cast(types.Interval, types.Time, Assignment, func(v value, _ *types.Env) (value, error) {
			return TimeOfDay(v.Span().Micros % calendar.Day), nil
		}),
	}
}
