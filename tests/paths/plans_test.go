package paths

import (
	"cmp"
	"strings"
	"testing"

	"xpg/tests/auction"
	"xpg/tests/harness"
)

// load makes a table (id, doc) of documents.
func load(t testing.TB, c *harness.Conn, table string, documents ...string) {
	t.Helper()
	c.Run("CREATE TABLE " + table + " (id serial PRIMARY KEY, doc xml)")
	rows := strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`, "\x00", "\n").Replace(strings.Join(documents, "\x00"))
	_, err := c.PgConn().CopyFrom(t.Context(), strings.NewReader(rows), "COPY "+table+" (doc) FROM STDIN")
	harness.Must(t, err)
}

func auctionServer(t *testing.T) (*harness.Server, *harness.Conn) {
	server := harness.Start(t)
	c := server.Connect(t)
	load(t, c, "site", auction.Document(1, 600))
	load(t, c, "records", auction.Records(1, 300)...)
	return server, c
}

const people = "site, xmltable('/site/people/person' PASSING DOC COLUMNS n FOR ORDINALITY, id text PATH '@id', " +
	"income numeric PATH 'profile/@income', rounded numeric(8) PATH 'profile/@income', city text PATH 'address/city' DEFAULT 'oak') x"

func TestPlans(t *testing.T) {
	_, c := auctionServer(t)
	for _, test := range []struct{ name, set, query, has, lacks string }{
		{name: "shortening", query: "SELECT xpath('/site/open_auctions/open_auction/bidder/increase', DOC) FROM site",
			has: "Rewritten: //increase  (shorten)", lacks: "DRIAM"},
		{name: "shortening off", set: "xpg.path_shorten", query: "SELECT xpath('/site/open_auctions/open_auction/bidder/increase', DOC) FROM site",
			has: "DRIAM Join: bidder/increase"},
		{name: "a predicate keeps its step", query: "SELECT xpath('/site/people/person[address]/name', DOC) FROM site",
			has: "Rewritten: //person[address]/name"},
		{name: "complementing", query: "SELECT xpath('/site/regions/*/item/name', DOC) FROM site",
			has: "DRIAM Anti Join: name outside people"},
		{name: "complementing off", set: "xpg.path_complement", query: "SELECT xpath('/site/regions/*/item/name', DOC) FROM site",
			has: "Rewritten: //name[depth 5]", lacks: "Anti"},
		{name: "a twig", query: "SELECT xpath('count(//item[mailbox/mail//keyword][not(description//emph)])', DOC) FROM site",
			has: "DRIAM Semi Join: mailbox//keyword", lacks: "item//keyword"},
		{name: "a shortened predicate", query: "SELECT xpath('count(//item[not(mailbox/mail)])', DOC) FROM site",
			has: "DRIAM Anti Join: item//mail", lacks: "item/mailbox"},
		{name: "another way to a predicate's name", query: "SELECT xpath('count(//item[description/text])', DOC) FROM site",
			has: "DRIAM Semi Join: description/text"},
		{name: "a step that nests keeps its predicate", query: "SELECT xpath('count(//parlist[listitem/text])', DOC) FROM site",
			has: "DRIAM Semi Join: listitem/text"},
		{name: "a path that the schema rules out", query: "SELECT xpath('/site/people/item', DOC) FROM site", has: "rules out"},
		{name: "a lookup", query: `SELECT xpath('//person[@id = "person7"]/name/text()', DOC) FROM site`,
			has: "Value Index Probe: @id = 'person7'"},
		{name: "a reference", query: `SELECT xpath('//person[@id = //open_auction[@id = "open_auction7"]/seller/@person]/name', DOC) FROM site`,
			has: "Value Index Probe: @id = //open_auction"},
		{name: "a position anywhere", query: "SELECT xpath('//bidder[last()]/increase', DOC) FROM site", has: "Record Walk: bidder[last()]/increase"},
		{name: "a position after a key", query: `SELECT xpath('//person[@id = "person7"][1]', DOC) FROM site`, has: "Probe: @id = 'person7'"},
		{name: "rows by unnest", query: `SELECT unnest(xpath('/item[@id = "item7"]/name', DOC)) FROM records`, has: "Rows By Path"},
		{name: "a common text reads no record", query: `SELECT xpath('count(//item[location = "United States"])', DOC) FROM site`, has: "item/location  (by index hits)"},
		{name: "rows by an aggregate's argument", query: "SELECT sum(xpath_text('/*/price', DOC)::numeric) FROM records", has: "Rows By Path"},
		{name: "count(*) needs every row", query: "SELECT count(*), sum(xpath_text('/*/price', DOC)::numeric) FROM records", lacks: "Rows By Path"},
		{name: "rows sorted before their paths", has: "Sort Key: records.id DESC\n",
			query: "SELECT id, n FROM records LEFT JOIN xmltable('//bidder' PASSING DOC COLUMNS n FOR ORDINALITY) ON true ORDER BY id DESC, n"},
		{name: "the index off", set: "xpg.value_index", query: `SELECT xpath('//person[@id = "person7"]/name', DOC) FROM site`,
			has: "Record Filter", lacks: "Probe"},
		{name: "a common value is scanned", query: `SELECT xpath('count(//item[quantity >= 1])', DOC) FROM site`, has: "Extent Scan", lacks: "Probe"},
		{name: "mixed content is not indexed", query: `SELECT xpath('//text[. = "gold"]', DOC) FROM site`, has: "Record Filter", lacks: "Probe"},
		{name: "an equal column", query: "SELECT income FROM " + people + " WHERE x.id = 'person7'", has: "Probe: @id = 'person7'"},
		{name: "a list", query: "SELECT income FROM " + people + " WHERE x.id IN ('person7', 'person9')", has: "Probe: @id in 2 values"},
		{name: "either value", query: "SELECT income FROM " + people + " WHERE x.id = 'person7' OR 'person9' = x.id", has: "Probe: @id in 2 values"},
		{name: "either column", query: "SELECT x.id FROM " + people + " WHERE x.id = 'person7' OR city = 'oak'", lacks: "Probe"},
		{name: "a prefix", query: "SELECT income FROM " + people + " WHERE x.id LIKE 'person17%'", has: "starts with 'person17'"},
		{name: "a range", query: "SELECT x.id FROM " + people + " WHERE income BETWEEN 50000 AND 53000", has: "from 50000 to 53000"},
		{name: "ordinality counts every row", query: "SELECT n FROM " + people + " WHERE x.id = 'person7'", lacks: "Probe"},
		{name: "a default has no node", query: "SELECT x.id FROM " + people + " WHERE city = 'oak'", lacks: "Probe"},
		{name: "a modifier rounds", query: "SELECT x.id FROM " + people + " WHERE rounded > 99000", lacks: "Probe"},
		{name: "rows by xpath_exists", query: `SELECT id FROM records WHERE xpath_exists('/person[@id = "person7"]', DOC)`, has: "Rows By Path"},
		{name: "rows by first match", query: "SELECT id FROM records WHERE (xpath('/item/@id', DOC))[1]::text = 'item7'", has: "Probe: @id = 'item7'"},
		{name: "rows by either path", has: "Or By Path: /item/@id",
			query: `SELECT id FROM records WHERE xpath_exists('/person[@id = "person7"]', DOC) OR id > 1 AND xpath_text('/item/@id', DOC) = 'item7'`},
		{name: "a side with no path needs every row", lacks: "Rows By Path",
			query: `SELECT id FROM records WHERE xpath_exists('/person[@id = "person7"]', DOC) OR id = 1`},
		{name: "rows by a union", query: `SELECT id FROM records WHERE xpath_exists('/person[@id = "person7"] | /item[@id = "item7"]', DOC)`, has: "Or By Path"},
		{name: "rows by a count of matches", query: `SELECT id FROM records WHERE cardinality(xpath('/item[@id = "item7"]', DOC)) > 0`, has: "Rows By Path"},
		{name: "a count that holds with no match", query: `SELECT id FROM records WHERE cardinality(xpath('/item[@id = "item7"]', DOC)) < 1`, lacks: "Rows By Path"},
		{name: "rows by a match that is not NULL", query: `SELECT id FROM records WHERE (xpath('/item[@id = "item7"]', DOC))[1] IS NOT NULL`, has: "Rows By Path"},
		{name: "rows by containment", query: "SELECT id FROM records WHERE xpath('/item/@id', DOC)::text[] @> '{item7}'", has: "Probe: @id = 'item7'"},
		{name: "every array contains the empty one", query: "SELECT id FROM records WHERE xpath('/item/@id', DOC)::text[] @> '{}'", lacks: "Rows By Path"},
		{name: "rows by an unnested value", query: "SELECT id FROM records, unnest(xpath('/item/@id', DOC)) k WHERE k::text = 'item7'", has: "Probe: @id = 'item7'"},
		{name: "rows by number", query: "SELECT id FROM records WHERE xpath_text('/*/price', DOC)::numeric < 9", has: "Probe: price <= 9"},
		{name: "rows by XMLTABLE", query: "SELECT records.id FROM records, xmltable('/item' PASSING DOC COLUMNS k text PATH '@id') WHERE k = 'item7'",
			has: "Rows By Path"},
		{name: "an outer join keeps its rows", lacks: "Rows By Path",
			query: "SELECT records.id, k FROM records LEFT JOIN xmltable('/item' PASSING DOC COLUMNS k text PATH '@id') ON k = 'item7'"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if c.Run("RESET ALL"); test.set != "" {
				c.Run("SET " + test.set + " = off")
			}
			query := strings.ReplaceAll(test.query, "DOC", "doc")
			if plan := c.Run("EXPLAIN " + query); !strings.Contains(plan, test.has) || test.lacks != "" && strings.Contains(plan, test.lacks) {
				t.Errorf("want a plan with %q and without %q:\n%s", test.has, test.lacks, plan)
			}
			if got, want := c.Run(query), c.Run(strings.ReplaceAll(test.query, "DOC", "(doc::text::xml)")); got != want || got == "" {
				t.Errorf("got %.300q, and from the walker %.300q", got, want)
			}
		})
	}
}

func TestParametersReachTheIndex(t *testing.T) {
	server, _ := auctionServer(t)
	db := server.DB(t)
	const query = "SELECT id FROM records WHERE (xpath($1, doc))[1]::text = $2"
	var id int
	harness.Must(t, db.QueryRow(query, "/item/@id", "item7").Scan(&id))
	if id != 8 {
		t.Errorf("got row %d, want 8", id)
	}
	var plan string
	harness.Must(t, db.QueryRow("EXPLAIN (ANALYZE, FORMAT JSON) "+query, "/item/@id", "item7").Scan(&plan))
	if !strings.Contains(plan, "Index Hits: 1 ") || !strings.Contains(plan, "Records Read: ") {
		t.Errorf("the plan does not show one hit:\n%s", plan)
	}
}

func TestCachedPlanSeesANewEdge(t *testing.T) {
	_, c := auctionServer(t)
	c.Run("PREPARE cities AS SELECT count(*) FROM records, xmltable('/person/address/city' PASSING doc COLUMNS n FOR ORDINALITY)")
	before := c.Run("EXECUTE cities")
	c.Run("INSERT INTO records (doc) VALUES ('<item><city>a</city><person><address><city>b</city></address></person></item>')")
	c.Want("EXECUTE cities", before)
}

func TestJoinsSpillPastWorkMem(t *testing.T) {
	c := harness.Start(t).Connect(t)
	load(t, c, "t", "<r>"+strings.Repeat("<a><b/></a><a/><c><b/></c>", 4000)+"</r>")
	c.Run("SET work_mem = 64")
	const query = "SELECT xpath('count(//b/ancestor::a)', doc) FROM t"
	c.Want(query, "{4000}")
	if plan := c.Run("EXPLAIN ANALYZE " + query); strings.Contains(plan, "Spills: 0") {
		t.Errorf("nothing spilled:\n%s", plan)
	}
}

func TestOnlyALargePathRunsInParallel(t *testing.T) {
	c := harness.Start(t).Connect(t)
	load(t, c, "t", "<r>"+strings.Repeat("<a><b>1</b></a><a><b>2</b></a>", 30_000)+"</r>")
	const query = "SELECT sum(n * b) FROM t, xmltable('//a[contains(b, 2)]' PASSING doc COLUMNS n FOR ORDINALITY, b bigint)"
	for _, workers := range []string{"0", "2"} {
		c.Run("SET max_parallel_workers_per_gather = " + workers)
		c.Want(query, "900030000")
		c.WantPlan("ANALYZE "+query, "Workers: "+workers)
		c.WantPlan("ANALYZE SELECT xpath('/r', doc) IS NULL FROM t", "Workers: 0")
	}
}

func TestPartialAggregatesAgreeWithOneGoroutine(t *testing.T) {
	c := harness.Start(t).Connect(t)
	load(t, c, "site", auction.Document(2, 5000), "<site/>", auction.Document(3, 20))
	load(t, c, "records", auction.Records(2, 2000)...)
	const aggregates = "count(*), count(n), sum(n), avg(n), min(k), max(n), sum(n::int), sum(n::bigint), avg(n::int), bool_or(n > 9) FILTER (WHERE k > 'p')"
	for _, from := range []string{
		"site, xmltable('//person' PASSING doc COLUMNS k text PATH 'address/country', n numeric PATH 'profile/@income')",
		"records, xmltable('/person' PASSING doc COLUMNS k text PATH 'address/country', n numeric PATH 'profile/@income') WHERE n > 10",
		"site, xmltable('//open_auction' PASSING doc COLUMNS k text PATH '@id', a xml PATH '.') x LEFT JOIN xmltable('//increase' PASSING a COLUMNS n numeric PATH '.') ON true",
		"(SELECT xpath_text('/*/buyer/@person', doc) k, xpath_text('//price', doc)::numeric n FROM records WHERE xmlexists('//price' PASSING doc)) t",
	} {
		for _, query := range []string{"SELECT " + aggregates + " FROM " + from, "SELECT k, " + aggregates + " FROM " + from + " GROUP BY k ORDER BY k"} {
			c.Run("SET max_parallel_workers_per_gather = 0; RESET work_mem")
			want := c.Run(query)
			c.Run("SET max_parallel_workers_per_gather = 3; SET work_mem = 64")
			c.Want(query, want)
			c.WantPlan(query, "Parallel Partial Aggregate")
		}
	}
	c.WantError("SELECT sum(n) FROM site, xmltable('//seller | //person' PASSING doc COLUMNS n int PATH '@person')", "22P02")
	c.WantError("SELECT sum(n) FROM records, xmltable('/*' PASSING doc COLUMNS n int PATH 'price')", "22P02")
}

func TestNodeIDsNarrowAView(t *testing.T) {
	_, c := auctionServer(t)
	for _, table := range []string{"site", "records"} {
		c.Run("SELECT xml_create_views('" + table + "')")
		for _, column := range []string{"_id", "_parent_id"} {
			id := c.Run("SELECT " + column + " FROM " + table + "_bidder OFFSET 40 LIMIT 1")
			query := "SELECT _id, increase FROM " + table + "_bidder WHERE " + column
			c.WantPlan(query+" = "+id, "Within Node: "+id)
			c.Want(query+" = "+id, c.Run(query+" + 0 = "+id))
			c.Want(query + " = " + id + "1")
		}
	}
}

func TestWorkersEndWithTheirStatement(t *testing.T) {
	c := harness.Start(t).Connect(t)
	load(t, c, "t", "<r>"+strings.Repeat("<a><b>1</b></a>", 60_000)+"<a><b>x</b></a></r>")
	const rows = "SELECT n FROM t, xmltable('//a' PASSING doc COLUMNS n FOR ORDINALITY, b int) WHERE b = 1 OR n < 0"
	c.Run("SET max_parallel_workers_per_gather = 3")
	c.Want(rows+" OFFSET 30000 LIMIT 1", "30001")
	c.WantError(rows, "22P02")
	c.Run("BEGIN; DECLARE c CURSOR FOR " + rows + "; MOVE 20000 IN c; SET TimeZone = 'Asia/Tokyo'")
	c.Want("FETCH c", "20001")
	c.Run("ROLLBACK")
	c.Want("SELECT (SELECT o FROM xmltable('//a' PASSING doc COLUMNS o FOR ORDINALITY) OFFSET i LIMIT 1) FROM t, generate_series(20000, 20002) i",
		"20001", "20002", "20003")
}

func TestRowsByPathFollowWrites(t *testing.T) {
	c := harness.Start(t).Connect(t)
	with := func(k string) string { return `SELECT id FROM t WHERE xpath_exists('/a[@k = "` + k + `"]', doc)` }
	c.Run(`CREATE TABLE t (id int PRIMARY KEY, doc text);
		INSERT INTO t SELECT i, '<a k="' || i || '"/>' FROM generate_series(1, 100) i;
		DELETE FROM t WHERE id < 4;
		ALTER TABLE t ALTER doc TYPE xml USING doc::xml`)
	c.WantPlan(with("50"), "Rows By Path")
	c.Want(with("50"), "50")
	c.Run(`BEGIN; INSERT INTO t VALUES (101, '<a/>'); DECLARE old CURSOR FOR ` + with("x") + `; UPDATE t SET doc = '<a k="x"/>' WHERE id = 5`)
	c.Want("FETCH ALL old")
	c.Want(with("x"), "5")
	c.Run("UPDATE t SET id = id + 1000, doc = xml_set_value(doc, '/a/@k', 'y') WHERE id = 50; COMMIT")
	c.Want(with("y"), "1050")
	c.Want(with("50"))
}

func TestConditionsThatHoldWithoutAMatchKeepTheirRows(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t AS SELECT i, xmlelement(name a, xmlattributes(i AS k)) doc FROM generate_series(1, 100) i; INSERT INTO t VALUES (0, NULL)`)
	c.Want(`SELECT i FROM t WHERE coalesce(cardinality(xpath('/a[@k = 7]', doc)), 1) = 1 ORDER BY i`, "0", "7")
	// The later statements take the plan of the first ones, with another literal.
	for _, least := range []string{"1", "2", "3", "4", "0", "1"} {
		c.Want(`SELECT count(*) FROM t WHERE cardinality(xpath('/a[@k = 7]', doc)) >= `+least, cmp.Or(map[string]string{"0": "100", "1": "1"}[least], "0"))
	}
}

