package aggregates

import "xpg/internal/builtin"

// windowFunctions has signatures alone: they read a partition, which only the executor has.
func windowFunctions() []builtin.Function {
	var functions []builtin.Function
	for _, signature := range []string{
		"row_number() int8", "rank() int8", "dense_rank() int8", "percent_rank() float8", "cume_dist() float8", "ntile(int4) int4",
		"lag(anyelement) anyelement", "lag(anyelement, int4) anyelement", "lag(anycompatible, int4, anycompatible) anycompatible",
		"lead(anyelement) anyelement", "lead(anyelement, int4) anyelement", "lead(anycompatible, int4, anycompatible) anycompatible",
		"first_value(anyelement) anyelement", "last_value(anyelement) anyelement", "nth_value(anyelement, int4) anyelement",
	} {
		function := builtin.Declare(signature)
		function.Window = true
		functions = append(functions, function)
	}
	return functions
}
