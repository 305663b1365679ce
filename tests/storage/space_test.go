package storage

import (
	"io/fs"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"xpg/tests/harness"
)

// diskUse counts the blocks in use, since Badger's files are sparse.
func diskUse(dir string) (bytes int64) {
	// A file may go while it is being measured.
	_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
		var info syscall.Stat_t
		if syscall.Stat(path, &info) == nil {
			bytes += info.Blocks * 512
		}
		return nil
	})
	return bytes
}

// bulk stores about 5 MB that compress no further.
const bulk = `INSERT INTO t SELECT xmlelement(name a, string_agg(md5(random()::text), '')) FROM generate_series(1, 300000) n GROUP BY n % 100`

func TestSpaceComesBack(t *testing.T) {
	for name, statements := range map[string][]string{
		"delete":   {bulk, "DELETE FROM t"},
		"drop":     {bulk, "DROP TABLE t"},
		"truncate": {bulk, "TRUNCATE t"},
		"rollback": {"BEGIN; " + bulk + "; SAVEPOINT s", "ROLLBACK"},
		"update":   {bulk, "UPDATE t SET doc = xml_set_value(doc, '/a', '')"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := harness.Start(t)
			c := server.Connect(t)
			c.Run("CREATE TABLE t (doc xml); CREATE TABLE kept AS SELECT md5(n::text) FROM generate_series(1, 1000) n")
			for _, byItself := range []bool{false, true} {
				c.Run("CREATE TABLE IF NOT EXISTS t (doc xml)")
				c.Run(statements[0])
				full := diskUse(server.Dir)
				if c.Run(statements[1]); !byItself {
					c.Run("VACUUM")
				}
				for deadline := time.Now().Add(time.Minute); byItself && diskUse(server.Dir) > full/3 && time.Now().Before(deadline); {
					time.Sleep(100 * time.Millisecond)
				}
				if left := diskUse(server.Dir); left > full/3 {
					t.Fatalf("%d of %d bytes are still in use (without VACUUM: %v)", left, full, byItself)
				}
			}
			c.Want("SELECT count(md5) FROM kept", "1000")
		})
	}
}

func TestASnapshotKeepsItsSpace(t *testing.T) {
	server := harness.Start(t)
	c, reader := server.Connect(t), server.Connect(t)
	c.Run(fill)
	want := reader.Run("BEGIN ISOLATION LEVEL REPEATABLE READ; " + readAll)
	c.Run("DROP TABLE t")
	c.Run("VACUUM")
	reader.Want(readAll, want)
}
