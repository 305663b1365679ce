package operators_test

import (
	"testing"

	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/spill"
)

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
