package scale

import (
	"fmt"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

// BenchmarkMillionRows runs each report over a million xmltable rows in xpg, and over
// the same rows in an ordinary table of PostgreSQL.
func BenchmarkMillionRows(b *testing.B) {
	document, rows := sales(1_000_000)
	ours := salesView(b, harness.Start(b).Connect(b), document)
	theirs := salesTable(b, reference.Start(b, "shared_buffers=1GB").Connect(b), rows)
	theirs.Run("VACUUM ANALYZE")
	for _, report := range reports {
		want := theirs.Run(report.sql)
		for _, memory := range []string{"256MB", "4MB"} {
			for i, c := range []*harness.Conn{ours, theirs} {
				b.Run(fmt.Sprintf("report=%s/work_mem=%s/server=%s", report.name, memory, []string{"xpg", "postgresql"}[i]), func(b *testing.B) {
					c.Run("SET work_mem = '" + memory + "'")
					for b.Loop() {
						if got := c.Run(report.sql); got != want {
							b.Fatalf("got:\n%s\nwant:\n%s", got, want)
						}
					}
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N), "ms")
				})
			}
		}
	}
}
