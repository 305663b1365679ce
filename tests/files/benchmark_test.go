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

// BenchmarkLargeDocument loads one document of each size with xpg load --views, and then
// looks people up in both by turns, on servers that have just started. Run it with -benchtime 1x.
func BenchmarkLargeDocument(b *testing.B) {
	sizes, binary := []int{120, 1200}, harness.Binary(b)
	folders, sites := []string{b.TempDir(), b.TempDir()}, make([]int, len(sizes))
	for i, megabytes := range sizes {
		b.Run(fmt.Sprintf("load/MB=%d", megabytes), func(b *testing.B) {
			file := filepath.Join(b.TempDir(), "sites.xml")
			sites[i] = writeSites(b, file, megabytes*1e6)
			for b.Loop() {
				harness.Must(b, os.RemoveAll(folders[i]))
				load := exec.Command(binary, "load", "--views", "--data", folders[i], file)
				b.ReportMetric(runWatched(b, load), "peak-MiB")
				b.ReportMetric((load.ProcessState.UserTime() + load.ProcessState.SystemTime()).Seconds(), "cpu-s")
			}
		})
	}
	conns := []*harness.Conn{harness.Serve(b, folders[0], nil).Connect(b), harness.Serve(b, folders[1], nil).Connect(b)}
	for _, state := range []string{"first", "repeated"} {
		b.Run("lookup/"+state, func(b *testing.B) {
			random, times := rand.New(rand.NewPCG(1, 2)), make([][]time.Duration, len(sizes))
			for b.Loop() {
				for turn := range 1000 {
					i := turn % len(sizes)
					sql := fmt.Sprintf(`SELECT xpath('count(//person[@id = "%d-person%d"]/name)', doc) FROM sites`, random.IntN(sites[i]), random.IntN(itemsPerSite))
					start := time.Now()
					conns[i].Want(sql, "{1}")
					times[i] = append(times[i], time.Since(start))
				}
			}
			for i, megabytes := range sizes {
				slices.Sort(times[i])
				b.ReportMetric(float64(times[i][len(times[i])/2].Microseconds()), fmt.Sprintf("median-µs-%dMB", megabytes))
			}
		})
	}
	conns[1].WantError("SELECT doc FROM sites", "54000")
}
