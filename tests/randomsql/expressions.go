package randomsql

import (
	"fmt"
	"regexp"
	"strings"
)

// kind is a type; its letter stands for an expression of that type in a template.
type kind byte

const (
	integer   kind = 'i'
	numeric   kind = 'n'
	text      kind = 't'
	date      kind = 'd'
	boolean   kind = 'b'
	timestamp kind = 's'
	interval  kind = 'v'
)

// columnKinds leaves out intervals, of which equal ones may be written differently.
var columnKinds = []kind{integer, integer, integer, numeric, numeric, text, text, date, boolean, timestamp}

// The templates cannot fail: which error a query raises depends on its plan.
var templates = map[kind][]string{
	integer: {
		"({i} + {i})", "({i} - {i})", "(({i} % 50) * ({i} % 7))", "({i} / nullif({i}, 0))", "({i} % nullif({i}, 0))", "abs({i})", "(- {i})",
		"length({t})", "({d} - {d})", "({n} % 1000)::int", "extract(month FROM {d})::int", "position({t} IN {t})", "{b}::int",
		"(ARRAY[{i}, {i}, {i}])[({i} % 4)::int]",
	},
	numeric: {
		"({n} + {n})", "({n} - {i})", "({n} * {n})", "({n} / nullif({n}, 0))", "({i} / nullif({n}, 0))", "({n} % nullif({n}, 0))",
		"round({n}, 1)", "trunc({n})", "ceil({n})", "abs({n})", "{i}::numeric", "extract(epoch FROM {v})", "extract(doy FROM {s})",
	},
	text: {
		"({t} || {t})", "upper({t})", "substr({t}, 2, 2)", "left({t}, ({i} % 4)::int)", "{i}::text", "{d}::text", "concat({t}, {i})",
		"replace({t}, 'a', 'xy')", "to_char({d}, 'YYYY-Q')", "btrim({t}, 'a')",
	},
	date:      {"({d} + ({i} % 400)::int)", "({d} - ({i} % 40)::int)", "{s}::date", "date_trunc('month', {s})::date"},
	timestamp: {"({s} + {v})", "({d} - {v})", "{d}::timestamp", "date_trunc('week', {s})", "date_trunc('hour', {s})"},
	interval:  {"({s} - {s})", "age({s}, {s})", "(interval '1 mon 2 days 03:00' * ({i} % 20))", "(interval '7 hours' * ({i} % 100) / 4)"},
	boolean: {
		"({b} AND {b})", "({b} OR {b})", "(NOT {b})", "({b} IS NOT TRUE)", "({t} LIKE '%a%')", "({i} IN (1, 2, {i}))", "({i} NOT IN (0, 3))",
		"({i} < {n})", "({d} <= {s})", "(({i}, {t}) < ({i}, {t}))", "(({i}, {i}) = ({i}, {i}))", "({i} = ANY (ARRAY[{i}, 2]))",
		"({i} = {i})", "({i} > {i})", "({i} IN (1, 2, 3, 5, 7, 8, 9, 11, 12, NULL))",
	},
}

// In these, x is the kind asked for; in the comparisons, any one kind.
var (
	choices = []string{
		"coalesce({x}, {x})", "CASE WHEN {b} THEN {x} ELSE {x} END", "CASE {i} WHEN 1 THEN {x} WHEN 2 THEN {x} END", "nullif({x}, {x})",
	}
	comparisons = []string{
		"({x} = {x})", "({x} <> {x})", "({x} < {x})", "({x} >= {x})", "({x} IS NULL)", "({x} IS NOT NULL)",
		"({x} IS DISTINCT FROM {x})", "({x} BETWEEN {x} AND {x})", "(greatest({x}, {x}) > {x})",
	}
)

// In an aggregate, {k} is an argument whose equal values are written alike.
var aggregates = map[kind][]string{
	integer:   {"count(*)", "count({t})", "sum({i}::int)", "min({i})", "max({i})"},
	numeric:   {"sum({n})", "avg({n})", "avg({i})", "min({k})", "max({k})", "round(var_samp({n}), 6)"},
	text:      {"min({t})", "max({t})"},
	date:      {"min({d})", "max({d})"},
	timestamp: {"min({s})", "max({s})"},
	boolean:   {"bool_and({b})", "bool_or({b})"},
}

var placeholder = regexp.MustCompile(`\{[a-z]\}`)

// column is an expression that a query may use.
type column struct {
	sql  string
	kind kind
}

type scope []column

func (s scope) of(k kind) (matching scope) {
	for _, c := range s {
		if c.kind == k {
			matching = append(matching, c)
		}
	}
	return matching
}

func (s scope) list() string {
	parts := make([]string, len(s))
	for i, c := range s {
		parts[i] = c.sql
	}
	return strings.Join(parts, ", ")
}

func (g *Generator) literal(k kind) string {
	if g.chance(8) {
		return "NULL::" + typeNames[k]
	}
	switch k {
	case integer:
		return fmt.Sprintf("(%d)", g.random.IntN(10)-2)
	case numeric:
		return fmt.Sprintf("(%.2f)", float64(g.random.IntN(60)-15)/4)
	case text:
		return pick(g, "'a'", "'ab'", "'Ba'", "''", "'cab'", "'é'", "'b'") + "::text"
	case date:
		return fmt.Sprintf("(date '2024-01-29' + %d)", g.random.IntN(8)*11)
	case timestamp:
		return fmt.Sprintf("timestamp '2024-0%d-2%d 1%d:30'", 1+g.random.IntN(3), 7+g.random.IntN(3), g.random.IntN(2))
	case interval:
		return "interval " + pick(g, "'1 day'", "'1 mon'", "'-36 hours'", "'1 year 0.5 s'")
	}
	return pick(g, "true", "false")
}

