package files

import (
	"archive/tar"
	"bytes"
	"io"
	"strings"
	"testing"

	"xpg/tests/harness"
)

// tarred takes names and contents in turn.
func tarred(t *testing.T, members ...string) string {
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	for ; len(members) > 0; members = members[2:] {
		harness.Must(t, archive.WriteHeader(&tar.Header{Name: members[0], Size: int64(len(members[1])), Mode: 0o600}))
		_, err := io.WriteString(archive, members[1])
		harness.Must(t, err)
	}
	harness.Must(t, archive.Close())
	return packed.String()
}

func TestFoldersAreReadByContent(t *testing.T) {
	leftOut := map[string]string{
		"d/notes.txt": "plain", "d/README.md": "<p>A title</p>\nand prose", "d/page.html": "<!DOCTYPE html><html><br></html>", "d/a.xml.bak": "<a/>",
		"d/set.ent": `<?xml version="1.0"?><!ENTITY e "x">`, "d/photo": "\x89PNG\x00<a>", "d/more.7z": "7z\xbc\xaf\x27\x1c", "d/.hidden.xml": "<a/>",
	}
	s := newShell(t, leftOut)
	for name, content := range map[string]string{
		"d/a.xml": "<a/>", "d/ride.gpx": "<!-- first -->\n<gpx/>", "d/bare": "<a/>", "d/wide.nxml": "\xff\xfe<\x00a\x00/\x00>\x00", "d/packed.kml.gz": gzipped("<kml/>"),
		"d/map.kmz": zipped(t, "doc.kml", "<kml/>", "icon.png", "\x89PNG"), "d/one.xml.zip": zipped(t, "one.xml", "<a/>"),
		"d/all.tgz": gzipped(tarred(t, "./p/1.nxml", "<a/>", "inner.zip", zipped(t, "2.xml", "<a/>"))),
	} {
		s.write(name, content)
	}
	const names = "name\na.xml\nall.tgz/inner.zip/2.xml\nall.tgz/p/1.nxml\nbare\nmap.kmz/doc.kml\none.xml\npacked.kml.gz\nride.gpx\nwide.nxml\n"
	said := s.want(names, "query", "--format", "csv", "-c", "SELECT name FROM d ORDER BY id", "d")
	s.wantSaid(said, "left out 9 files of d:", "d/map.kmz: icon.png (not XML)")
	for name := range leftOut {
		s.wantSaid(said, name+" (")
	}
	s.wantCSV("name\na.xml\none.xml\n", "SELECT name FROM d ORDER BY id", "--include", "*.xml", "--exclude", "*.tgz", "d")
	s.wantFailure("more.7z: it is in the 7z format", "load", "d/more.7z")

	s.write("d/broken.gpx", "<gpx>")
	s.wantFailure("broken.gpx: line 1", "load", "d")
}

func TestTarArchives(t *testing.T) {
	whole := tarred(t, "dtd/a.dtd", `<!ENTITY e "2">`, "p/1.xml", "<a>1</a>", "p/2.xml", `<!DOCTYPE a SYSTEM "../dtd/a.dtd"><a>&e;</a>`)
	s := newShell(t, map[string]string{"d.tar": whole, "d.tar.gz": gzipped(whole), "cut.tar": whole[:2048], "cut.tgz": gzipped(whole)[:60]})
	const sql = "SELECT sum(xpath_text('/a', doc)::int) FROM d"
	s.wantCSV("sum\n3\n", sql, "d.tar")
	s.wantCSV("sum\n3\n", sql, "d.tar.gz")
	s.write("two.tar", whole+tarred(t, "3.xml", "<a>4</a>"))
	s.wantCSV("sum\n7\n", sql, "--table", "d", "two.tar")
	s.wantFailure("cut short", "load", "cut.tar")
	s.wantFailure("cut short", "load", "cut.tgz")
	s.stdin = gzipped(whole)
	s.wantCSV("sum\n3\n", sql, "--table", "d", "-")
}

