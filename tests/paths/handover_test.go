package paths

import (
	"strings"
	"testing"

	"xpg/tests/auction"
	"xpg/tests/harness"
)

// A scan hands its matches to the call that its test came from, and may read no row. The
// answers must hold when the documents' order is not the rows', and inside a writing transaction.
func TestHandedMatchesAgreeWithTheWalker(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.LoadDocuments("records", auction.Records(5, 1200)...)
	c.Run("SET max_parallel_workers_per_gather = 2")
	const bids = "records, xmltable('/open_auction/bidder' PASSING (DOC) COLUMNS n FOR ORDINALITY, a text PATH '../@id', increase numeric) x"
	check := func(when string) {
		for _, query := range []string{
			"SELECT x.* FROM " + bids,
			"SELECT x.* FROM " + bids + " ORDER BY md5(id::text), n",
			"SELECT n, count(*), sum(increase), max(a) FROM " + bids + " GROUP BY n ORDER BY n",
			"SELECT sum(xpath_text('/closed_auction/price', DOC)::numeric) FROM records",
			`SELECT md5(doc::text) FROM records WHERE xpath_exists('/item[location = "United States"][mailbox/mail]', DOC)`,
			"SELECT unnest(xpath('/person/address/city/text()', DOC)) FROM records",
		} {
			stored := strings.ReplaceAll(query, "DOC", "doc")
			if plan := c.Run("EXPLAIN " + stored); !strings.Contains(plan, "Rows By Path") && !strings.Contains(plan, "Whole Column") {
				t.Errorf("%s: every row is read:\n%s", when, plan)
			}
			if got, want := c.Run(stored), c.Run(strings.ReplaceAll(query, "DOC", "doc::text::xml")); got != want || got == "" {
				t.Errorf("%s: %s\ngot %.200q, and from the walker %.200q", when, stored, got, want)
			}
		}
	}
	check("after the load")
	c.Run(`BEGIN; UPDATE records SET doc = doc::text::xml WHERE id % 5 = 0; DELETE FROM records WHERE id % 7 = 0;
		UPDATE records SET doc = NULL WHERE id % 11 = 0; UPDATE records SET doc = xml_set_value(doc, '//increase', '1') WHERE id % 13 = 0;
		INSERT INTO records (doc) SELECT doc FROM records WHERE id % 17 = 0`)
	check("before the commit")
	c.Run("COMMIT")
	check("after the commit")
}

func TestOnePathTextUnderTwoBindings(t *testing.T) {
	c := harness.Start(t).Connect(t)
	const query = `SELECT xpath('/r/p:a/text()', '<r><a xmlns="one">1</a><a xmlns="two">2</a></r>'`
	c.Want(query+", '{{p,one}}')", "{1}")
	c.Want(query+", '{{p,two}}')", "{2}")
	if _, err := c.Exec(t.Context(), query+")"); err == nil {
		t.Error("the prefix was still bound")
	}
}
