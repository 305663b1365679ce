package cluster

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"xpg/tests/auction"
	"xpg/tests/harness"
)

// The first is the paper's query, and the second reads most of the text.
var experimentPaths = [][2]string{
	{"paper", "site/regions/australia/item/name/text()"},
	{"scan", "//text[contains(., 'gold')][contains(., 'silver')]/keyword/text()"},
}

// BenchmarkSpeedUp shares one document out among 1 to 5 sites.
func BenchmarkSpeedUp(b *testing.B) {
	document, err := auction.ForBenchmark()
	harness.Must(b, err)
	path := file(b, document)
	experiment(b, func(int) string { return path })
}

// BenchmarkScaleUp gives 1 to 5 sites about 20 MB each.
func BenchmarkScaleUp(b *testing.B) {
	experiment(b, func(sites int) string { return file(b, auction.Document(1, sites*10_000)) })
}

// experiment runs each site as a process with one core's worth of threads. The sites
// share this machine, so it reports two medians: the time through the coordinator,
// and that of the slowest site when it is asked alone.
func experiment(b *testing.B, input func(sites int) string) {
	r := newRig(b)
	for len(r.sites) < 5 {
		r.sites = append(r.sites, harness.Serve(b, b.TempDir(), []string{"GOMAXPROCS=1"}).Endpoint)
		_, err := r.share("t", input(len(r.sites)))
		harness.Must(b, err)
		for _, site := range r.sites {
			// The tidying after a load would otherwise run beside the queries.
			site.Connect(b).Run("VACUUM")
		}
		schema := r.coordinator.Run("SELECT load_schema FROM xpg_cluster.tables")
		for _, path := range experimentPaths {
			b.Run(fmt.Sprintf("path=%s/sites=%d", path[0], len(r.sites)), func(b *testing.B) {
				var slowest time.Duration
				for _, site := range r.sites {
					shipped := fmt.Sprintf(`SELECT goid, node FROM %s."path nodes" WHERE path = $path$%s$path$ AND namespaces = '{}'`, schema, path[1])
					c, runs := site.Connect(b), 0
					slowest = max(slowest, median(func() bool { runs++; return runs <= 15 }, func() { c.Run(shipped) }))
				}
				whole := fmt.Sprintf("SELECT * FROM xpath_nodes('t', $path$%s$path$)", path[1])
				b.ReportMetric(median(b.Loop, func() { r.coordinator.Run(whole) }).Seconds()*1000, "wall-ms")
				b.ReportMetric(slowest.Seconds()*1000, "slowest-site-ms")
				b.ReportMetric(0, "ns/op")
			})
		}
	}
}

func median(more func() bool, run func()) time.Duration {
	var times []time.Duration
	for more() {
		start := time.Now()
		run()
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	return times[len(times)/2]
}