func TestWorkersRunAheadOverSmallDocuments(t *testing.T) {
	c := harness.Start(t).Connect(t)
	load(t, c, "records", auction.Records(4, 8000)...)
	// The rows that a query skips may have values that its columns cannot hold.
	c.Run(`UPDATE records SET doc = xml_set_value(doc, '//increase', 'none') WHERE id % 1000 = 999;
		UPDATE records SET doc = NULL WHERE id % 1000 = 500`)
	const bids = "SELECT id, n, a, increase FROM records LEFT JOIN xmltable('//bidder' PASSING doc COLUMNS n FOR ORDINALITY, a text PATH '../@id', increase numeric) ON true"
	for _, rows := range []string{"true", "id % 3 = 0", "id < 20000 OR id > 23000"} {
		query := bids + " WHERE id % 1000 <> 999 AND (" + rows + ")"
		c.Run("SET max_parallel_workers_per_gather = 0")
		want := c.Run(query)
		c.Run("SET max_parallel_workers_per_gather = 2")
		if c.Run(query) != want {
			t.Errorf("workers change the answer of %s", query)
		}
	}
	c.WantPlan("ANALYZE "+bids+" WHERE id % 1000 <> 999", "Workers: 2")
	c.WantError(bids+" WHERE id % 1000 <> 999 OR id > 22000", "22P02")
}
