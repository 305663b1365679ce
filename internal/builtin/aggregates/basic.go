package aggregates

import (
	"fmt"
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

func basicAggregates() []builtin.Function {
	functions := []builtin.Function{
		builtin.Aggregate("count() int8", builtin.StartWith(counter(0))),
		builtin.Aggregate("count(any) int8", builtin.StartWith(counter(0))),
		builtin.Aggregate("regr_count(float8, float8) int8", builtin.StartWith(counter(0))),
		builtin.Aggregate("sum(int2) int8", builtin.StartWith(smallSum{})),
		builtin.Aggregate("sum(int4) int8", builtin.StartWith(smallSum{})),
		builtin.Aggregate("sum(int8) numeric", builtin.StartWith(decimalSum{integers: true})),
		builtin.Aggregate("sum(numeric) numeric", builtin.StartWith(decimalSum{})),
		builtin.Aggregate("sum(float4) float4", builtin.StartWith(floatSum{})),
		builtin.Aggregate("sum(float8) float8", builtin.StartWith(floatSum{})),
		builtin.Aggregate("sum(interval) interval", builtin.StartWith(intervalSum{})),
		builtin.Aggregate("avg(numeric) numeric", builtin.StartWith(decimalSum{mean: true})),
		builtin.Aggregate("avg(float4) float8", builtin.StartWith(floatSum{mean: true})),
		builtin.Aggregate("avg(float8) float8", builtin.StartWith(floatSum{mean: true})),
		builtin.Aggregate("avg(interval) interval", builtin.StartWith(intervalSum{mean: true})),
		builtin.Aggregate("bool_and(bool) bool", builtin.StartWith(bitFold{combine: and})),
		builtin.Aggregate("every(bool) bool", builtin.StartWith(bitFold{combine: and})),
		builtin.Aggregate("bool_or(bool) bool", builtin.StartWith(bitFold{combine: or})),
		builtin.Aggregate("string_agg(text, text) text nulls", builtin.StartWith(joiner{})),
		builtin.Aggregate("string_agg(bytea, bytea) bytea nulls", builtin.StartWith(joiner{})),
		builtin.Aggregate("array_agg(anynonarray) anyarray nulls", builtin.StartWith(collector{})),
		builtin.Aggregate("array_agg(anyarray) anyarray nulls", builtin.StartWith(collector{})),
	}
	for _, t := range builtin.IntegerTypes {
		functions = append(functions,
			builtin.Aggregate(fmt.Sprintf("avg(%s) numeric", t.Name), builtin.StartWith(decimalSum{integers: true, mean: true})),
			builtin.Aggregate(fmt.Sprintf("bit_and(%s) %[1]s", t.Name), builtin.StartWith(bitFold{combine: and})),
			builtin.Aggregate(fmt.Sprintf("bit_or(%s) %[1]s", t.Name), builtin.StartWith(bitFold{combine: or})),
			builtin.Aggregate(fmt.Sprintf("bit_xor(%s) %[1]s", t.Name), builtin.StartWith(bitFold{combine: func(a, b int64) int64 { return a ^ b }})))
	}
	for _, name := range []string{
		"int2", "int4", "int8", "float4", "float8", "numeric", "text", "bpchar", "oid", "tid", "inet", "pg_lsn",
		"date", "time", "timetz", "timestamp", "timestamptz", "interval", "anyarray",
	} {
		functions = append(functions, builtin.ComparingElements(
			builtin.Aggregate(fmt.Sprintf("min(%s) %[1]s", name), builtin.StartWith(extreme{direction: -1})),
			builtin.Aggregate(fmt.Sprintf("max(%s) %[1]s", name), builtin.StartWith(extreme{direction: 1})))...)
	}
	return functions
}

func and(a, b int64) int64 { return a & b }

func or(a, b int64) int64 { return a | b }

type counter int64

func (n *counter) Add(*builtin.Call, []value) error {
	*n++
	return nil
}

func (n *counter) Result(*builtin.Call, []value) (value, error) {
	return types.Int(int64(*n)), nil
}

// running is the state of an aggregate that is its result so far.
type running struct{ current value }

func (r *running) Result(*builtin.Call, []value) (value, error) {
	return r.current, nil
}

type smallSum struct{ running }

func (s *smallSum) Add(_ *builtin.Call, args []value) error {
	s.current = types.Int(s.current.Int() + args[0].Int())
	return nil
}

type bitFold struct {
	running
	combine func(a, b int64) int64
}

func (f *bitFold) Add(_ *builtin.Call, args []value) error {
	if f.current.IsNull() {
		f.current = args[0]
	} else {
		f.current = types.Int(f.combine(f.current.Int(), args[0].Int()))
	}
	return nil
}

type extreme struct {
	running
	direction int
}

// Add lets the later of two equal values win, as PostgreSQL does for 1.0 and 1.00. Of two
// paddings of a character(n), it keeps the earlier.
func (e *extreme) Add(c *builtin.Call, args []value) error {
	if !e.current.IsNull() {
		order := c.Result.Compare(args[0], e.current) * e.direction
		if order < 0 || order == 0 && c.Result == types.Bpchar {
			return nil
		}
	}
	if c.Result.Size < 0 {
		c.Retained += args[0].Footprint() - e.current.Footprint()
	}
	e.current = args[0]
	return nil
}

type decimalSum struct {
	sum            decimal.Number
	count          int64
	integers, mean bool
	// atScale counts the rows that have the scale of sum.
	atScale int32
}

func (s *decimalSum) Add(c *builtin.Call, args []value) error {
	s.count++
	if s.integers {
		s.sum = s.sum.Add(decimal.FromInt(args[0].Int()))
		return nil
	}
	added := args[0].Decimal()
	if added.Scale() > s.sum.Scale() {
		s.atScale = 1
	} else if added.Scale() == s.sum.Scale() {
		s.atScale++
	}
	c.Retained -= s.sum.Footprint()
	s.sum = s.sum.Add(added)
	c.Retained += s.sum.Footprint()
	return nil
}

func (s *decimalSum) Result(*builtin.Call, []value) (value, error) {
	switch {
	case s.count == 0:
		return types.Null, nil
	case s.mean:
		return builtin.NumericResult(s.sum.Div(decimal.FromInt(s.count)))
	}
	return builtin.NumericResult(s.sum, nil)
}

type floatSum struct {
	sum   float64
	count int64
	mean  bool
}

func (s *floatSum) Add(c *builtin.Call, args []value) error {
	f := args[0].Float()
	if s.count == 0 && !s.mean {
		s.sum, s.count = f, 1 // adding to 0 would lose the sign of -0
		return nil
	}
	sum, err := builtin.CheckOverflow(builtin.NarrowFloat(c.Result, s.sum+f), builtin.IsInf(s.sum) || builtin.IsInf(f))
	s.sum, s.count = sum.Float(), s.count+1
	return err
}

func (s *floatSum) Result(*builtin.Call, []value) (value, error) {
	switch {
	case s.count == 0:
		return types.Null, nil
	case s.mean:
		return types.Float(s.sum / float64(s.count)), nil
	}
	return types.Float(s.sum), nil
}

type intervalSum struct {
	sum   calendar.Interval
	count int64
	mean  bool
}

func (s *intervalSum) Add(_ *builtin.Call, args []value) (err error) {
	s.sum, err = s.sum.Add(args[0].Span())
	s.count++
	return err
}

func (s *intervalSum) Result(*builtin.Call, []value) (value, error) {
	switch {
	case s.count == 0:
		return types.Null, nil
	case s.mean:
		return builtin.IntervalResult(s.sum.Scale(func(f float64) float64 { return f / float64(s.count) }))
	}
	return types.Span(s.sum), nil
}

// joiner only ever appends, so a result can share its bytes.
type joiner struct {
	joined  []byte
	started bool
}

func (j *joiner) Add(c *builtin.Call, args []value) error {
	if args[0].IsNull() {
		return nil
	}
	separator := ""
	if j.started {
		separator = args[1].Text()
	}
	joined, err := c.Env.Extend(j.joined, len(separator)+len(args[0].Text()))
	if err != nil {
		return err
	}
	joined = append(append(joined, separator...), args[0].Text()...)
	c.Retained += cap(joined) - cap(j.joined)
	j.joined, j.started = joined, true
	return nil
}

func (j *joiner) Result(*builtin.Call, []value) (value, error) {
	if !j.started {
		return types.Null, nil
	}
	return types.OwnedText(j.joined), nil
}

// collect adds an element to an aggregate's state.
func collect(c *builtin.Call, elements *types.ArrayBuilder, v value) error {
	before := elements.Footprint()
	err := elements.Add(v, c.Env)
	c.Retained += elements.Footprint() - before
	return err
}

type collector struct{ elements types.ArrayBuilder }

func (a *collector) Add(c *builtin.Call, args []value) error {
	switch array, values := args[0].Array(), a.elements.Values(); {
	case !c.ArgTypes[0].IsArray():
	case array == nil:
		return sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
	case len(values) > 0 && !slices.Equal(array.Dims, values[0].Array().Dims):
		return sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate arrays of different dimensionality")
	case len(array.Values) == 0:
		return sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate empty arrays")
	}
	return collect(c, &a.elements, args[0])
}

func (a *collector) Result(c *builtin.Call, _ []value) (value, error) {
	switch {
	case len(a.elements.Values()) == 0:
		return types.Null, nil
	case c.ArgTypes[0].IsArray():
		return types.NestArrays(c.Result.Elem, a.elements.Values(), c.Env)
	}
	return a.elements.Array(c.Result.Elem), nil
}
