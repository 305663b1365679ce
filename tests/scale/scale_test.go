package scale

import (
	"context"
	"strings"
	"testing"
	"time"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

// The rows are enough for tables that are read ahead into, and for several levels of spilling.
const testRows = 60_000

func TestReportsAgreeWithPostgreSQL(t *testing.T) {
	document, rows := sales(testRows)
	theirs, ours := salesTable(t, reference.Start(t).Connect(t), rows), salesView(t, harness.Start(t).Connect(t), document)
	queries := []string{
		"SELECT count(a.id), count(b.id), sum(a.id - b.related) FROM sales a FULL JOIN sales b ON b.id = nullif(a.related, 7) AND a.store > 3",
		"SELECT count(*), sum(a.id - b.id) FROM sales a JOIN sales b USING (customer)",
		"SELECT count(*) FROM sales a WHERE NOT EXISTS (SELECT FROM sales b WHERE b.related = a.id)",
		"SELECT count(*), sum(related) FROM (SELECT DISTINCT related FROM sales) d",
		"SELECT count(*), sum(related) FROM (SELECT related FROM sales EXCEPT ALL SELECT id * 2 FROM sales) d",
		"SELECT count(*), sum(n * g), max(ids) FROM (SELECT count(*) n, grouping(customer) g, array_agg(id ORDER BY id) ids FROM sales GROUP BY ROLLUP (customer)) d",
		"SELECT id FROM sales ORDER BY nullif(store, 3) DESC, customer, id LIMIT 5 OFFSET 600",
	}
	for _, report := range reports {
		queries = append(queries, report.sql)
	}
	for _, sql := range queries {
		want := theirs.Run(sql)
		for _, memory := range []string{"64kB", "2MB", "256MB"} {
			ours.Run("SET work_mem = '" + memory + "'")
			ours.Want(sql, want)
		}
	}
}

func TestReportsSpillPastWorkMem(t *testing.T) {
	document, _ := sales(testRows)
	c := salesView(t, harness.Start(t).Connect(t), document)
	for _, report := range reports {
		want := c.Run("SET work_mem = '256MB'; " + report.sql)
		c.Want("SET work_mem = '256kB'; "+report.sql, want)
		spills := strings.Contains(c.Run("EXPLAIN ANALYZE "+report.sql), "Disk Usage")
		if needsLittle := report.name == "few_groups" || report.name == "top"; spills == needsLittle {
			t.Errorf("%s: spills is %t", report.name, spills)
		}
	}
}

// endless has queries that would run for minutes or more, each in another loop.
var endless = map[string]string{
	"series":            "SELECT count(*) FROM generate_series(1, 1e12::bigint)",
	"nested loop":       "SELECT count(*) FROM sales a, sales b, sales c WHERE a.id + b.id < c.id",
	"hash join":         "SELECT count(*) FROM sales a JOIN sales b USING (store) JOIN sales c USING (store)",
	"sort":              "SELECT a.id FROM sales a, sales b ORDER BY a.amount + b.amount OFFSET 1e12",
	"grouping":          "SELECT a.id, b.id FROM sales a, sales b GROUP BY 1, 2 OFFSET 1e12",
	"window":            "SELECT max(m) FROM (SELECT max(amount) OVER (ORDER BY id ROWS BETWEEN 1e5 PRECEDING AND 1e5 FOLLOWING EXCLUDE CURRENT ROW) m FROM sales) w",
	"recursion":         "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r",
	"ordered aggregate": "SELECT sum((SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY sin(i + id)) FROM generate_series(1, 1000000) i)) FROM sales",
	"path":              "SELECT xpath('count(//sale[following::sale[position() = @related + 0.5]])', doc) FROM documents",
	"like":              "SELECT count(*) FROM sales WHERE repeat('a', 200000) || id LIKE '%' || repeat('a_', 50000) || 'b%'",
	"regexp":            `SELECT count(*) FROM sales WHERE repeat('ab', 2000000) || id ~ '(a|b)*(ab|ba){50}c'`,
	"backtracking":      `SELECT count(*) FROM sales WHERE repeat('a', 9999) || id ~ '^(a*)(a*)(a*)\1\2\3\d+$'`,
	"regexp_replace":    `SELECT sum(length(regexp_replace(repeat('ab', 5000000) || id, 'a|b', 'x', 'g'))) FROM sales`,
	"big values":        "SELECT count(DISTINCT md5(repeat(customer, 500000))) FROM sales",
	"numeric":           "SELECT sum(length(factorial(20000 + id % 1000)::text)) FROM sales",
	"sleep":             "SELECT pg_sleep(1000)",
}

func TestTimeoutStopsAnyQuery(t *testing.T) {
	document, _ := sales(testRows)
	c := salesView(t, harness.Start(t).Connect(t), document)
	c.Run("SET statement_timeout = 30")
	for _, sql := range endless {
		c.WantError(sql, "57014")
	}
}

// BenchmarkCancel reports the longest wait from a cancel request to the query's error.
func BenchmarkCancel(b *testing.B) {
	document, _ := sales(testRows)
	c := salesView(b, harness.Start(b).Connect(b), document)
	for name, sql := range endless {
		b.Run(name, func(b *testing.B) {
			var longest, delay time.Duration
			for b.Loop() {
				delay += 130 * time.Millisecond
				asked := make(chan time.Time, 1)
				time.AfterFunc(delay, func() {
					asked <- time.Now()
					_ = c.PgConn().CancelRequest(context.Background()) // a failure shows as a query that goes on
				})
				if _, err := c.Try(sql); harness.Code(err) != "57014" {
					b.Fatalf("got error %v", err)
				}
				longest = max(longest, time.Since(<-asked))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(longest.Seconds()*1000, "longest-ms")
		})
	}
}
