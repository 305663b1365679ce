package files

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"xpg/tests/auction"
	"xpg/tests/harness"
)

const itemsPerSite = 1000

// writeSites writes one document of auction sites, each with ids of its own, and counts them.
func writeSites(b *testing.B, path string, size int) (sites int) {
	file, err := os.Create(path)
	harness.Must(b, err)
	out := bufio.NewWriter(file)
	_, _ = out.WriteString("<sites>") // Flush reports any failure.
	for ; size > 0; sites++ {
		own := strings.NewReplacer(`"person`, fmt.Sprintf(`"%d-person`, sites), `"item`, fmt.Sprintf(`"%d-item`, sites))
		written, _ := own.WriteString(out, auction.Document(uint64(sites), itemsPerSite))
		size -= written
	}
	_, _ = out.WriteString("</sites>")
	harness.Must(b, out.Flush())
	harness.Must(b, file.Close())
	return sites
}

var anonymousMemory = regexp.MustCompile(`RssAnon:\s*(\d+) kB`)

// runWatched runs a command, and returns the most memory that Linux saw it hold, mapped files aside.
func runWatched(b *testing.B, command *exec.Cmd) (peakMiB float64) {
	command.Stderr = os.Stderr
	harness.Must(b, command.Start())
	done := make(chan error)
	go func() { done <- command.Wait() }()
	for ticks := time.Tick(20 * time.Millisecond); ; {
		select {
		case err := <-done:
			harness.Must(b, err)
			return peakMiB
		case <-ticks:
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid)) // It may just have ended.
			if match := anonymousMemory.FindSubmatch(status); match != nil {
				kB, _ := strconv.ParseFloat(string(match[1]), 64)
				peakMiB = max(peakMiB, kB/1024)
			}
		}
	}
}

// BenchmarkLargeDocument loads one document with xpg load --views, and then looks people up
// in it on a server that has just started. Run it with -benchtime 1x.
func BenchmarkLargeDocument(b *testing.B) {
	for _, megabytes := range []int{120, 1200} {
		b.Run(fmt.Sprintf("MB=%d", megabytes), func(b *testing.B) {
			file := filepath.Join(b.TempDir(), "sites.xml")
			sites, binary := writeSites(b, file, megabytes*1e6), harness.Binary(b)
			var data string
			var load *exec.Cmd
			var peak float64
			for b.Loop() {
				data = b.TempDir()
				load = exec.Command(binary, "load", "--views", "--data", data, file)
				peak = runWatched(b, load)
			}
			b.ReportMetric(peak, "peak-MiB")
			b.ReportMetric((load.ProcessState.UserTime() + load.ProcessState.SystemTime()).Seconds(), "cpu-s")

			c := harness.Serve(b, data, nil).Connect(b)
			for _, state := range []string{"first", "repeated"} {
				random, times := rand.New(rand.NewPCG(1, 2)), make([]time.Duration, 500)
				for i := range times {
					sql := fmt.Sprintf(`SELECT xpath('count(//person[@id = "%d-person%d"]/name)', doc) FROM sites`, random.IntN(sites), random.IntN(itemsPerSite))
					start := time.Now()
					c.Want(sql, "{1}")
					times[i] = time.Since(start)
				}
				slices.Sort(times)
				b.ReportMetric(float64(times[len(times)/2].Microseconds()), state+"-lookup-µs")
			}
		})
	}
}
