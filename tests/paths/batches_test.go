package paths

import (
	"strings"
	"testing"

	"xpg/tests/auction"
	"xpg/tests/harness"
)

const scatter = `UPDATE records SET doc = doc::text::xml WHERE id % 5 = 0; DELETE FROM records WHERE id % 7 = 0;
	UPDATE records SET doc = NULL WHERE id % 11 = 0; INSERT INTO records (doc) SELECT doc FROM records WHERE id % 17 = 0`

func TestOrderByIDAgreesWithASort(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	_, c := auctionServer(t)
	c.Run("SELECT xml_create_views('site'), xml_create_views('records'); SET max_parallel_workers_per_gather = 2")
	check := func(when string) {
		for _, view := range []string{"site_bidder", "records_bidder", "site_person"} {
			for _, where := range []string{"true", "_id % 3 = 0", "_parent_id = (SELECT max(_parent_id) FROM " + view + ")", "_row < 700"} {
				for _, order := range []string{"", "LIMIT 3 OFFSET 200", "DESC LIMIT 5", "DESC LIMIT 100000"} {
					query := "SELECT * FROM " + view + " WHERE " + where + " ORDER BY _id "
					if got, want := c.Run(query+order), c.Run(query+"+ 0 "+order); got != want || strings.HasPrefix(got, "ERROR") {
						t.Fatalf("%s: %s%s\ngot %.200q, want %.200q", when, query, order, got, want)
					}
				}
			}
			c.WantPlan("SELECT * FROM "+view+" ORDER BY _id DESC LIMIT 1", "Document Order: doc DESC")
		}
		const narrowed = "SELECT _id FROM records_bidder WHERE increase = 3 ORDER BY _id "
		c.WantPlan(narrowed, "Rows By Path")
		c.Want(narrowed+"DESC LIMIT 50", c.Run(narrowed+"+ 0 DESC LIMIT 50"))
	}
	check("after the load")
	c.Run("BEGIN; " + scatter)
	check("before the commit")
	before := c.Run("SELECT _id FROM records_bidder ORDER BY _id + 0")
	c.Run("DECLARE old CURSOR FOR SELECT _id FROM records_bidder ORDER BY _id; UPDATE records SET doc = doc::text::xml WHERE id % 3 = 0")
	c.Want("FETCH ALL old", before)
	c.Run("COMMIT")
	check("after the commit")
}

func TestBatchesOfDocumentsAgreeWithTheWalker(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.LoadDocuments("records", auction.Records(6, 500)...)
	c.Run("SET max_parallel_workers_per_gather = 2")
	const columns = "PASSING (DOC) COLUMNS n FOR ORDINALITY, v text PATH '.', k text PATH '../@id' DEFAULT 'none') x"
	for range 2 {
		for _, query := range []string{
			"SELECT id, x.* FROM records LEFT JOIN xmltable('//increase' " + columns + " ON n + id % 3 = 2",
			"SELECT id, y.* FROM records LEFT JOIN LATERAL (SELECT n + id, 1 FROM xmltable('//bidder[last()]' " + columns + ") y ON true WHERE id % 40 < 30",
			"SELECT id, x.* FROM records, xmltable('//increase/../following-sibling::*[1]' " + columns + " WHERE id % 2 = 0",
			"SELECT id, m::text, n FROM records, unnest(xpath('/*/*/@*', DOC)) WITH ORDINALITY u(m, n)",
			"SELECT xpath('//city/text()', DOC)::text, xpath_text('/*/name', DOC), xpath_exists('//price/..', DOC), (xpath('/*/@id', DOC))[1]::text FROM records",
		} {
			got, want := c.Run(strings.ReplaceAll(query, "DOC", "doc")), c.Run(strings.ReplaceAll(query, "DOC", "doc::text::xml"))
			if got != want || got == "" || strings.HasPrefix(got, "ERROR") {
				t.Errorf("%s\ngot %.200q, and from the walker %.200q", query, got, want)
			}
		}
		c.Run(scatter)
	}
}

func TestAnErrorComesAfterTheRowsBeforeIt(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t AS SELECT i, (CASE i WHEN 50 THEN '<a><b>x</b></a>' WHEN 40 THEN '<a><b>0</b></a>' ELSE '<a/>' END)::xml doc
		FROM generate_series(1, 100) i`)
	const rows = "SELECT i FROM t LEFT JOIN xmltable('//b' PASSING doc COLUMNS b int PATH '.') ON "
	c.Want(rows+"true WHERE coalesce(b, i) = 49 LIMIT 1", "49")
	c.WantError(rows+"true WHERE coalesce(b, i) = 51 LIMIT 1", "22P02")
	c.Want(rows+"1 / b = 1 WHERE coalesce(b, i) = 39 LIMIT 1", "39")
	c.WantError(rows+"1 / b = 1", "22012")
}

func TestALimitStopsASearchOfTheDocuments(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t AS SELECT i, (CASE i % 8 WHEN 0 THEN '<a><b>x</b></a>' ELSE '<a/>' END)::xml doc FROM generate_series(1, 10000) i`)
	const query = "SELECT i FROM t WHERE xpath_exists('/a/b', doc)"
	c.WantPlan(query, "Rows By Path")
	c.Want(query+" LIMIT 2", "8", "16")
	if plan := c.Run("EXPLAIN " + query + " LIMIT 2"); strings.Contains(plan, "Rows By Path") {
		t.Errorf("the whole column is searched:\n%s", plan)
	}
	// A fragment is an error for a query that comes to it.
	c.Run("INSERT INTO t VALUES (0, '<a/><a/>')")
	c.Want("SELECT node FROM xpath_nodes('t', '//b') LIMIT 1", "<b>x</b>")
	c.WantError("SELECT count(*) FROM xpath_nodes('t', '//b')", "2200M")
	c.Run("BEGIN; DECLARE nodes CURSOR FOR SELECT node FROM xpath_nodes('t', '//b'); MOVE 1000 IN nodes")
	c.Want("FETCH nodes", "<b>x</b>")
}