func TestFilesOfSeveralDocuments(t *testing.T) {
	const series = "<?xml version='1.0'?>\n<!DOCTYPE a SYSTEM 'a.dtd' [ ]>\n<a>1</a>\n<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe9</a>"
	s := newShell(t, map[string]string{
		"d/1.xml": "<a>0</a>", "d/2.xml": series, "d/3.log": "<a>x</a>\n<a>y</a>\n", "bad.xml": "<a/>\n<a/>\n<a/><a></b>", "text.xml": "<a/>text<a/>",
	})
	const sql = "SELECT string_agg(name || ':' || xpath_text('/a', doc), ' ' ORDER BY id) AS t FROM d"
	for _, options := range [][]string{nil, {"--split", "a"}, {"--skip-bad"}, {"--repair"}, {"--key", "."}} {
		s.wantCSV("t\n1.xml:0 2.xml:1 2.xml:é 3.log:x 3.log:y\n", sql, append(options, "d")...)
	}
	s.wantFailure("bad.xml: line 3, column 8", "load", "bad.xml")
	s.wantFailure("text after the root element", "load", "text.xml")
	s.stdin = series
	s.wantCSV("t\nstdin:1 stdin:é\n", sql, "--table", "d", "-")
}

func TestRepair(t *testing.T) {
	s := newShell(t, map[string]string{"a.xml": "\n<?xml version='1.0'?>\n<r><i>R&D</i><i>a&nbsp;b\x01\x02</i></r>", "cut.xml": "<r><i>"})
	s.wantFailure("--repair would mend this", "load", "a.xml")
	said := s.want("value\nR&D\na\u00a0b\uFFFD\uFFFD\n", "query", "--format", "csv", "-c", "SELECT value FROM a_i ORDER BY _id", "--repair", "a.xml")
	s.wantSaid(said, "repaired a.xml: ", `control character replaced (2, first "\x01" on line 3)`, "bare & escaped", "HTML entity", "text before")
	for _, hopeless := range []string{"cut.xml", s.write("a.json", `{"a": 1}`)} {
		if _, said, err := s.try("load", hopeless); err == nil || strings.Contains(said, "--repair") {
			t.Errorf("%s: %v: %s", hopeless, err, said)
		}
	}
}

func TestSplitKeepsWhatIsOutside(t *testing.T) {
	s := newShell(t, map[string]string{"c.xml": "<c xmlns:p='u' day='1'>\n<head>h</head>\n<shelf n='top'>\n<b>A</b>\n<b>B</b>\n</shelf><p:shelf><b>C</b></p:shelf></c>"})
	query := []string{"query", "-c", "COPY (SELECT doc FROM c ORDER BY id) TO STDOUT", "--split", "b", "c.xml"}
	const bare = `<b xmlns:p="u">A</b>` + "\n" + `<b xmlns:p="u">B</b>` + "\n" + `<b xmlns:p="u">C</b>` + "\n"
	s.wantSaid(s.want(bare, query...), "such as the text of head; --keep")
	s.want("<c xmlns:p='u' day='1'><shelf n='top'><b>A</b></shelf></c>\n<c xmlns:p='u' day='1'><shelf n='top'><b>B</b></shelf></c>\n"+
		"<c xmlns:p='u' day='1'><p:shelf><b>C</b></p:shelf></c>\n", append(query, "--keep", "ancestors")...)
	if said := s.want(bare+`<c xmlns:p='u' day='1'>\n<head>h</head>\n<shelf n='top'>\n</shelf><p:shelf></p:shelf></c>`+"\n", append(query, "--keep", "rest")...); said != "" {
		t.Errorf("nothing is lost, and xpg said %s", said)
	}

	s.write("c.xml", "<c><b/>"+strings.Repeat("<other>text</other>", 100_000)+"</c>")
	s.wantCSV("n\n100000\n", "SELECT count(*) AS n FROM c_other", "--split", "b", "--keep", "rest", "c.xml")
}

func TestANameThatIsAViews(t *testing.T) {
	s := newShell(t, map[string]string{"a.xml": "<a/>"})
	s.want("CREATE VIEW\n", "query", "-c", "CREATE VIEW a AS SELECT 1")
	s.wantFailure("the name of a view; --table", "load", "a.xml")
}
