package operators_test

import (
	"slices"
	"strings"
	"testing"

	"xpg/exec/execution"
	"xpg/exec/operators"
)

func run(t *testing.T, sql string) ([]string, error) {
	t.Helper()
	return rowsOf(planOf(t, sql), &operators.Context{Context: execution.Context{Env: environment.Types, WorkMem: 1 << 30}})
}

// A volatile call makes every batch one row, so each query is its own oracle, for its rows' order and its error too.
func TestTheSizeOfBatchesChangesNothing(t *testing.T) {
	const (
		l    = " (SELECT i, nullif(i % 700, 5) AS k, repeat('x', CASE WHEN i % 97 = 0 THEN 70000 ELSE i % 9 END) AS s FROM generate_series(1, 2500) i) l "
		r    = " (SELECT j, nullif(j % 900, 7) + 300 AS k FROM generate_series(1, 2200) j) r "
		fail = " 1 / (i - 1500) "
	)
	for _, sql := range []string{
		"SELECT i, length(s || i), CASE WHEN k < 9 THEN upper(s) WHEN k < 99 THEN s || 'y' END > s, coalesce(k, 1 / (i % 700)) FROM" + l,
		"SELECT i FROM" + l + "WHERE (k > 600 OR lower(s) > 'xxx' OR 9 / k = 0 AND false) AND upper(s) <> 'X' AND k <> 0",
		"SELECT i, CASE WHEN k > 50 THEN" + fail + "ELSE 1 / (i - 2105) END FROM" + l,
		"SELECT i FROM" + l + "WHERE i % 2 = 0 AND" + fail + "< 1",
		"SELECT" + fail + "FROM" + l + "OFFSET 1200 LIMIT 299",
		"SELECT i, j FROM" + l + "JOIN" + r + "USING (k)",
		"SELECT i, j FROM" + l + "FULL JOIN" + r + "ON l.k = r.k AND (i + j) % 7 = 0",
		"SELECT i, j FROM" + l + "LEFT JOIN" + r + "ON l.k = r.k AND j / (i - 1800) < 0",
		"SELECT i FROM" + l + "WHERE EXISTS (SELECT FROM" + r + "WHERE r.k = l.k AND j > i)",
		"SELECT i FROM" + l + "WHERE NOT EXISTS (SELECT FROM" + r + "WHERE r.k = l.k AND j / (1800 - i) > 0)",
		"SELECT i, g FROM" + l + "LEFT JOIN generate_series(1, CASE WHEN i % 500 = 0 THEN 3000 ELSE i % 3 END) g ON g % 50 <> 1",
		"SELECT i, j FROM" + l + "JOIN" + r + "ON j > i + 2150",
		"SELECT i, (SELECT max(j) FROM" + r + "WHERE r.k = l.k), k IN (SELECT k FROM" + r + ") FROM" + l,
		"SELECT i, i % 300 < ANY (SELECT k / 100 + g FROM generate_series(1, 200) g) FROM" + l,
		"SELECT k, count(*), sum(i) FILTER (WHERE i > 9), max(length(s)), array_agg(i ORDER BY -i), count(DISTINCT s) FROM" + l + "GROUP BY k",
		"SELECT k, i % 2, sum(i) FROM" + l + "GROUP BY CUBE (1, 2) ORDER BY 1, 2, 3",
		"SELECT DISTINCT k, length(s) FROM" + l,
		"SELECT i, rank() OVER w, lag(i) OVER w FROM" + l + "WINDOW w AS (PARTITION BY i / 1100 ORDER BY k)",
		"SELECT i FROM" + l + "ORDER BY i / 1200 FETCH FIRST 1300 ROWS WITH TIES",
		"WITH w AS MATERIALIZED (SELECT i, k FROM" + l + ") SELECT a.i, b.i FROM w a JOIN w b ON a.i = b.k",
		"WITH RECURSIVE w(n) AS (SELECT i FROM" + l + "UNION SELECT n + 1500 FROM w WHERE n < 4000) TABLE w",
	} {
		got, gotErr := run(t, sql)
		want, wantErr := run(t, "SELECT * FROM ("+sql+") q WHERE clock_timestamp() IS NOT NULL")
		if len(want) == 0 || !slices.Equal(got, want) || (gotErr == nil) != (wantErr == nil) {
			t.Errorf("%s:\n%d rows and error %v in batches, but %d and %v one by one", sql, len(got), gotErr, len(want), wantErr)
		}
	}
}

func TestAnErrorComesAfterTheRowsBeforeIt(t *testing.T) {
	const query = "SELECT i + 0 / (i - 1500) FROM generate_series(1, 3000) i"
	rows, err := run(t, query)
	if len(rows) != 1499 || rows[1498] != "1499" || err == nil || !strings.Contains(err.Error(), "division by zero") {
		t.Errorf("got %d rows, and %v", len(rows), err)
	}
	rows, err = run(t, "SELECT count(*) FROM ("+query+" LIMIT 1499) q")
	if err != nil || !slices.Equal(rows, []string{"1499"}) {
		t.Errorf("under a limit, got %v, %v", rows, err)
	}
}

func TestRandomIsCalledForEachRowOfABatch(t *testing.T) {
	for _, value := range []string{
		"random() < 0.5",
		"random() < ANY (SELECT 0.5)",
		"(random() < 0.5) IN (SELECT true)",
		"xmlelement(name a, random() < 0.5)::text = '<a>true</a>'",
	} {
		rows, err := run(t, "SELECT count(DISTINCT v) FROM (SELECT i, "+value+" AS v FROM generate_series(1, 1000) i) q WHERE i > 900")
		if err != nil || !slices.Equal(rows, []string{"2"}) {
			t.Errorf("%s: got %v, %v", value, rows, err)
		}
	}
}
