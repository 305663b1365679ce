package files

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"xpg/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// shell runs xpg in a folder of its own.
type shell struct {
	t     *testing.T
	dir   string
	stdin string
}

func newShell(t *testing.T, files map[string]string) *shell {
	t.Parallel()
	s := &shell{t: t, dir: t.TempDir()}
	harness.Must(t, os.Mkdir(filepath.Join(s.dir, "tmp"), 0o700))
	for name, content := range files {
		s.write(name, content)
	}
	return s
}

func (s *shell) write(name, content string) string {
	path := filepath.Join(s.dir, name)
	harness.Must(s.t, os.MkdirAll(filepath.Dir(path), 0o700))
	harness.Must(s.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (s *shell) move(from, to string) {
	harness.Must(s.t, os.MkdirAll(filepath.Dir(filepath.Join(s.dir, to)), 0o700))
	harness.Must(s.t, os.Rename(filepath.Join(s.dir, from), filepath.Join(s.dir, to)))
}

func (s *shell) wantSaid(messages string, phrases ...string) {
	s.t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(messages, phrase) {
			s.t.Errorf("%q is missing from:\n%.2000s", phrase, messages)
		}
	}
}

func (s *shell) try(args ...string) (stdout, stderr string, err error) {
	var out, messages bytes.Buffer
	command := exec.CommandContext(s.t.Context(), harness.Binary(s.t), args...)
	command.Dir, command.Env = s.dir, append(os.Environ(), "TMPDIR="+filepath.Join(s.dir, "tmp"))
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(s.stdin), &out, &messages
	err = command.Run()
	if left, _ := os.ReadDir(filepath.Join(s.dir, "tmp")); len(left) > 0 {
		s.t.Errorf("xpg %q left %s behind", args, left[0].Name())
	}
	return out.String(), messages.String(), err
}

// want checks the output of a command that succeeds, and returns its messages.
func (s *shell) want(output string, args ...string) string {
	s.t.Helper()
	got, messages, err := s.try(args...)
	if err != nil || got != output {
		s.t.Errorf("xpg %q: %v\n%sgot:\n%.2000s\nwant:\n%.2000s", args, err, messages, got, output)
	}
	return messages
}

func (s *shell) wantCSV(output, sql string, args ...string) {
	s.t.Helper()
	s.want(output, append([]string{"query", "--format", "csv", "-c", sql}, args...)...)
}

func (s *shell) wantFailure(phrase string, args ...string) {
	s.t.Helper()
	if _, messages, err := s.try(args...); err == nil || !strings.Contains(messages, phrase) {
		s.t.Errorf("xpg %q: %v, want a failure with %q:\n%.2000s", args, err, phrase, messages)
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func TestTutorial(t *testing.T) {
	t.Parallel()
	c := harness.Serve(t, t.TempDir(), nil, "../../examples/shop.xml").Connect(t)
	c.WantExamples("../../README.md")
	c.WantExamples("../../docs/tutorial.md")
}

func TestServeLoadsAFileOnce(t *testing.T) {
	s := newShell(t, nil)
	data, file := filepath.Join(s.dir, "data"), s.write("My-Data.v2.xml.gz", gzipped("<r><i>1</i><i>2</i></r>"))
	serve := func(banner, sum string) {
		t.Helper()
		server := harness.Serve(t, data, nil, file)
		if !strings.Contains(server.Banner, banner) {
			t.Errorf("got %q, want %q", server.Banner, banner)
		}
		server.Connect(t).Want("SELECT name, sum(value) FROM my_data_v2, my_data_v2_i GROUP BY 1", "My-Data.v2.xml.gz|"+sum)
		s.wantFailure("\nStop that process, reach its server with --url", "query", "--data", data, "-c", "SELECT 1")
		harness.Must(t, server.Signal(syscall.SIGTERM))
	}
	serve("loaded 1 row", "3")
	serve("already loaded", "3")
	s.write("My-Data.v2.xml.gz", gzipped("<r><i>10</i><i>20.5</i></r>"))
	serve("loaded 1 row", "30.5")
}

func TestTheRowsFollowTheFile(t *testing.T) {
	s := newShell(t, map[string]string{"in/a.xml": "<a>\xe9</a>", "other.xml": "<o/>"})
	want := func(text string, args ...string) {
		t.Helper()
		s.wantCSV("text\n"+text+"\n", "SELECT xpath_text('/a', doc) AS text FROM a WHERE name = 'a.xml'", append(args, "--data", "data", "--table", "a")...)
	}
	want("é", "--encoding", "latin1", "in/a.xml", "other.xml")
	want("й", "--encoding", "windows-1251", "in/a.xml")
	want("й", "in/a.xml")

	harness.Must(t, os.Rename(filepath.Join(s.dir, "in"), filepath.Join(s.dir, "moved")))
	want("й", "moved/a.xml")
	want("one", s.write("moved/a.xml", "<a>one</a>"))

	// The first version's rows are gone, so it is not loaded when it comes back.
	s.want("DELETE 1\n", "query", "--data", "data", "-c", "DELETE FROM a WHERE name = 'a.xml'")
	want("three", s.write("moved/a.xml", "<a>three</a>"))
	want("one", s.write("moved/a.xml", "<a>one</a>"))
}

func TestQueryKnowsACopy(t *testing.T) {
	s := newShell(t, nil)
	s.stdin = "7\n"
	s.want("CREATE TABLE\nCOPY 1\n7\n", "query", "-c", "CREATE TABLE t (n int)", "-c", "/* in */ COPY t FROM STDIN", "-c", "/* out */ COPY t TO STDOUT;")
	s.wantCSV("text\n\"; copy t from stdin\"\n", "SELECT '; copy t from stdin' AS text")
	s.wantFailure("a -c of its own", "query", "-c", "COPY t FROM STDIN; TABLE t")
	s.wantCSV("n\n7\n", "TABLE t")
}

func TestLoadIsTheSameByFolderAndByURL(t *testing.T) {
	s := newShell(t, map[string]string{"in/b.XML": "<b/>", "in/a.xml": "<a>\\\t\r\n</a>", "in/notes.txt": "no", "bad/1.xml": "<a/>", "bad/2.xml": "<a>\n R&D</a>"})
	for _, where := range [][]string{nil, {"--url", harness.Start(t).URL()}} {
		load := append([]string{"load"}, where...)
		s.want("\"in\": loaded 2 rows from 2 files\n", append(load, "in")...)
		s.wantCSV("id,name,length\n1,a.xml,11\n2,b.XML,4\n", `SELECT id, name, length(doc::text) FROM "in" ORDER BY id`, where...)

		s.wantFailure(filepath.Join("bad", "2.xml")+": line 2, column 3", append(load, "in", "bad")...)
		s.wantCSV("count,to_regclass\n2,\n", `SELECT count(*), to_regclass('bad') FROM "in"`, where...)
		if messages := s.want("bad: loaded 1 row from 1 file, 1 file skipped\n", append(load, "--skip-bad", "bad")...); !strings.Contains(messages, "2.xml: line 2") {
			t.Errorf("the skipped file is not named: %s", messages)
		}

		s.stdin = gzipped(`<r xmlns:p="u"><p:i>1</p:i><p:i>2</p:i></r>`)
		s.want("t: loaded 2 rows from 1 file\n  views: t_i\n", append(load, "--table", "t", "--split", "i", "--views", "-")...)
		s.wantCSV("doc,value\n\"<p:i xmlns:p=\"\"u\"\">2</p:i>\",2\n", "SELECT doc, value FROM t JOIN t_i ON _row = id WHERE id = 2", where...)
		s.stdin = "<r>\n<i></r>"
		s.wantFailure("line 2, column 4", append(load, "-")...)
		s.wantFailure("cannot read missing.xml", append(load, "missing.xml")...)
	}
	if _, err := os.Stat(filepath.Join(s.dir, "xpg-data")); err != nil {
		t.Error(err)
	}
}

func TestVariantsOfAFile(t *testing.T) {
	const clean = "<?xml version=\"1.0\" encoding=\"%s\"?>\n<r>\n<i k=\"é\">Zoë\nNaïve</i><i k=\"2\"/></r>\n"
	wide, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(fmt.Sprintf(clean, "UTF-16"))
	legacy, _ := charmap.Windows1252.NewEncoder().String(fmt.Sprintf(clean, "windows-1252"))
	plain := fmt.Sprintf(clean, "UTF-8")
	files := map[string]string{
		"plain.xml": plain, "mark.xml": "\uFEFF" + plain, "it's (1); é.XML": strings.ReplaceAll(plain, "\n", "\r\n"), "wide.xml": wide, "legacy.xml": legacy,
	}
	s := newShell(t, files)
	for name := range files {
		s.wantCSV("k,value,embedded\né,\"Zoë\nNaïve\",t\n", "SELECT k, value, xpath_exists('/x/r', xmlelement(name x, doc)) AS embedded FROM t, t_i WHERE value <> ''", "--table", "t", name)
	}
	if _, err := os.Stat(filepath.Join(s.dir, "xpg-data")); err == nil {
		t.Error("a query on files made a data folder")
	}
}

func TestEntitiesFromADTD(t *testing.T) {
	s := newShell(t, map[string]string{
		"with/d.xml": `<!DOCTYPE d SYSTEM "d.dtd"><d>x&eacute;y</d>`, "with/d.dtd": `<!ENTITY eacute "&#233;">`, "d.xml": `<!DOCTYPE d SYSTEM "d.dtd"><d>x&eacute;y</d>`,
	})
	const sql = "SELECT xpath_text('/d', doc::text::xml) AS d FROM d"
	s.wantCSV("d\nxéy\n", sql, "with/d.xml")
	s.wantCSV("d\nxéy\n", sql, "--dtd", "with/d.dtd", "d.xml")
	s.wantFailure(`"eacute"`, "query", "-c", sql, "d.xml")
	s.wantFailure(`"eacute"`, "query", "-c", `SELECT '<!DOCTYPE d SYSTEM "with/d.dtd"><d>&eacute;</d>'::xml`)
}

func TestTextStaysText(t *testing.T) {
	s := newShell(t, map[string]string{"a.xml": "<r><i>=1+1</i><i>-5</i><i>a&#x9B;b</i></r>"})
	const sql = "SELECT value FROM a_i ORDER BY _id"
	s.wantCSV("value\n'=1+1\n-5\na\\u009Bb\n", sql, "a.xml")
	s.wantCSV("value\n=1+1\n-5\na\u009Bb\n", sql, "--raw", "a.xml")
	s.want(" value\n----------\n =1+1\n -5\n a\\u009Bb\n(3 rows)\n", "query", "-c", sql, "a.xml")
	s.want("[\n{\"n\":1,\"value\":\"a\\u009bb\"}\n]\n", "query", "--format", "json", "-c", "SELECT 1 AS n, max(value) AS value FROM a_i", "a.xml")
	s.want("=1+1\n-5\na\u009Bb\n", "query", "-c", "COPY ("+sql+") TO STDOUT", "a.xml")
	s.wantFailure("42703", "query", "-c", "SELECT nothing", "a.xml")
}

func TestLimitsAreNamed(t *testing.T) {
	laughs := `<!DOCTYPE r [<!ENTITY e0 "ha">`
	for i := range 30 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "&e%d;&e%[2]d;&e%[2]d;">`, i+1, i)
	}
	s := newShell(t, map[string]string{"deep.xml": strings.Repeat("<a>", 100_000), "laughs.xml": laughs + "]><r>&e30;</r>"})
	s.wantFailure("10000", "load", "deep.xml")
	s.wantFailure("expan", "load", "laughs.xml")
}

// TestDebianFiles needs khronos-api and shared-mime-info.
func TestDebianFiles(t *testing.T) {
	t.Parallel()
	const gl, mime = "/usr/share/khronos-api/gl.xml", "/usr/share/mime/packages/freedesktop.org.xml"
	for _, file := range []string{gl, mime} {
		if _, err := os.Stat(file); err != nil && os.Getenv("CI") != "true" {
			t.Skip(err)
		}
	}
	server := harness.Serve(t, t.TempDir(), nil, gl, mime)
	c := server.Connect(t)
	for table, file := range map[string]string{"gl": gl, "freedesktop_org": mime} {
		text, err := os.ReadFile(file)
		if harness.Must(t, err); c.Run("SELECT doc::text FROM "+table) != string(text) {
			t.Errorf("%s does not come back byte for byte", file)
		}
	}
	c.Want("SELECT value FROM gl_enum WHERE name = 'GL_TRIANGLES' AND value IS NOT NULL", "0x0004")
	c.Want("SELECT m.type FROM freedesktop_org_mime_type m JOIN freedesktop_org_glob g ON g._parent_id = m._id WHERE g.pattern = '*.png'", "image/png")
}
