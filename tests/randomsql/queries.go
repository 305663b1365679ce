package randomsql

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Generator makes the same statements for the same seed.
type Generator struct {
	random *rand.Rand
	names  int
	// relations are the tables, and the WITH queries in scope.
	relations []relation
}

type relation struct {
	name    string
	columns scope
}

var tableColumns = scope{{"id", integer}, {"a", integer}, {"b", integer}, {"n", numeric}, {"t", text}, {"d", date}, {"s", timestamp}, {"f", boolean}}

// tableSizes include an empty table, and one big enough to be probed through its indexes.
var tableSizes = []int{9, 6, 12, 0, 45}

// New returns a generator.
func New(seed uint64) *Generator {
	g := &Generator{random: rand.New(rand.NewPCG(seed, 0))}
	for i := range tableSizes {
		g.relations = append(g.relations, relation{fmt.Sprint("r", i), tableColumns})
	}
	return g
}

// Tables returns the statements that make and fill the temporary tables that the queries read.
func (g *Generator) Tables() (statements []string) {
	for i, size := range tableSizes {
		name := g.relations[i].name
		statements = append(statements,
			"CREATE TEMP TABLE "+name+" (id int PRIMARY KEY, a int, b bigint, n numeric(8,2), t varchar(10), d date, s timestamp, f boolean)",
			"CREATE INDEX ON "+name+pick(g, " (a, b)", " (t)", " (b, d)"))
		for id := range size {
			row := []string{fmt.Sprint(id)}
			for _, c := range tableColumns[1:] {
				row = append(row, g.literal(c.kind))
			}
			statements = append(statements, "INSERT INTO "+name+" VALUES ("+strings.Join(row, ", ")+")")
		}
	}
	return statements
}

// Query returns the next query, and whether the order of its rows is fixed.
func (g *Generator) Query() (sql string, ordered bool) {
	const depth = 2
	g.names, g.relations = 0, g.relations[:len(tableSizes)]
	with := ""
	if g.chance(20) {
		name, kinds := g.name("w"), g.kinds()
		with = fmt.Sprintf("WITH %s AS %s(%s) ", name, pick(g, "", "", "MATERIALIZED ", "NOT MATERIALIZED "), g.query(kinds, nil, depth-1))
		shared := relation{name, outputs("", kinds)}
		g.relations = append(g.relations, shared, shared, shared)
	}
	kinds := g.kinds()
	if g.chance(50) {
		return with + g.selectBlock(kinds, nil, depth, false), false
	}
	return with + g.ordered("("+g.union(kinds, nil, depth)+")", kinds), true
}

func pick[T any](g *Generator, options ...T) T { return options[g.random.IntN(len(options))] }

func (g *Generator) chance(percent int) bool { return g.random.IntN(100) < percent }

func (g *Generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *Generator) kinds() []kind {
	kinds := []kind{integer}
	for range g.random.IntN(4) {
		kinds = append(kinds, pick(g, columnKinds...))
	}
	return kinds
}

func outputs(prefix string, kinds []kind) (columns scope) {
	for i, k := range kinds {
		columns = append(columns, column{fmt.Sprint(prefix, "c", i), k})
	}
	return columns
}

func (g *Generator) ordered(sql string, kinds []kind) string {
	terms := make([]string, len(kinds))
	for i, position := range g.random.Perm(len(kinds)) {
		terms[i] = fmt.Sprint(position+1, g.direction())
	}
	const withTies = " FETCH FIRST 2 ROWS WITH TIES"
	limit := pick(g, "", "", " LIMIT 3", " LIMIT 5 OFFSET 2", withTies)
	// PostgreSQL 15 can fail with 21000 on a plain min or max under WITH TIES, as in SELECT min(3) FROM t.
	if limit == withTies && strings.Contains(sql, "GROUP BY ()") {
		limit = ""
	}
	return sql + " ORDER BY " + strings.Join(terms, ", ") + limit
}

func (g *Generator) query(kinds []kind, outer scope, depth int) string {
	sql := g.union(kinds, outer, depth)
	if g.chance(15) {
		sql = g.ordered(sql, kinds)
	}
	return sql
}

func (g *Generator) union(kinds []kind, outer scope, depth int) string {
	sql := g.selectBlock(kinds, outer, depth, true)
	if g.chance(15) {
		sql += pick(g, " UNION ", " UNION ALL ", " UNION ALL ", " INTERSECT ", " INTERSECT ALL ", " EXCEPT ", " EXCEPT ALL ") + g.selectBlock(kinds, outer, depth-1, true)
	}
	return sql
}

// selectBlock makes a SELECT. With comparable, its equal values are written alike.
func (g *Generator) selectBlock(kinds []kind, outer scope, depth int, comparable bool) string {
	from, own := g.from(outer, depth)
	visible := slices.Concat(own, own, outer)
	clauses := " FROM " + from
	var conditions []string
	if len(outer) > 0 && g.chance(70) {
		conditions = append(conditions, g.equality(own, outer))
	}
	for range pick(g, 0, 0, 1, 1, 2) {
		conditions = append(conditions, g.condition(visible, depth))
	}
	if len(conditions) > 0 {
		clauses += " WHERE " + strings.Join(conditions, " AND ")
	}

	target := func(k kind) string {
		if depth > 0 && g.chance(10) {
			return g.scalarSubquery(k, visible, depth-1)
		}
		return g.expr(k, visible, pick(g, 0, 0, 1, 2, 3))
	}
	switch n := g.random.IntN(10); {
	case n < 3:
		var grouping string
		grouping, target = g.grouping(own)
		clauses += grouping
	case n < 5:
		target = func(k kind) string {
			if g.chance(60) {
				return g.window(k, own)
			}
			return g.expr(k, own, 1)
		}
		// Two windows could number rows that are alike in two ways.
		target = onlyFirstWindow(target, func(k kind) string { return g.expr(k, own, 1) })
	}
	distinct := pick(g, "", "", "", "", "DISTINCT ")
	targets := make([]string, len(kinds))
	for i, k := range slices.Backward(kinds) {
		if targets[i] = target(k); comparable || distinct != "" {
			targets[i] = normalized(targets[i], k)
		}
		targets[i] += fmt.Sprint(" AS c", i)
	}
	return "SELECT " + distinct + strings.Join(targets, ", ") + clauses
}

