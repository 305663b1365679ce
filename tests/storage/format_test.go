package storage

import (
	"archive/zip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// format1 holds what the first release wrote. If a test of it fails, fix the reader, not the data.
const format1 = "testdata/format1/"

func TestAFolderOfFormat1(t *testing.T) {
	t.Parallel()
	dir := unpack(t, "folder.zip")
	succeed(t, "check", "--data", dir)
	wantFormat1(t, dir)
}

func TestAKilledFolderOfFormat1(t *testing.T) {
	t.Parallel()
	wantFormat1(t, unpack(t, "killed.zip"))
}

func TestAnUpgradeCanBeKilledAtAnyStep(t *testing.T) {
	t.Parallel()
	for _, point := range []string{"before-upgrade:1", "before-root:1", "after-root:1", "before-upgrade:3"} {
		dir := unpack(t, "folder.zip")
		killed := exec.CommandContext(t.Context(), harness.Binary(t), "query", "--data", dir, "--command=SELECT 1")
		killed.Env = append(os.Environ(), "XPG_CRASH_AT="+point)
		if output, err := killed.CombinedOutput(); err == nil || !strings.Contains(string(output), "upgrading an xml column") {
			t.Fatalf("%s: want a report of progress and a kill, got %v and %q", point, err, output)
		}
		succeed(t, "check", "--data", dir)
		wantAnswers(t, dir)
		if _, messages, _ := harness.Xpg(t, "query", "--data", dir, "--command=SELECT 1"); strings.Contains(messages, "upgrad") {
			t.Errorf("%s: the upgrade has not ended: %s", point, messages)
		}
	}
}

func unpack(t *testing.T, name string) string {
	archive, err := zip.OpenReader(format1 + name)
	harness.Must(t, err)
	dir := t.TempDir()
	harness.Must(t, os.CopyFS(dir, archive))
	harness.Must(t, archive.Close())
	return dir
}

func TestABackupOfFormat1(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "restored")
	succeed(t, "restore", "--data", dir, format1+"backup.xpg")
	wantFormat1(t, dir)
}

func wantAnswers(t *testing.T, dir string) {
	got := succeed(t, "query", "--data", dir, "--format", "csv", "--raw", "--command="+read(t, format1+"read.sql"))
	if want := read(t, format1+"answers.txt"); got != want {
		t.Fatalf("got:\n%s\nwant:\n%s", got, want)
	}
}

func wantFormat1(t *testing.T, dir string) {
	wantAnswers(t, dir)
	wantToWork(t, harness.Options{Dir: dir})
}

// A column stays so if it is damaged, or if the disk has no room for its new indexes.
func TestColumnsThatAreNotUpgradedWorkOn(t *testing.T) {
	t.Parallel()
	options := harness.Options{Dir: unpack(t, "folder.zip")}
	options.Engine.Store.NoUpgrade = true
	wantToWork(t, options)
}

func wantToWork(t *testing.T, options harness.Options) {
	options.Password = "new"
	server := harness.StartWith(t, options)
	reader := harness.Connect(t, server.URLFor("reader", "secret"))
	reader.Want("SELECT count(*), current_setting('statement_timeout') FROM annex.books", "290|5min")
	reader.WantError("TABLE kinds", "42501")

	c := server.Connect(t)
	c.WantPlan(`SELECT FROM documents WHERE xpath_exists('//note[has-words(., "claim")]', doc)`, "Word Index Probe")
	reds := `FROM annex.books, xmltable('/book[contains(title, "Red")]' PASSING doc COLUMNS title text) x`
	plan := c.Run("EXPLAIN ANALYZE SELECT max(x.title) " + reds)
	if strings.Contains(plan, "Records Read: 0 ") == options.Engine.Store.NoUpgrade {
		t.Errorf("only an upgraded column has its values in its extents:\n%s", plan)
	}
	for sql, code := range map[string]string{
		"INSERT INTO authors (name, code, ticket) VALUES ('', 'n', 1)":         "23514",
		"INSERT INTO authors (name, code, ticket) VALUES ('ADAH', 'n', 1)":     "23505",
		"INSERT INTO authors (name, code, ticket) VALUES ('Di', NULL, 1)":      "23505",
		`INSERT INTO annex.books (doc, author) VALUES ('<book isbn="1"/>', 1)`: "23505",
		`INSERT INTO annex.books (doc, author) VALUES ('<book isbn="0"/>', 0)`: "23503",
		"DROP TABLE annex.books": "2BP01",
	} {
		c.WantError(sql, code)
	}
	c.Want("INSERT INTO authors (name, code) VALUES ('Di', 'd') RETURNING *", "7|Di|d|91|2024-01-02|t")
	c.Want(`INSERT INTO annex.books (doc, author) VALUES ('<book isbn="301"><title>Gold shelf</title></book>', 7) RETURNING serial, isbn`, "303|301")
	c.Run(`DELETE FROM authors WHERE id = 3; REFRESH MATERIALIZED VIEW first_authors; CREATE TABLE copied AS TABLE documents;
		UPDATE documents SET doc = xml_insert(xml_delete(doc, '//first'), '//added/x', '<y>new</y>', 'first') WHERE name = 'large'`)
	c.Run("VACUUM")

	// Stopping runs the checker.
	c = server.Restart(t).Connect(t)
	c.Want("SELECT * FROM shelves ORDER BY title", "Gold shelf|2", "Green shelf|95", "Red shelf|97")
	c.Want("SELECT name FROM first_authors ORDER BY id", "Adah", "Bo", "Di")
	c.Want("SELECT xpath_text('concat(count(//y), //y, count(//first))', doc) FROM documents WHERE name = 'large'", "201new0")
	c.Want("SELECT count(*) FROM documents d JOIN copied c USING (name) WHERE d.doc::text = c.doc::text", "4")
}
