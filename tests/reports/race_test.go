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

type runner interface{ Run(sql string) string }

// medianTime runs a statement at least three times, and for about as long as it is told.
func medianTime(conn runner, sql string, duration time.Duration) time.Duration {
	var times []time.Duration
	for began := time.Now(); len(times) < 3 || time.Since(began) < duration; {
		start := time.Now()
		conn.Run(sql)
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	return times[len(times)/2]
}

// race reports each question's times, and then how many times as fast as each peer xpg is:
// by the geometric mean, and at worst. duck may be nil.
func race(b *testing.B, ours, postgres *harness.Conn, duck *duckDB, questions []question) {
	requireSameAnswers(b, ours, postgres, questions)
	peers, ratios := map[string]runner{"postgres": postgres}, map[string][]float64{}
	if duck != nil {
		peers["duckdb"] = duck
	}
	for _, q := range questions {
		b.Run(q.name, func(b *testing.B) {
			ourTime := medianTime(ours, q.sql, time.Second/2).Seconds()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ourTime*1000, "xpg-ms")
			for name, peer := range peers {
				theirTime := medianTime(peer, q.sql, time.Second/2).Seconds()
				ratios[name] = append(ratios[name], theirTime/ourTime)
				b.ReportMetric(theirTime*1000, name+"-ms")
			}
		})
	}
	b.Run("all", func(b *testing.B) {
		b.ReportMetric(0, "ns/op")
		for name, all := range ratios {
			logSum := 0.0
			for _, ratio := range all {
				logSum += math.Log(ratio)
			}
			b.ReportMetric(math.Exp(logSum/float64(len(all))), "vs-"+name)
			b.ReportMetric(slices.Min(all), "worst-vs-"+name)
		}
	})
}
