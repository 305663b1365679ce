package randomsql

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// Whatever an index is used for, the answer is that of a twin table which has none.
func TestIndexesChangeNoAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE plain AS SELECT i AS id, nullif(i * 7 % 23, 0) AS a, nullif(i % 5, 4)::int8 AS b,
			nullif(substr(md5(i::text), 1, i % 4) || substr('_%\é', 1 + i % 5, 1), '')::varchar AS s, nullif(i % 9, 3) / 2.0 AS n
			FROM generate_series(1, 900) i;
		CREATE TABLE indexed AS TABLE plain; ALTER TABLE indexed ADD PRIMARY KEY (id);
		CREATE INDEX ON indexed (a); CREATE INDEX ON indexed (b DESC, a); CREATE INDEX ON indexed (s); CREATE INDEX ON indexed ((a % 4), id);
		CREATE INDEX ON indexed (n) WHERE a > 10; CREATE INDEX ON indexed (upper(s)) WHERE s IS NOT NULL;
		CREATE INDEX ON indexed (b, n) WHERE a IN (1, 2, 3) OR n >= 2; BEGIN`)
	number := func() string { return fmt.Sprint(pick("0", "1", "2", "3", "9", "10", "11", "22")) }
	condition := func() string {
		switch random.IntN(7) {
		case 0:
			return pick("s", "upper(s)") + " LIKE '" + pick("", "a", "1", "C", `\_`, `\%`, `\\`, "é", "_") + pick("%", "%", "_", "") + "'"
		case 1:
			return pick("a", "b", "s", "s", "n") + pick(" IS NULL", " IS NOT NULL", " IS NOT NULL AND b = 1")
		case 2:
			return pick("a", "b") + " IN (" + number() + ", " + number() + ")"
		}
		return pick("a", "a", "b", "a % 4", "n") + pick(" = ", " = ", " < ", " <= ", " > ", " >= ") + number()
	}
	subject := func() string { return pick("a", "a", "b", "s", "n", "a % 4", "upper(s)", "id") }
	used := map[string]int{}
	for round := range 1500 {
		// The transaction's own changes lie over the committed entries.
		if round%50 == 0 {
			change := pick("DELETE FROM @ WHERE id % 41 = ", "UPDATE @ SET a = nullif(b, 1), s = s || 'x' WHERE id % 23 = ") + number()
			c.Run(strings.ReplaceAll(change, "@", "plain") + ";" + strings.ReplaceAll(change, "@", "indexed") + pick("", "; COMMIT; BEGIN"))
		}
		where := "true"
		for range random.IntN(3) {
			where += " AND " + condition()
		}
		query := fmt.Sprintf("SELECT min(%s), max(%s) FROM @ WHERE %s", subject(), subject(), where)
		if random.IntN(4) > 0 {
			var keys, order []string
			for range 1 + random.IntN(2) {
				keys = append(keys, subject())
				order = append(order, keys[len(keys)-1]+pick("", " DESC")+pick("", "", " NULLS FIRST", " NULLS LAST"))
			}
			query = fmt.Sprintf("SELECT %s FROM @ WHERE %s ORDER BY %s LIMIT %s OFFSET %s",
				strings.Join(keys, ", "), where, strings.Join(order, ", "), pick("0", "1", "5", "60", "NULL"), pick("0", "0", "3", "200"))
		}
		onIndexed := strings.ReplaceAll(query, "@", "indexed")
		if got, want := c.Run(onIndexed), c.Run(strings.ReplaceAll(query, "@", "plain")); got != want {
			t.Fatalf("%s\ngot:\n%s\nwant:\n%s", onIndexed, got, want)
		}
		plan := c.Run("EXPLAIN " + onIndexed)
		for _, use := range []string{"Backward", "Append", "prefix(", "indexed_n_idx", "indexed_upper_idx", "indexed_expr_id_idx"} {
			used[use] += strings.Count(plan, use)
		}
	}
	for use, count := range used {
		if count == 0 {
			t.Errorf("no plan had %q", use)
		}
	}
}
