package xmlsql

import (
	"strings"
	"testing"

	"xpg/tests/harness"
)

func TestReferencePage(t *testing.T) {
	harness.Start(t).Connect(t).WantExamples("../../docs/xml-functions.md")
}

func TestNamespaceNotice(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE small (doc xml); INSERT INTO small SELECT '<a xmlns="urn:x"><b>1</b></a>' FROM generate_series(1, 50);
		CREATE TABLE large AS SELECT ('<a xmlns="urn:x">' || repeat('<b>1</b>', 9000) || '</a>')::xml AS doc`)
	for sql, notices := range map[string]int{
		"SELECT xpath('/a/b', doc) FROM T":                                               1,
		"SELECT xpath('count(//b)', doc) FROM T":                                         1,
		"SELECT xpath_text('//b', doc) FROM T":                                           1,
		"SELECT 1 FROM T WHERE xpath_exists('//b[. = 1]', doc)":                          1,
		"SELECT x.* FROM T, XMLTABLE('/a/b' PASSING doc COLUMNS v int PATH '.') x":       1,
		"SELECT x.* FROM T, XMLTABLE('/*:a' PASSING doc COLUMNS v int PATH 'b[1]') x":    1,
		"SELECT * FROM xpath_nodes('T', '//b')":                                          1,
		"SELECT xpath('/a/b', doc::text::xml) FROM T":                                    1,
		"SELECT xpath('/a/c', doc), xpath('//b[. = 2]', doc) FROM T":                     0,
		"SELECT xpath('/a/b[1]', doc, ARRAY[['', 'urn:x']]), xpath('//*:b', doc) FROM T": 0,
	} {
		for _, table := range []string{"small", "large"} {
			c.Notices = nil
			c.Run(strings.NewReplacer("FROM T", "FROM "+table, "'T'", "'"+table+"'").Replace(sql))
			if len(c.Notices) != notices || notices > 0 && !strings.Contains(c.Notices[0].Hint, "XMLNAMESPACES(DEFAULT 'urn:x')") {
				t.Errorf("%s on %s: got %d notices, want %d with the fix", sql, table, len(c.Notices), notices)
			}
		}
	}
}

func TestBadPaths(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run("CREATE TABLE t (doc xml); INSERT INTO t VALUES ('<a/>')")
	for path, code := range map[string]string{
		"//b[": "42601", "a b": "42601", "nope()": "42883", "count(1)": "42804", "p:a": "42704", "$v": "42P02", "": "22000",
		strings.Repeat("(", 100_000): "54001", strings.Repeat("a/", 100_000) + "a": "54001", strings.Repeat("1+", 100_000) + "1": "54001",
	} {
		for _, sql := range []string{
			"SELECT xpath('P', doc) FROM t", "SELECT 1 FROM t WHERE xpath_exists('P', doc)", "SELECT * FROM xpath_nodes('t', 'P')",
			"SELECT x.* FROM t, XMLTABLE('P' PASSING doc COLUMNS v text) x", "SELECT v FROM t, XMLTABLE('/a' PASSING doc COLUMNS v text PATH 'P') x",
		} {
			c.WantError(strings.Replace(sql, "'P'", "'"+path+"'", 1), code)
		}
	}
	if err := c.WantError("SELECT xpath('/a/[1]', doc) FROM t", "42601"); !strings.Contains(err.Message, "character 4") {
		t.Errorf("the error does not point at the place: %s", err.Message)
	}
}

func TestXPathNodes(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t (doc xml); INSERT INTO t VALUES ('<a k="1" xmlns:p="u"><b>R&amp;D</b><p:b/></a>'), (NULL), ('<b/>');
		CREATE TABLE two (x xml, y xml); INSERT INTO two VALUES ('<x/>', '<y/>'); CREATE ROLE stranger`)
	c.Want("SELECT node FROM xpath_nodes('t', '//b | //@k | //text()') ORDER BY goid", "1", "<b>R&amp;D</b>", "R&amp;D", "<b/>")
	c.Want("SELECT node FROM xpath_nodes('t', '//b', ARRAY[['', 'u']])", `<p:b xmlns:p="u"/>`)
	c.Want("SELECT count(*), count(DISTINCT goid) FROM xpath_nodes('t', '/ | //node() | //@* | //namespace::*')", "15|15")
	c.Want("SELECT node FROM xpath_nodes('two', '*', column_name => 'y')", "<y/>")
	c.Want("SELECT count(*) FROM xpath_nodes('t', NULL)", "0")
	c.WantError("SELECT * FROM xpath_nodes('two', '*')", "42702")
	c.WantError("SELECT * FROM xpath_nodes('t', 'count(*)')", "42804")
	c.WantError("SET ROLE stranger; SELECT * FROM xpath_nodes('t', '*')", "42501")
}

func TestArgumentsComeFromWhere(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run("CREATE VIEW upto AS SELECT top, n FROM xpg_argument(NULL::int) a(top), generate_series(1, top) n")
	c.Want("SELECT sum(n) FROM upto WHERE top = 4", "10")
	c.WantError("SELECT sum(n) FROM upto WHERE top < 4", "0A000")
}

func TestMarksAreReadOnlyOnRequest(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run("CREATE TABLE t (doc xml)")
	copyIn := func(data string) string {
		_, err := c.PgConn().CopyFrom(t.Context(), strings.NewReader(data), "COPY t FROM STDIN")
		return harness.Code(err)
	}
	const share = "00000000000000000005<r><#40><i/><#90></r>\n"
	if code := copyIn(share); code != "2200N" {
		t.Errorf("marks without the setting: got %q", code)
	}
	c.Run("DROP TABLE t; CREATE TABLE t (doc xml); SET xpg.share_marks = on")
	if first, again, far := copyIn(share), copyIn(share), copyIn("18446744073709551615<r/>\n"); first != "" || again != "2200M" || far != "2200M" {
		t.Errorf("got %q, %q and %q", first, again, far)
	}
	c.Want("SELECT goid / 65536, node FROM xpath_nodes('t', '//*')", "6|<r><i/></r>", "40|<i/>")
}
