package storage

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"xpg/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, err := harness.Xpg(t, args...)
	if err != nil {
		t.Fatalf("xpg %v: %v\n%s", args, err, stderr)
	}
	return stdout
}

func fail(t *testing.T, message string, args ...string) {
	t.Helper()
	if _, stderr, err := harness.Xpg(t, args...); err == nil || !strings.Contains(stderr, message) {
		t.Errorf("xpg %v: got %v and %q, want a failure with %q", args, err, stderr, message)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	harness.Must(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	harness.Must(t, os.WriteFile(path, []byte(content), 0o600))
}

// Each transaction adds a row and a node, so a consistent backup has as many of both.
func TestBackupOfABusyServer(t *testing.T) {
	server, folder := harness.Start(t), t.TempDir()
	c := server.Connect(t)
	c.Run(`CREATE TABLE log (id serial PRIMARY KEY); CREATE TABLE t AS SELECT ('<r>' || repeat('<x>some text</x>', 10000) || '<log/></r>')::xml AS doc;
		CREATE INDEX ON t USING words (doc); CREATE VIEW v AS SELECT xpath_text('count(/r/log/e)', doc)::int AS nodes FROM t`)
	var stop atomic.Bool
	var writers sync.WaitGroup
	const transaction = `INSERT INTO log DEFAULT VALUES; UPDATE t SET doc = xml_insert(doc, '/r/log', '<e/>')`
	c.Run(transaction)
	for _, sql := range []string{transaction, transaction, "VACUUM"} {
		conn := server.Connect(t)
		writers.Go(func() {
			for !stop.Load() {
				if _, err := conn.Try(sql); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	file := filepath.Join(folder, "backup")
	for i := range 2 {
		restored := filepath.Join(folder, fmt.Sprint(i))
		succeed(t, "backup", "--url", server.URL(), file)
		succeed(t, "restore", "--data", restored, file)
		copied := harness.StartWith(t, harness.Options{Dir: restored}).Connect(t)
		copied.Want(transaction+"; SELECT nodes = (SELECT count(*) FROM log), nodes > 1 FROM v", "t|t")
	}
	stop.Store(true)
	writers.Wait()

	c.Run("CREATE ROLE reader; SET ROLE reader")
	c.WantError("SELECT xpg_backup()", "42501")
}

func TestCommandsLoseNothing(t *testing.T) {
	server, folder := harness.Start(t), t.TempDir()
	in := func(name string) string { return filepath.Join(folder, name) }
	server.Connect(t).Run("CREATE TABLE t AS SELECT xmlelement(name a, n) AS doc FROM generate_series(1, 1000) n")
	fail(t, "in use", "check", "--data", server.Dir)
	server.Stop()
	if report := succeed(t, "check", "--data", server.Dir); !strings.Contains(report, "tables: 1, rows: 1000, documents: 1000") {
		t.Errorf("check says %q", report)
	}
	backup := succeed(t, "backup", "--data", server.Dir, "-")
	write(t, in("whole"), backup)
	write(t, in("short"), backup[:len(backup)/2])
	write(t, in("notes"), "my notes")

	fail(t, "not an xpg data folder", "check", "--data", in("new"))
	fail(t, "not an xpg data folder", "backup", "--data", in("new"), in("whole"))
	fail(t, "is not a backup", "backup", "--data", server.Dir, in("notes"))
	fail(t, "not empty", "restore", "--data", server.Dir, in("whole"))
	fail(t, "cut short", "restore", "--data", in("new"), in("short"))
	fail(t, "not an xpg backup", "restore", "--data", in("new"), in("notes"))
	if files, _ := os.ReadDir(folder); len(files) != 3 || read(t, in("whole")) != backup || read(t, in("notes")) != "my notes" {
		t.Errorf("failed commands changed the folder, which has %v", files)
	}
	succeed(t, "restore", "--data", in("new"), in("whole"))
}
