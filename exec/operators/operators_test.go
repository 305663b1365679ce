package operators_test

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"xpg/catalog"
	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/operators/explain"
	"xpg/exec/spill"
	"xpg/internal/builtin/standard"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/rewrite"
	"xpg/sqlxml/syntax"
)

var environment = &bind.Environment{
	Scope:     catalog.NewScope(catalog.New(), catalog.BootstrapRole, "test", nil, 0),
	Functions: standard.NewRegistry(), Types: types.NewEnv(),
}

func planOf(t testing.TB, sql string) *plan.Query {
	t.Helper()
	statements, err := syntax.Parse(sql)
	if err != nil {
		t.Fatal(err)
	}
	query, err := environment.BindQuery(statements[0], nil)
	if err == nil {
		err = rewrite.Apply(query, rewrite.Options{Env: environment.Types})
	}
	if err != nil {
		t.Fatal(err)
	}
	return query
}

func rowsOf(query *plan.Query, ctx *operators.Context) (rows []string, _ error) {
	run, err := operators.Start(query, ctx)
	if err != nil {
		return nil, err
	}
	defer run.Close()
	for {
		row, ok, err := run.Next()
		if !ok {
			return rows, err
		}
		fields := make([]string, len(row))
		for i, v := range row {
			if !v.IsNull() {
				if fields[i], err = query.Outputs[i].Column.Typ.Text(v, ctx.Env); err != nil {
					return nil, err
				}
			}
		}
		rows = append(rows, strings.Join(fields, "|"))
	}
}

func TestSpillingKeepsTheAnswer(t *testing.T) {
	const (
		left  = "(SELECT i, nullif(i % 1700, 5) AS k, md5(i::text) AS s, ARRAY[i] AS a FROM generate_series(1, 4000) i) l"
		right = "(SELECT j, nullif(j % 2300, 7) + 300 AS k, j / 3.0 AS n FROM generate_series(1, 3000) j) r"
	)
	for name, sql := range map[string]string{
		"sort":          "SELECT row_number() OVER (), * FROM (SELECT * FROM " + left + " ORDER BY k DESC) s",
		"top rows":      "SELECT * FROM " + left + " ORDER BY s LIMIT 900",
		"inner join":    "SELECT * FROM " + left + " JOIN " + right + " USING (k)",
		"full join":     "SELECT * FROM " + left + " FULL JOIN " + right + " ON l.k = r.k AND i < j",
		"anti join":     "SELECT * FROM " + left + " WHERE NOT EXISTS (SELECT FROM " + right + " WHERE r.k = l.k)",
		"grouping":      "SELECT k, count(DISTINCT s), string_agg(s, ',' ORDER BY i) FROM " + left + " GROUP BY k",
		"few arrays":    "SELECT i % 3, array_agg(s), string_agg(s, '') FILTER (WHERE k > 9) FROM " + left + " GROUP BY 1",
		"one count":     "SELECT count(DISTINCT k), sum(DISTINCT i / 2), max(s) FROM " + left,
		"one sorted":    "SELECT array_agg(DISTINCT k), array_agg(i ORDER BY k DESC) FROM " + left,
		"grouping sets": "SELECT k, i % 2, sum(i) FROM " + left + " GROUP BY CUBE (1, 2)",
		"distinct":      "SELECT DISTINCT k, i % 2 FROM " + left,
		"except":        "SELECT k FROM " + left + " EXCEPT ALL SELECT k FROM " + right,
		"window":        "SELECT *, lag(s, 500) OVER w, sum(i) OVER (w ROWS 700 PRECEDING) FROM " + left + " WINDOW w AS (ORDER BY i)",
	} {
		t.Run(name, func(t *testing.T) {
			query, dir := planOf(t, sql), t.TempDir()
			tight := &operators.Context{Context: execution.Context{Env: environment.Types, WorkMem: 4 << 10, Spill: spill.NewFile(spill.Folder(dir))}}
			want, wantErr := rowsOf(query, &operators.Context{Context: execution.Context{Env: environment.Types, WorkMem: 1 << 30}})
			got, gotErr := rowsOf(query, tight)
			lines, explainErr := operators.Explain(query, tight, explain.Options{Analyze: true})
			left, dirErr := os.ReadDir(dir)
			if err := errors.Join(wantErr, gotErr, explainErr, dirErr); err != nil {
				t.Fatal(err)
			}
			slices.Sort(want)
			slices.Sort(got)
			if len(want) == 0 || !slices.Equal(got, want) {
				t.Errorf("%d rows on disk differ from %d in memory", len(got), len(want))
			}
			if explained := strings.Join(lines, "\n"); !strings.Contains(explained, "Disk Usage") {
				t.Errorf("nothing spilled:\n%s", explained)
			}
			if len(left) > 0 {
				t.Errorf("%d files left behind", len(left))
			}
		})
	}
}

