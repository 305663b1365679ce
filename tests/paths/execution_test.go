package paths

import (
	"cmp"
	"strings"
	"testing"

	"xpg/tests/auction"
	"xpg/tests/harness"
)

func auctionServer(t *testing.T) (*harness.Server, *harness.Conn) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.LoadDocuments("site", auction.Document(1, 600))
	c.LoadDocuments("records", auction.Records(1, 300)...)
	return server, c
}

func TestAPathAndItsValueMayBeParameters(t *testing.T) {
	server, _ := auctionServer(t)
	db := server.DB(t)
	const query = "SELECT id FROM records WHERE (xpath($1, doc))[1]::text = $2"
	var id int
	harness.Must(t, db.QueryRow(query, "/item/@id", "item7").Scan(&id))
	if id != 8 {
		t.Errorf("got row %d, want 8", id)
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
	c.LoadDocuments("t", "<r>"+strings.Repeat("<a><b/></a><a/><c><b/></c>", 4000)+"</r>")
	c.Run("SET work_mem = 64")
	const query = "SELECT xpath('count(//b/ancestor::a)', doc) FROM t"
	c.Want(query, "{4000}")
	if plan := c.Run("EXPLAIN ANALYZE " + query); strings.Contains(plan, "Spills: 0") {
		t.Errorf("nothing spilled:\n%s", plan)
	}
}

func TestOnlyALargePathRunsInParallel(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.LoadDocuments("t", "<r>"+strings.Repeat("<a><b>1</b></a><a><b>2</b></a>", 30_000)+"</r>")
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
	c.LoadDocuments("site", auction.Document(2, 5000), "<site/>", auction.Document(3, 20))
	c.LoadDocuments("records", auction.Records(2, 2000)...)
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

func TestWorkersShareTheTablesOfHashJoins(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.LoadDocuments("t", "<r>"+strings.Repeat("<a><b>1</b></a><a><b>2</b></a><a><b>5000</b></a><a/>", 15_000)+"</r>")
	c.Run("CREATE TABLE plain AS SELECT nullif(i % 3500, 9) AS b FROM generate_series(1, 110000) i")
	c.Run("CREATE TABLE d AS SELECT i % 3000 AS k, i AS v FROM generate_series(1, 4000) i")
	for _, rows := range []string{"(SELECT b FROM t, xmltable('//a' PASSING doc COLUMNS b int)) x", "plain x"} {
		for _, query := range []string{
			"SELECT count(*), sum(v * b) FROM " + rows + " LEFT JOIN d ON k = b AND v > 1",
			"SELECT count(*), sum(b) FROM " + rows + " WHERE NOT EXISTS (SELECT FROM d WHERE k = b AND v > b)",
		} {
			c.Run("SET max_parallel_workers_per_gather = 0; RESET work_mem")
			want := c.Run(query)
			c.Run("SET max_parallel_workers_per_gather = 3")
			c.Want(query, want)
			c.WantPlan("ANALYZE "+query, "Workers Launched: 3")
			c.Run("SET work_mem = 64")
			c.Want(query, want)
		}
	}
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
			for _, few := range []string{"0", "40", "5000"} {
				ids := "'{NULL,-1,7," + id + "," + id + c.Run("SELECT string_agg(',' || "+column+", '') FROM (SELECT * FROM "+
					table+"_bidder ORDER BY md5(_id::text) LIMIT "+few+" + 1) some_rows") + "}'::bigint[]"
				c.WantPlan(query+" = ANY ("+ids+")", "Within Nodes")
				c.Want(query+" = ANY ("+ids+")", c.Run(query+" + 0 = ANY ("+ids+")"))
			}
			c.Want(query + " = ANY ('{}'::bigint[])")
		}
	}
}

func TestWorkersEndWithTheirStatement(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.LoadDocuments("t", "<r>"+strings.Repeat("<a><b>1</b></a>", 60_000)+"<a><b>x</b></a></r>")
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
	c.LoadDocuments("records", auction.Records(4, 8000)...)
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