var typeNames = map[kind]string{
	integer: "int", numeric: "numeric", text: "text", date: "date", boolean: "boolean", timestamp: "timestamp", interval: "interval",
}

func (g *Generator) fill(template string, x kind, s scope, depth int) string {
	return placeholder.ReplaceAllStringFunc(template, func(hole string) string {
		switch hole[1] {
		case 'x':
			return g.expr(x, s, depth)
		case 'k':
			return g.key(x, s, depth)
		}
		return g.expr(kind(hole[1]), s, depth)
	})
}

func (g *Generator) expr(k kind, s scope, depth int) string {
	switch {
	case depth <= 0 || k != boolean && g.chance(35):
		if columns := s.of(k); len(columns) > 0 && g.chance(80) {
			return pick(g, columns...).sql
		}
		return g.literal(k)
	case g.chance(12):
		return g.fill(pick(g, choices...), k, s, depth-1)
	case k == boolean && g.chance(50):
		return g.fill(pick(g, comparisons...), pick(g, columnKinds...), s, depth-1)
	}
	return g.fill(pick(g, templates[k]...), k, s, depth-1)
}

// key makes an expression to group or sort by. Of 1.0 and 1.00, either could be the one that is kept.
func (g *Generator) key(k kind, s scope, depth int) string {
	return normalized(g.expr(k, s, depth), k)
}

func normalized(sql string, k kind) string {
	if k == numeric {
		return "round(" + sql + ", 2)"
	}
	return sql
}

func (g *Generator) aggregate(k kind, s scope, grouped bool) string {
	call := g.fill(pick(g, aggregates[k]...), k, s, 1)
	switch {
	case grouped && g.chance(20) && k == integer:
		call = "count(DISTINCT " + g.expr(pick(g, columnKinds...), s, 1) + ")"
	case grouped && g.chance(30) && k == text:
		value := g.expr(text, s, 1)
		call = fmt.Sprintf("string_agg(%s%s, ',' ORDER BY %s%s)", pick(g, "", "DISTINCT "), value, value, g.direction())
	case grouped && g.chance(10):
		call = fmt.Sprintf("%s WITHIN GROUP (ORDER BY %s)", pick(g, "percentile_disc(0.4)", "mode()"), g.key(k, s, 1))
	}
	if !strings.HasPrefix(call, "round") && g.chance(20) {
		call += " FILTER (WHERE " + g.expr(boolean, s, 1) + ")"
	}
	return call
}

func (g *Generator) direction() string {
	return pick(g, "", "", " DESC", " NULLS FIRST", " DESC NULLS LAST")
}

// window makes a window call. What depends on the order of peers sorts by every column,
// so that peers are alike.
func (g *Generator) window(k kind, s scope) string {
	partition := ""
	if g.chance(60) {
		partition = "PARTITION BY " + pick(g, s...).sql
	}
	first := pick(g, s...)
	order := " ORDER BY " + first.sql + g.direction()
	total := order + ", " + s.list()
	call := g.aggregate(k, s, false)
	for strings.HasPrefix(call, "round") {
		call = g.aggregate(k, s, false)
	}
	var rest string
	switch n := g.random.IntN(9); {
	case n == 0 && k == integer:
		call, rest = pick(g, "rank()", "dense_rank()"), order
	case n == 1 && k == integer:
		call, rest = pick(g, "row_number()", "ntile(3)"), total
	case n == 2:
		call, rest = g.fill(pick(g, "lag({x})", "lead({x}, 2)", "lag({x}, 1, {x})"), k, s, 1), total
	case n == 3:
		call, rest = g.fill(pick(g, "first_value({x})", "last_value({x})", "nth_value({x}, 2)"), k, s, 1), total+g.frame("ROWS", "1", "3")
	case n == 4:
		rest = total + g.frame("ROWS", "0", "2")
	case n == 5:
		rest = order + g.frame("GROUPS", "1", "2")
	case n == 6 && (first.kind == integer || first.kind == numeric):
		rest = order + g.frame("RANGE", "1", "3")
	case n == 6 && (first.kind == date || first.kind == timestamp):
		rest = order + g.frame("RANGE", "interval '11 days'", "interval '1 mon'")
	case n == 7:
		rest = order
	}
	return call + " OVER (" + partition + rest + ")"
}

func (g *Generator) frame(unit, near, far string) string {
	bounds := []string{"UNBOUNDED PRECEDING", far + " PRECEDING", near + " PRECEDING", "CURRENT ROW", near + " FOLLOWING", far + " FOLLOWING", "UNBOUNDED FOLLOWING"}
	start := g.random.IntN(len(bounds) - 1)
	end := max(1, start+g.random.IntN(len(bounds)-start))
	return fmt.Sprintf(" %s BETWEEN %s AND %s%s", unit, bounds[start], bounds[end], pick(g, "", "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"))
}
