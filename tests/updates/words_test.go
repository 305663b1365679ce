package updates

import (
	"strings"
	"testing"

	"xpg/tests/harness"
)

func find(words string) string {
	return `SELECT string_agg(x::text, ' ') FROM t, unnest(xpath('//p[has-words(., "` + words + `")]/@id', doc)) x`
}

func expectProbe(t *testing.T, c *harness.Conn, want bool) {
	t.Helper()
	if plan := c.Run("EXPLAIN " + find("rare")); strings.Contains(plan, "Word Index Probe") != want {
		t.Errorf("use of the index should be %v:\n%s", want, plan)
	}
}

func TestWordIndex(t *testing.T) {
	server, c := people(t)
	const fill = `INSERT INTO t SELECT 1, ('<r>' || repeat('<p id="0">common words</p> ', 2000) || '<p id="1">Rare, common</p><p id="2">ra<b>re</b></p>' ||
		'<p id="3"><p id="4">rare</p>r</p><p id="5">黄金和白银</p></r>')::xml`
	c.Run("TRUNCATE t; " + fill)
	expect := func() {
		t.Helper()
		c.Want(find("RARE"), "1 2 4")
		c.Want(find("common rare"), "1")
		c.Want(find("rarer"), "3")
		c.Want(find("白银"), "5")
		c.Want(find("银白"), "NULL")
	}
	expect()
	c.Run("BEGIN; CREATE INDEX ON t USING words (doc); ROLLBACK")
	expectProbe(t, c, false)
	for _, change := range []string{
		"CREATE INDEX ON t USING words (doc)", "REINDEX TABLE t", "VACUUM", "DELETE FROM t; " + fill, "TRUNCATE t; " + fill,
		"ALTER TABLE t ALTER doc TYPE xml USING doc::text::xml", "ALTER TABLE t ALTER id TYPE bigint",
		"CREATE INDEX second ON t USING words (doc); DROP INDEX second",
		"CREATE TABLE u (LIKE t INCLUDING ALL); INSERT INTO u TABLE t; DROP TABLE t; ALTER TABLE u RENAME TO t",
	} {
		c.Run(change)
		expectProbe(t, c, true)
		expect()
	}
	c.Want(`SELECT indexdef FROM pg_indexes WHERE indexname = 'u_doc_idx'`, "CREATE INDEX u_doc_idx ON public.t USING words (doc)")
	c.Run(`UPDATE t SET doc = xml_insert(xml_delete(doc, '//p[@id = 1]'), '//p[@id = 5]', ' r<i>are</i>')`)
	c = server.Restart(t).Connect(t)
	expectProbe(t, c, true)
	c.Want(find("rare"), "2 4 5")
	c.Run("DROP INDEX u_doc_idx")
	expectProbe(t, c, false)
	c.Want(find("rare"), "2 4 5")
}

func TestWordIndexDefinitions(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run("CREATE TABLE t (id int, doc xml); CREATE INDEX ON t USING words (doc)")
	c.WantError("CREATE INDEX ON t USING words (id)", "42704")
	c.WantError("ALTER TABLE t ALTER doc TYPE text", "42704")
	for _, rest := range []string{"(doc, id)", "(doc DESC)", "((doc::text))", "(doc) WHERE id > 1"} {
		c.WantError("CREATE INDEX ON t USING words "+rest, "0A000")
	}
	c.Want("ALTER TABLE t DROP doc; SELECT count(*) FROM pg_indexes WHERE tablename = 't'", "0")
}