func onlyFirstWindow(windowed, plain func(kind) string) func(kind) string {
	used := false
	return func(k kind) string {
		if used {
			return plain(k)
		}
		sql := windowed(k)
		used = strings.Contains(sql, " OVER ")
		return sql
	}
}

// grouping returns the GROUP BY and HAVING clauses, and the maker of the targets.
func (g *Generator) grouping(own scope) (string, func(kind) string) {
	var keys scope
	for range g.random.IntN(3) {
		key := pick(g, own...)
		if key.kind == integer && g.chance(30) {
			key.sql = "(" + key.sql + " % 3)"
		}
		keys = append(keys, key)
	}
	clauses := " GROUP BY ()"
	if len(keys) > 0 {
		clauses = " GROUP BY " + fmt.Sprintf(pick(g, "%s", "%s", "%s", "ROLLUP (%s)", "CUBE (%s)", "GROUPING SETS (%s)"), keys.list())
	}
	withAggregate := func(k kind) scope { return append(slices.Clone(keys), column{g.aggregate(k, own, true), k}) }
	if g.chance(30) {
		clauses += " HAVING " + g.expr(boolean, withAggregate(integer), 1)
	}
	return clauses, func(k kind) string {
		if k == integer && len(keys) > 0 && g.chance(10) {
			return "grouping(" + keys.list() + ")"
		}
		return g.expr(k, withAggregate(k), pick(g, 0, 0, 0, 1))
	}
}

func (g *Generator) scalarSubquery(k kind, outer scope, depth int) string {
	return "(" + g.union([]kind{k}, outer, depth) + " ORDER BY 1" + g.direction() + " LIMIT 1)"
}

func (g *Generator) equality(left, right scope) string {
	for {
		first := pick(g, left...)
		if matching := right.of(first.kind); len(matching) > 0 && first.kind != boolean {
			return first.sql + " = " + pick(g, matching...).sql
		}
	}
}

func (g *Generator) condition(s scope, depth int) string {
	if g.chance(15) {
		c := pick(g, s...)
		return c.sql + pick(g, " = ", " = ", " < ", " >= ") + g.literal(c.kind)
	}
	if depth <= 0 || g.chance(65) {
		return g.expr(boolean, s, 2)
	}
	outer, k := pick(g, s, s, nil), pick(g, columnKinds...)
	switch g.random.IntN(5) {
	case 0:
		return pick(g, "", "NOT ") + "EXISTS (" + g.query(g.kinds(), s, depth-1) + ")"
	case 1:
		return g.expr(k, s, 1) + pick(g, " IN (", " NOT IN (") + g.query([]kind{k}, outer, depth-1) + ")"
	case 2:
		return g.fill("({i}, {x})", k, s, 0) + pick(g, " IN (", " NOT IN (") + g.query([]kind{integer, k}, outer, depth-1) + ")"
	case 3:
		return g.expr(k, s, 1) + pick(g, " < ", " >= ", " <> ", " = ") + pick(g, "ANY (", "ALL (") + g.query([]kind{k}, outer, depth-1) + ")"
	}
	return g.expr(k, s, 1) + pick(g, " = ", " < ") + g.scalarSubquery(k, outer, depth-1)
}

func (g *Generator) from(outer scope, depth int) (string, scope) {
	sql, columns := g.fromItem(outer, depth)
	for range pick(g, 0, 0, 1, 1, min(depth, 2)) {
		join := pick(g, " JOIN ", " JOIN ", " LEFT JOIN ", " LEFT JOIN ", " RIGHT JOIN ", " FULL JOIN ")
		var right string
		var added scope
		switch {
		case depth > 0 && g.chance(15):
			join = pick(g, " JOIN LATERAL ", " LEFT JOIN LATERAL ")
			right, added = g.derivedTable(slices.Concat(columns, outer), depth-1)
		case depth > 0 && g.chance(10):
			if right, added = g.from(nil, 0); strings.Contains(right, " JOIN ") {
				right = "(" + right + ")"
			}
		default:
			right, added = g.fromItem(outer, depth)
		}
		both := slices.Concat(columns, added)
		on := g.equality(columns, added)
		if join != " FULL JOIN " && g.chance(15) {
			on = g.expr(boolean, both, 1)
		} else if g.chance(30) {
			on += " AND " + g.condition(both, depth-1)
		}
		sql, columns = sql+join+right+" ON "+on, both
	}
	return sql, columns
}

func (g *Generator) fromItem(outer scope, depth int) (string, scope) {
	if depth > 0 && g.chance(25) {
		return g.derivedTable(pick(g, nil, outer), depth-1)
	}
	source, alias := pick(g, g.relations...), g.name("x")
	if g.chance(70) && source.name == "r3" {
		source = g.relations[0]
	}
	columns := slices.Clone(source.columns)
	for i := range columns {
		columns[i].sql = alias + "." + columns[i].sql
	}
	return source.name + " " + alias, columns
}

func (g *Generator) derivedTable(outer scope, depth int) (string, scope) {
	alias, kinds := g.name("q"), g.kinds()
	return "(" + g.query(kinds, outer, depth) + ") " + alias, outputs(alias+".", kinds)
}
