package storage

import (
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/tests/harness"
)

func filesOf(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	harness.Must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[strings.TrimPrefix(path, dir)] = read(t, path)
		}
		return err
	}))
	return files
}

const (
	fill = `CREATE TABLE t (id int PRIMARY KEY, note text, doc xml);
		INSERT INTO t SELECT n, md5(n::text), xmlelement(name a, xmlattributes(n AS k), md5(n::text)) FROM generate_series(1, 3000) n`
	readAll = `SELECT count(*), md5(string_agg(id || note || doc::text, '')), (SELECT count(*) FROM t WHERE id BETWEEN 1 AND 3000),
		(SELECT count(*) FROM t WHERE xpath_exists('/a[@k < 10]', doc)) FROM t`
)

// Wherever a bit flips, the store gives the whole answer or says that it is damaged.
func TestDamageIsNeverAMissingRow(t *testing.T) {
	server := harness.Start(t)
	want := server.Connect(t).Run(fill + "; " + readAll)
	server.Stop()
	refusals, files := 0, filesOf(t, server.Dir)
	for name, content := range files {
		if extension := filepath.Ext(name); extension != ".sst" && extension != ".vlog" && !strings.HasSuffix(name, "MANIFEST") || len(content) < 25 {
			continue
		}
		const places = 8
		for place := range places + 1 {
			t.Run(fmt.Sprint(name, place), func(t *testing.T) {
				dir, damaged := t.TempDir(), []byte(content)
				harness.Must(t, os.CopyFS(dir, os.DirFS(server.Dir)))
				damaged[(len(damaged)-1)*place/places] ^= 0x10
				write(t, filepath.Join(dir, name), string(damaged))
				if isRefused(t, dir, want) {
					refusals++
					fail(t, "damaged", "check", "--data", dir)
				}
			})
		}
	}
	if refusals < 5 {
		t.Errorf("only %d flips were noticed", refusals)
	}
}

func isRefused(t *testing.T, dir, want string) bool {
	engine, err := exec.Open(dir, exec.Options{Store: nativestore.Options{NoUpkeep: true}})
	if err != nil {
		return true
	}
	harness.Must(t, engine.Close())
	server := harness.Serve(t, dir, nil)
	defer func() { _ = server.Signal(os.Kill) }()
	got, err := server.Connect(t).Try(readAll)
	if err == nil && got != want || err != nil && harness.Code(err) != "XX001" {
		t.Errorf("got %q and %v, want %q or XX001", got, err, want)
	}
	return err != nil
}

func TestAFullDiskRefusesWritesAlone(t *testing.T) {
	server := harness.Start(t)
	want := server.Connect(t).Run(fill + "; " + readAll)
	server.Stop()
	full := harness.StartWith(t, harness.Options{Dir: server.Dir, Engine: exec.Options{Store: nativestore.Options{ReserveBytes: math.MaxInt64 / 2}}})
	c := full.Connect(t)
	for _, sql := range []string{
		"INSERT INTO t VALUES (0, '', '<a/>')", "CREATE TABLE u ()", "UPDATE t SET doc = xml_rename(doc, '/a', 'b') WHERE id = 1",
		"INSERT INTO t VALUES (0, '', ('<a>' || repeat('<b>text</b>', 200000) || '</a>')::xml)",
	} {
		c.WantError(sql, "53100")
		c.Want(readAll, want)
	}
	c.Run("VACUUM")
	succeed(t, "backup", "--url", full.URL(), filepath.Join(t.TempDir(), "backup"))
	full.Stop()
	harness.StartWith(t, harness.Options{Dir: server.Dir}).Connect(t).Want("INSERT INTO t VALUES (0, '', '<a/>')", "INSERT 0 1")
}

func TestAnUnknownFormatIsLeftUntouched(t *testing.T) {
	server := harness.Start(t)
	server.Connect(t).Run(fill)
	server.Stop()
	write(t, filepath.Join(server.Dir, "FORMAT"), "xpg storage format 999\n")
	before := harness.Fingerprint(t, server.Dir)
	fail(t, "format 999", "salvage", "--data", server.Dir, t.TempDir())
	fail(t, "format 999", "serve", "--data", server.Dir, "--listen", "127.0.0.1:0")
	fail(t, "format 999", "check", "--data", server.Dir)
	if !maps.Equal(before, harness.Fingerprint(t, server.Dir)) {
		t.Error("the folder was changed")
	}
}
