package reports

import (
	"math"
	"slices"
	"testing"
	"time"

	"xpg/tests/harness"
)

type question struct{ name, sql string }

// requireSameAnswers also refuses an empty answer, which would compare nothing.
func requireSameAnswers(t testing.TB, ours, theirs *harness.Conn, questions []question) {
	t.Helper()
	for _, q := range questions {
		if got, want := ours.Run(q.sql), theirs.Run(q.sql); got != want || want == "" {
			t.Fatalf("%s: %s\ngot:\n%s\nwant:\n%s", q.name, q.sql, got, want)
		}
	}
}

// medianTime runs a statement at least three times, and for about as long as it is told.
func medianTime(conn *harness.Conn, sql string, duration time.Duration) time.Duration {
	var times []time.Duration
	for began := time.Now(); len(times) < 3 || time.Since(began) < duration; {
		start := time.Now()
		conn.Run(sql)
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	return times[len(times)/2]
}

// race reports each question's times, and then how many times as fast as PostgreSQL xpg is:
// by the geometric mean, and at worst.
func race(b *testing.B, ours, theirs *harness.Conn, questions []question) {
	requireSameAnswers(b, ours, theirs, questions)
	ratios := map[string]float64{}
	for _, q := range questions {
		b.Run(q.name, func(b *testing.B) {
			ourTime, theirTime := medianTime(ours, q.sql, time.Second/2), medianTime(theirs, q.sql, time.Second/2)
			ratios[q.name] = theirTime.Seconds() / ourTime.Seconds()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ourTime.Seconds()*1000, "xpg-ms")
			b.ReportMetric(theirTime.Seconds()*1000, "postgres-ms")
		})
	}
	b.Run("all", func(b *testing.B) {
		logSum, worst := 0.0, math.Inf(1)
		for _, ratio := range ratios {
			logSum, worst = logSum+math.Log(ratio), min(worst, ratio)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(math.Exp(logSum/float64(len(ratios))), "vs-postgres")
		b.ReportMetric(worst, "worst-vs-postgres")
	})
}
