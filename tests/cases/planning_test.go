package cases

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"xpg/tests/harness"
)

// nested puts core in the place of the @ in shell, and that again, depth times.
func nested(shell, core string, depth int) string {
	before, after, _ := strings.Cut(shell, "@")
	return strings.Repeat(before, depth) + core + strings.Repeat(after, depth)
}

// series joins count copies of an item, in each of which # is its number from 1, and ^ the one before.
func series(item, separator string, count int) string {
	items := make([]string, count)
	for i := range items {
		items[i] = strings.NewReplacer("#", fmt.Sprint(i+1), "^", fmt.Sprint(i)).Replace(item)
	}
	return strings.Join(items, separator)
}

func connectToOneRow(t *testing.T) *harness.Conn {
	c := harness.Start(t).Connect(t)
	// The timeout only catches a hang.
	c.Run("CREATE TABLE t (x numeric); INSERT INTO t VALUES (1); SET statement_timeout = '60s'")
	return c
}

func TestNestingDoesNotMultiplyPlanning(t *testing.T) {
	c := connectToOneRow(t)
	for _, shell := range []string{
		"(@ BETWEEN false AND true)", "(true BETWEEN SYMMETRIC @ AND true)", "((SELECT @) NOT BETWEEN false AND false)",
		"((@, 1) BETWEEN (false, 0) AND (true, 2))", "(@ IN (x = 1, x = 2))", "((@, 1) IN ((true, 1), (false, 2)))",
		"((@, 1) < (true, 2))", "CASE @ WHEN false THEN false WHEN true THEN true END", "nullif(@, false)",
		"(ROW(@) IS DISTINCT FROM NULL)", "(@ IN (SELECT true))", "(SELECT bool_or(@) FROM t)",
		"(SELECT count(*) OVER w = sum(1) OVER w WINDOW w AS (ORDER BY @))", "(ROW((ROW(@, 1)).*)).f1",
	} {
		c.Want("SELECT "+nested(shell, "(x = 1)", 60)+" FROM t", "t")
	}
	const doubled = "1099511627776"
	for _, shell := range []string{
		"(SELECT x + x x FROM @) t", "(SELECT x + x x FROM @ GROUP BY 1) t", "(SELECT x + x x FROM @ UNION ALL SELECT 0) t",
	} {
		c.Want("SELECT x FROM "+nested(shell, "t", 40)+" WHERE x > 0", doubled)
	}
	c.Want("SELECT x FROM "+nested("(SELECT x + x x FROM @) t", "t", 40)+" WHERE x > 0 FOR UPDATE", doubled)
	c.Want("WITH a0 AS (TABLE t), "+series("a# AS NOT MATERIALIZED (SELECT a.x + b.x x FROM a^ a, a^ b)", ", ", 40)+" TABLE a40", doubled)
	c.Want("SELECT count(*) FROM t t0, "+series("t t#", ", ", 40)+" WHERE t40.x = 1 AND "+series("t^.x = t#.x AND t^.x = t#.x", " AND ", 40), "1")
	c.Want("SELECT count(*) FROM t t0, "+series("t t#", ", ", 300)+" WHERE "+series("t^.x = t#.x", " AND ", 300), "1")
}

func TestVeryLongPaths(t *testing.T) {
	c := connectToOneRow(t)
	c.Run("CREATE TABLE d AS SELECT (repeat('<a>0123456789', 4000) || repeat('</a>', 4000))::xml doc")
	for path, want := range map[string]string{
		strings.Repeat("/a", 3000):                      "1",
		strings.Repeat("/a", 4001):                      "0",
		"/" + strings.Repeat("/a", 128) + "[1]":         "3873",
		"/" + strings.Repeat("/a", 129):                 "3872",
		strings.Repeat("//a", 3000) + "/b":              "0",
		"/a[" + strings.Repeat("a/", 3000) + "a]":       "1",
		"/a[not(" + strings.Repeat("a/", 19000) + "a)]": "1",
	} {
		c.Want("SELECT count(*) FROM d, xmltable('"+path+"' PASSING doc COLUMNS n FOR ORDINALITY)", want)
	}
}

func TestRolesThatShareTheirGroups(t *testing.T) {
	c := connectToOneRow(t)
	c.Run("CREATE ROLE a0; CREATE ROLE b0; " + series("CREATE ROLE a#; CREATE ROLE b#; GRANT a^, b^ TO a#, b#", "; ", 40))
	c.Run("SET ROLE a40")
	c.WantError("TABLE t", "42501")
}

func TestHugePlansAreRefused(t *testing.T) {
	c := connectToOneRow(t)
	c.Run("CREATE VIEW v0 AS TABLE t; " + series("CREATE VIEW v# AS SELECT a.x FROM v^ a, v^ b", "; ", 12))
	for _, sql := range []string{
		"SELECT FROM v12 a, v12 b",
		"SELECT FROM " + series("t t#", ", ", 5000),
		"SELECT FROM (SELECT FROM " + series("t t#", ", ", 3000) + ") q, " + series("t t#", ", ", 3000),
		"SELECT " + nested("coalesce(ROW((@).*))", "ROW(x, x)", 40) + " FROM t",
		"SELECT " + nested("(SELECT x FROM t WHERE x = @ FOR UPDATE)", "1", 40),
		"SELECT FROM t GROUP BY ROLLUP (" + series("x", ", ", 5000) + ")",
		"SELECT FROM t GROUP BY GROUPING SETS (" + series("CUBE ("+series("x + #", ", ", 12)+")", ", ", 100) + ")",
	} {
		c.WantError(sql, "54001")
	}
}

func TestPlanningStopsAtTheTimeout(t *testing.T) {
	c := connectToOneRow(t)
	c.Run("SET statement_timeout = '100ms'")
	joins := "SELECT FROM " + series("t t#", ", ", 4000) + " WHERE t1.x = ANY (ARRAY[" + series("t#.x", ", ", 4000) + "])"
	for _, sql := range []string{joins, "EXPLAIN " + joins, "PREPARE p AS " + joins, "VALUES " + series("(#)", ", ", 100_000)} {
		started := time.Now()
		c.WantError(sql, "57014")
		if elapsed := time.Since(started); elapsed > 10*time.Second {
			t.Errorf("%.20s... ran on for %v", sql, elapsed)
		}
	}
}
