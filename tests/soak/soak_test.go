package soak

import (
	"flag"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"testing"
	"time"

	"go.uber.org/goleak"

	xpg "xpg/exec"
	"xpg/nativestore"
	"xpg/tests/harness"
)

var duration = flag.Duration("soak", time.Minute, "how long pgbench runs")

// The cache is small enough to be full before the first measurement.
const cacheBytes = 16 << 20

var processed = regexp.MustCompile(`actually processed: (\d+)`)

func pgbench(b *testing.B, server *harness.Server, duration time.Duration) (transactions int) {
	output, err := exec.Command("pgbench", "--no-vacuum", "--client=64", "--file=script.pgbench",
		"--time="+strconv.Itoa(max(1, int(duration.Seconds()))), server.URL()).CombinedOutput()
	count := processed.FindSubmatch(output)
	if err != nil || count == nil {
		b.Fatalf("pgbench: %v\n%s", err, output)
	}
	transactions, _ = strconv.Atoi(string(count[1]))
	return transactions
}

// liveMegabytes is the heap once the server has let go of all that it does not need.
func liveMegabytes(c *harness.Conn) float64 {
	for c.Run("SELECT count(*) FROM pg_stat_activity") != "1" {
		time.Sleep(10 * time.Millisecond)
	}
	c.Run("VACUUM")
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first only moves pooled buffers aside
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / (1 << 20)
}

func BenchmarkSoak(b *testing.B) {
	harness.Need(b, "pgbench")
	defer goleak.VerifyNone(b, goleak.IgnoreCurrent())
	server := harness.StartWith(b, harness.Options{Sync: true, Engine: xpg.Options{Store: nativestore.Options{CacheBytes: cacheBytes}}})
	defer server.Stop()
	c := server.Connect(b)
	c.Run(`CREATE TABLE people (id int PRIMARY KEY, doc xml); CREATE TABLE last_visit (client int PRIMARY KEY, doc xml);
		INSERT INTO people SELECT i, format('<person id="p%s"><name>Person %1$s</name><visits>0</visits></person>', i)::xml
		FROM generate_series(1, 20000) i`)
	warmUp := pgbench(b, server, *duration/4)
	heap, goroutines, transactions := liveMegabytes(c), runtime.NumGoroutine(), 0
	for b.Loop() {
		transactions += pgbench(b, server, *duration)
	}
	// A transaction that failed, or an update that was lost, would leave the sum short.
	c.Want("SELECT sum(xpath_text('/person/visits', doc)::int) FROM people", strconv.Itoa(warmUp+transactions))
	b.ReportMetric(float64(transactions)/b.Elapsed().Seconds(), "txn/s")
	b.ReportMetric(heap, "MiB-before")
	b.ReportMetric(liveMegabytes(c), "MiB-after")
	b.ReportMetric(float64(runtime.NumGoroutine()-goroutines), "goroutines-added")
}
