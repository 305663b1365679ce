package faults

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"xpg/tests/harness"
)

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, err := harness.Xpg(t, args...)
	if err != nil {
		t.Fatalf("xpg %v: %v\n%s", args, err, stderr)
	}
	return stdout
}

// crashedFolder has 20 rows in Badger's tables, and 20 more in its logs.
func crashedFolder(t *testing.T) string {
	dir := t.TempDir()
	for life, ending := range []os.Signal{os.Interrupt, os.Interrupt, os.Kill} {
		server := harness.Serve(t, dir, nil)
		c := server.Connect(t)
		c.Run("CREATE TABLE IF NOT EXISTS t (id int, doc xml)")
		for row := range []int{10, 10, 20}[life] {
			c.Run(insertNoise(100*life+row, 5))
		}
		_ = server.Signal(ending)
	}
	return dir
}

// newestFile returns the last of Badger's files that match a pattern, and its data.
func newestFile(t *testing.T, dir, pattern string) (path string, content []byte) {
	paths, err := filepath.Glob(filepath.Join(dir, "blocks", pattern))
	harness.Must(t, err)
	content, err = os.ReadFile(slices.Max(paths))
	harness.Must(t, err)
	return slices.Max(paths), trimZeros(content)
}

func remove(path string, _ []byte) error { return os.Remove(path) }

func cutShort(path string, content []byte) error { return os.Truncate(path, int64(len(content)-3)) }

func flipEarly(path string, content []byte) error {
	at := len(content) / 20
	return overwrite(path, at, []byte{content[at] ^ 16})
}

func TestAStoreThatIsBehindRefusesToOpen(t *testing.T) {
	crashed := crashedFolder(t)
	for name, test := range map[string]struct {
		file   string
		damage func(path string, content []byte) error
		// ofFirstRelease leaves out the number of the last commit.
		ofFirstRelease bool
		// salvaged is how many rows must come back, at least.
		salvaged int
	}{
		"no list of tables":              {file: "MANIFEST", damage: remove, salvaged: 40},
		"no list, first release":         {file: "MANIFEST", damage: remove, ofFirstRelease: true, salvaged: 40},
		"a cut list":                     {file: "MANIFEST", damage: cutShort, salvaged: 40},
		"a cut list, first release":      {file: "MANIFEST", damage: cutShort, ofFirstRelease: true, salvaged: 40},
		"a flip in the log":              {file: writeAheadLogs, damage: flipEarly, salvaged: 20},
		"a flip, first release":          {file: writeAheadLogs, damage: flipEarly, ofFirstRelease: true, salvaged: 20},
		"a log without its last commit":  {file: writeAheadLogs, damage: cutShort, salvaged: 40},
		"no log":                         {file: writeAheadLogs, damage: remove, salvaged: 20},
		"a flip in the last values":      {file: valueLogs, damage: flipEarly, salvaged: 20},
		"values without the last commit": {file: valueLogs, damage: cutShort, salvaged: 39},
		"no values":                      {file: valueLogs, damage: remove, salvaged: 20},
	} {
		t.Run(name, func(t *testing.T) {
			dir, salvaged := filepath.Join(t.TempDir(), "damaged"), filepath.Join(t.TempDir(), "salvaged")
			harness.Must(t, os.CopyFS(dir, os.DirFS(crashed)))
			harness.Must(t, test.damage(newestFile(t, dir, test.file)))
			if test.ofFirstRelease {
				harness.Must(t, os.Remove(filepath.Join(dir, "COMMITTED")))
			}
			before := harness.Fingerprint(t, dir)
			for _, command := range [][]string{{"check"}, {"query", "-c", "SELECT 1"}} {
				if _, stderr, err := harness.Xpg(t, append(command, "--data", dir)...); err == nil || !strings.Contains(stderr, "xpg salvage") {
					t.Errorf("%s gives %v\n%s", command[0], err, stderr)
				}
			}
			report := succeed(t, "salvage", "--data", dir, salvaged)
			var rows int
			_, err := fmt.Sscan(harness.StartWith(t, harness.Options{Dir: salvaged}).Connect(t).Run("SELECT count(doc::text) FROM t"), &rows)
			if err != nil || rows < test.salvaged || strings.Contains(report, "LOST") != (rows < 40) {
				t.Errorf("%d rows were salvaged, with the report:\n%s", rows, report)
			}
			if !maps.Equal(before, harness.Fingerprint(t, dir)) {
				t.Error("the damaged folder was changed")
			}
		})
	}
}

func TestAFolderWithoutItsBlocksIsNotANewStore(t *testing.T) {
	server := harness.StartWith(t, harness.Options{Password: "secret"})
	server.Stop()
	harness.Must(t, os.RemoveAll(filepath.Join(server.Dir, "blocks")))
	if _, stderr, err := harness.Xpg(t, "query", "--data", server.Dir, "-c", "SELECT 1"); err == nil || !strings.Contains(stderr, "commits are missing") {
		t.Errorf("got %v\n%s", err, stderr)
	}
}

func TestSalvagingTheNewestCommitKeepsTheOtherTables(t *testing.T) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run("CREATE TABLE t (id int, doc xml)")
	c.Run(insertNoise(1, 200))
	c.Run("CREATE TABLE later AS SELECT 'kept' AS note")
	server.Stop()
	path, content := newestFile(t, server.Dir, "000001.vlog")
	harness.Must(t, flipEarly(path, content))

	dir := t.TempDir()
	if _, stderr, err := harness.Xpg(t, "salvage", "--newest", "--data", server.Dir, dir); err == nil || !strings.Contains(stderr, "does not pass the check") {
		t.Errorf("the damaged table went unmentioned: %v\n%s", err, stderr)
	}
	// Stopping runs the checker.
	harness.StartWith(t, harness.Options{Dir: dir}).Connect(t).Want("DROP TABLE t; TABLE later", "kept")
}