func TestEndlessQueriesStopWhenCancelled(t *testing.T) {
	const endless = "generate_series(1, 1e15::bigint)"
	stopped := errors.New("stopped")
	for _, sql := range []string{
		"SELECT count(*) FROM " + endless,
		"SELECT i FROM " + endless + " i ORDER BY -i",
		"SELECT count(*) FROM generate_series(1, 3000) a, generate_series(1, 3000) b, generate_series(1, 3000) c, generate_series(1, 3000) d",
		"SELECT 0 IN (SELECT * FROM " + endless + ")",
		"WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r",
	} {
		ctx, cancel := context.WithTimeoutCause(t.Context(), 10*time.Millisecond, stopped)
		_, err := rowsOf(planOf(t, sql), &operators.Context{Context: execution.Context{Ctx: ctx, Env: environment.Types, Spill: spill.NewFile(spill.Folder(t.TempDir()))}})
		cancel()
		if !errors.Is(err, stopped) {
			t.Errorf("%s: got %v", sql, err)
		}
	}
}

func TestLimitStopsItsInput(t *testing.T) {
	query := planOf(t, "WITH w AS MATERIALIZED (SELECT generate_series(1, 1e15::bigint) i) SELECT DISTINCT i / 2 FROM w LIMIT 2")
	rows, err := rowsOf(query, &operators.Context{Context: execution.Context{Env: environment.Types}})
	if err != nil || !slices.Equal(rows, []string{"0", "1"}) {
		t.Errorf("got %v, %v", rows, err)
	}
}

func TestRowsCostNoAllocation(t *testing.T) {
	allocations := func(rows string) float64 {
		query := planOf(t, "SELECT i % 3, sum(i + j) FROM generate_series(1, "+rows+") i JOIN (VALUES (0), (1)) v(j) ON i % 2 = j WHERE i > 1 GROUP BY 1")
		return testing.AllocsPerRun(2, func() {
			if _, err := rowsOf(query, &operators.Context{Context: execution.Context{Env: environment.Types}}); err != nil {
				t.Fatal(err)
			}
		})
	}
	if few, many := allocations("5000"), allocations("50000"); many > few+10 {
		t.Errorf("%v allocations for 5000 rows, but %v for 50000", few, many)
	}
}

// BenchmarkOperators measures the operators alone, over a million generated rows and 4 MB of work_mem.
func BenchmarkOperators(b *testing.B) {
	const rows = "(SELECT i, (i * 7919::bigint % 1000003)::int AS k, 'item' || i * 31 % 250000 AS s, i::numeric AS n FROM generate_series(1, 1000000) i)"
	for _, test := range []struct{ name, sql string }{
		{"input", "SELECT count(k), count(s), count(n) FROM " + rows + " a"},
		{"join", "SELECT count(b.s), sum(a.n) FROM " + rows + " a JOIN " + rows + " b ON a.k = b.i"},
		{"group", "SELECT count(c), sum(t) FROM (SELECT count(*) c, sum(n) t FROM " + rows + " a GROUP BY s) q"},
		{"sort", "SELECT s, n FROM " + rows + " a ORDER BY s, k OFFSET 999999"},
		{"top", "SELECT s, n FROM " + rows + " a ORDER BY k LIMIT 10"},
		{"window", "SELECT max(t) FROM (SELECT sum(n) OVER (PARTITION BY i % 10 ORDER BY k ROWS 100 PRECEDING) t FROM " + rows + " a) q"},
	} {
		b.Run(test.name, func(b *testing.B) {
			query, ctx := planOf(b, test.sql), &operators.Context{Context: execution.Context{Ctx: b.Context(), Env: environment.Types, Spill: spill.NewFile(spill.Folder(b.TempDir()))}}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := rowsOf(query, ctx); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// countdown is a context that is cancelled once it has been asked some number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestBuildingStopsAtAnyPoint(t *testing.T) {
	query := planOf(t, `WITH RECURSIVE r (n) AS (VALUES (1) UNION SELECT n + 1 FROM r WHERE n < 3)
		SELECT DISTINCT a.n, sum(count(*)) OVER (ORDER BY a.n), (SELECT max(n) FROM r WHERE n = a.n), generate_series(1, 2)
		FROM r a FULL JOIN r b USING (n), generate_series(1, 2) g WHERE g NOT IN (TABLE r INTERSECT SELECT 7) GROUP BY a.n ORDER BY 1 LIMIT 2`)
	for allowed := 0; ; allowed++ {
		ctx := &countdown{context.Background(), allowed}
		_, err := operators.Explain(query, &operators.Context{Context: execution.Context{Ctx: ctx, Env: environment.Types}}, explain.Options{})
		if ctx.left >= 0 && err == nil && allowed > 0 {
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled after %d questions: got %v", allowed, err)
		}
	}
}
