package updates

import (
	"fmt"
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

// site loads the benchmark's document into a server that syncs its commits.
func site(b *testing.B) *harness.Conn {
	text, err := auction.ForBenchmark()
	harness.Must(b, err)
	return siteOf(b, text)
}

func siteOf(b *testing.B, text string) *harness.Conn {
	c := harness.StartWith(b, harness.Options{Sync: true}).Connect(b)
	c.Run("CREATE TABLE site (doc xml)")
	_, err := c.Exec(b.Context(), "INSERT INTO site VALUES ($1)", text)
	harness.Must(b, err)
	return c
}

func reportMedian(b *testing.B, milliseconds []float64) {
	slices.Sort(milliseconds)
	b.ReportMetric(milliseconds[len(milliseconds)/2], "median-ms")
}

// person is one of the people that even the smallest XMark document has.
func person(i int) string { return fmt.Sprintf(`/site/people/person[@id = "person%d"]`, i*7%250) }

// BenchmarkInsertOneNode times a statement that finds an element, gives it a child and commits.
// The small document is the file that XMARK_SMALL names, or else a generated one of about 1 MB.
func BenchmarkInsertOneNode(b *testing.B) {
	small := auction.Document(1, 500)
	if name := os.Getenv("XMARK_SMALL"); name != "" {
		text, err := os.ReadFile(name)
		harness.Must(b, err)
		small = string(text)
	}
	large, err := auction.ForBenchmark()
	harness.Must(b, err)
	for _, text := range []string{small, large} {
		b.Run(fmt.Sprintf("%.1fMB", float64(len(text))/1e6), func(b *testing.B) { timeInserts(b, siteOf(b, text)) })
	}
}

func timeInserts(b *testing.B, c *harness.Conn) {
	var times []float64
	for b.Loop() {
		began := time.Now()
		c.Run("UPDATE site SET doc = xml_insert(doc, '" + person(len(times)) + "', '<note>new</note>')")
		times = append(times, time.Since(began).Seconds()*1000)
	}
	c.Want("SELECT xpath_text('count(//note)', doc) FROM site", strconv.Itoa(len(times)))
	reportMedian(b, times)
}

var basexTime = regexp.MustCompile(`executed in ([0-9.]+) ms`)

// BenchmarkInsertOneNodeInBaseX reports BaseX's own times for the same inserts, with
// its indexes kept up and without.
func BenchmarkInsertOneNodeInBaseX(b *testing.B) {
	const jar, inserts = "/usr/share/java/basex.jar", 45
	harness.Need(b, "basex")
	text, err := auction.ForBenchmark()
	harness.Must(b, err)
	for _, updateIndexes := range []string{"false", "true"} {
		b.Run("UPDINDEX="+updateIndexes, func(b *testing.B) {
			home := b.TempDir()
			file, script := filepath.Join(home, "site.xml"), filepath.Join(home, "inserts.bxs")
			commands := []string{"SET CHOP false", "SET UPDINDEX " + updateIndexes, "CREATE DB site " + file}
			for i := range inserts {
				commands = append(commands, "XQUERY insert node <note>new</note> into "+person(i))
			}
			harness.Must(b, os.WriteFile(file, []byte(text), 0o600))
			harness.Must(b, os.WriteFile(script, []byte(strings.Join(commands, "\n")), 0o600))
			output, err := exec.Command("java", "-Xmx4g", "-Dorg.basex.path="+home+"/", "-cp", jar, "org.basex.BaseX", "-v", script).CombinedOutput()
			var times []float64
			for _, match := range basexTime.FindAllSubmatch(output, -1) {
				milliseconds, _ := strconv.ParseFloat(string(match[1]), 64)
				times = append(times, milliseconds)
			}
			if err != nil || len(times) != inserts {
				b.Fatalf("%v\n%s", err, output)
			}
			b.ReportMetric(0, "ns/op")
			reportMedian(b, times[inserts/3:]) // the first warm the JVM
		})
	}
}

// BenchmarkManyMatches times updates that have a match in most records.
func BenchmarkManyMatches(b *testing.B) {
	c := site(b)
	for _, u := range []struct{ name, call string }{
		{"set_value", `xml_set_value(doc, '//item/quantity', '2')`},
		{"delete", `xml_delete(doc, '//keyword')`},
		{"rename_root", `xml_rename(doc, '/*', 'market')`},
	} {
		b.Run(u.name, func(b *testing.B) {
			for b.Loop() {
				c.Run("BEGIN; UPDATE site SET doc = " + u.call + "; ROLLBACK")
			}
		})
	}
}

// BenchmarkWords searches for a word that three items have, and for two common ones, without the index and with it.
func BenchmarkWords(b *testing.B) {
	c := site(b)
	c.Run(`UPDATE site SET doc = xml_insert(doc, '//item[@id = "item1" or @id = "item100" or @id = "item200"]/description', ' Quetzalcoatl ')`)
	search := func(b *testing.B) {
		for b.Loop() {
			c.Want(`SELECT xpath_text('count(//item[has-words(description, "quetzalcoatl")])', doc) FROM site`, "3")
		}
	}
	const common = `SELECT xpath_text('count(//item[has-words(description, "gold silver")])', doc) FROM site`
	count := c.Run(common)
	searchCommon := func(b *testing.B) {
		for b.Loop() {
			c.Want(common, count)
		}
	}
	b.Run("scan", search)
	b.Run("scan_common", searchCommon)
	b.Run("create", func(b *testing.B) {
		for b.Loop() {
			c.Run("DROP INDEX IF EXISTS words; CREATE INDEX words ON site USING words (doc)")
		}
	})
	b.Run("index", search)
	b.Run("index_common", searchCommon)
}
