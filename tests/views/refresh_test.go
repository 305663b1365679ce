package views

import (
	"archive/zip"
	"fmt"
	"os"
	"sync"
	"testing"

	"xpg/tests/harness"
)

func TestARefreshAddsAndKeeps(t *testing.T) {
	f := start(t)
	f.load("<r><a.b>119</a.b><m>1</m></r>")
	f.Run(`CREATE ROLE reader; GRANT SELECT ON t_r TO reader; CREATE VIEW mine AS SELECT * FROM t_r, (SELECT 'end' AS last) e;
		COMMENT ON COLUMN t_r.m IS 'Mine'; ALTER VIEW t_r RENAME COLUMN m TO count`)
	f.Run("DELETE FROM t")
	f.refresh(`<r k="x"><a-b>19</a-b><a.b>120</a.b></r>`)
	f.wantColumns("t_r", "a_b int8, count int8, k text, a_b_3 int8")
	f.Want("SELECT a_b, m, last FROM mine", "120|NULL|end")
	f.Want("SELECT has_table_privilege('reader', 't_r', 'SELECT'), col_description('t_r'::regclass, 6)", "t|Mine")

	f.Run("ALTER VIEW t_r RENAME TO roots; ALTER TABLE t RENAME COLUMN doc TO body; DELETE FROM t; INSERT INTO t (body) VALUES ('<other><r><z>1</z></r></other>')")
	f.Want("SELECT view_name FROM xml_refresh_views('t')", "t_other", "roots")
	f.Want("SELECT z, a_b FROM roots WHERE _parent_id = (SELECT _id FROM t_other)", "1|NULL")
}

func TestAMisfitIsNamed(t *testing.T) {
	f := start(t)
	f.load("<r><n>7</n><m>1</m><k>1</k></r>")
	f.add("<r><n>009</n><m>1</m><m>2</m><k><d>1</d><d>2</d></k></r>")
	f.wantFailure("SELECT sum(n) FROM t_r", "22P02", `"009"`, "/r/n", `column "n"`, "id 2", "day2.xml", "refresh")
	f.wantFailure("SELECT m FROM t_r", "21000", "/r/m", "day2.xml", "refresh")
	f.wantFailure("CREATE TABLE copied AS SELECT k FROM t_r", "22P02", "child elements", "day2.xml")
	f.Run("CREATE ROLE reader; GRANT SELECT ON t_r TO reader; SET ROLE reader")
	f.wantFailure("SELECT n FROM t_r", "22P02", "/r/n", "_id")
	f.Run("RESET ROLE")

	f.refresh()
	f.wantNotice(`"m"`, "only the first")
	f.wantNotice(`"n"`, "from bigint to text", `"009"`, "day2.xml")
	f.Want("SELECT n, m, k FROM t_r ORDER BY _row", "7|1|1", "009|1|NULL")
	f.wantNotice(`"m"`, "first = true")
	f.Notices = nil
	f.Want("SELECT (SELECT sum(value) FROM t_m), (SELECT sum(value) FROM t_d), count(n) FROM t_r", "4|3|2")
	f.Run(applying(`view = [{ rows = "r", columns = [{ path = "m", first = true }] }]`))
	f.Want("SELECT sum(m) FROM t_r", "2")
	f.wantNoNotice()
}

func TestDependentViewsWidenToo(t *testing.T) {
	f := start(t)
	f.load("<r><n>9</n><w>1</w><at>2024-01-01</at><late/><top>9</top><held>1</held></r>")
	f.Run(`CREATE VIEW one AS SELECT n, w, at, late FROM t_r; CREATE VIEW two AS SELECT sum(one.n) AS total, max(t_r.at) FROM one, t_r;
		CREATE VIEW highest AS SELECT max(top) FROM t_r; CREATE MATERIALIZED VIEW kept AS SELECT held FROM t_r`)
	f.refresh("<r><n>1.5</n><w>x</w><at>2024-01-02T10:00:00</at><late>3</late><top>n/a</top><held>1.5</held></r>")
	f.wantColumns("one", "n numeric, w text, at timestamp, late int8")
	f.Want("TABLE one ORDER BY n", "1.5|x|2024-01-02 10:00:00|3", "9|1|2024-01-01 00:00:00|NULL")
	f.Want("TABLE two", "21.0|2024-01-02 10:00:00")
	f.wantNotice(`"top"`, "stays bigint", "view highest", `"n/a"`, "day2.xml")
	f.wantNotice(`"held"`, "stays bigint", "view kept")
	f.wantFailure("TABLE highest", "22P02", "n/a")

	f.Run("DROP MATERIALIZED VIEW kept;" + applying(`view = [{ rows = "r", columns = [{ path = "top", null = ["n/a"] }] }]`))
	f.Want("SELECT max, sum(held) FROM highest, t_r GROUP BY 1", "9|2.5")
}

func TestParentsAreNeverRepointed(t *testing.T) {
	f := start(t)
	f.load("<all><order><line/><line/></order></all>")
	f.refresh("<all><order><line/></order><order/><box><line/></box><box/></all>")
	f.wantNotice("_order_id")
	f.Want(`SELECT _parent_id IN (SELECT _id FROM t_all), _parent_id IN (SELECT _id FROM t_box), _order_id IN (SELECT _id FROM t_order), count(*)
		FROM t_line GROUP BY 1, 2, 3 ORDER BY 4`, "f|t|NULL|1", "t|f|t|3")
}

func TestOtherKindsOfTable(t *testing.T) {
	f := start(t)
	f.Run(`CREATE TEMP TABLE t (doc xml, other xml); INSERT INTO t VALUES ('<r><n>1</n></r>', '<r><m>2</m></r>');
		SELECT xml_create_views('t', column_name => 'doc'), xml_create_views('t', column_name => 'other');
		INSERT INTO t VALUES ('<r><n>x</n></r>', NULL)`)
	f.wantFailure("TABLE t_r", "22P02", "row 2 of t")
	f.Run("ALTER TABLE t ADD id serial PRIMARY KEY")
	f.Want("SELECT view_name FROM xml_refresh_views('t')", "t_r", "t_r_2")
	f.Want("SELECT _row, n, m FROM t_r LEFT JOIN t_r_2 USING (_row) ORDER BY 1", "1|1|2", "2|x|NULL")
}

func TestAdoptionNamesTheTextThatCouldHaveAType(t *testing.T) {
	f := start(t)
	f.fresh(`<r xmlns="u"><e><n>9</n></e><e><n/></e></r>`)
	f.Run(`CREATE VIEW t_e AS SELECT t.id AS _row, x.* FROM t t, XMLTABLE(XMLNAMESPACES('urn:xpg:inferred' AS xpg, 'u' AS n1), '//n1:e' PASSING t.doc COLUMNS
			_id bigint PATH 'node-id()', _parent_id bigint PATH 'node-id(ancestor::n1:r[1])', _path text PATH 'node-path()', n text PATH 'n1:n') x;
		COMMENT ON VIEW t_e IS 'Made by xml_create_views(), which replaces it. Change this comment to keep the view as it is.'`)
	f.refresh()
	f.wantNotice(`"n"`, "stays text", `type = "bigint"`)
	f.refresh()
	f.wantNoNotice()
	f.Want("SELECT n FROM t_e WHERE _parent_id = (SELECT _id FROM t_r) ORDER BY _id", "9", "")
	f.Run(applying(`view = [{ rows = "e", columns = [{ path = "n", type = "bigint" }] }]`))
	f.Want("SELECT n + 1 FROM t_e ORDER BY _id", "10", "NULL")
}

func TestRefreshesAtOnce(t *testing.T) {
	server := harness.Start(t)
	f := feed{server.Connect(t), t}
	f.fresh()
	var loads sync.WaitGroup
	for i := range 4 {
		c := server.Connect(t)
		loads.Go(func() {
			for _, sql := range []string{fmt.Sprintf("INSERT INTO t (doc) VALUES ('<r><c%d>1</c%[1]d></r>')", i), "SELECT xml_create_views('t')"} {
				if _, err := c.Try(sql); err != nil {
					t.Error(err)
				}
			}
		})
	}
	loads.Wait()
	f.Want("SELECT sum(c0) + sum(c1) + sum(c2) + sum(c3), to_regclass('t_r_2') FROM t_r", "4|NULL")
}

func TestViewsOfTheFirstRelease(t *testing.T) {
	archive, err := zip.OpenReader("../storage/testdata/format1/folder.zip")
	harness.Must(t, err)
	dir := t.TempDir()
	harness.Must(t, os.CopyFS(dir, archive))
	harness.Must(t, archive.Close())
	c := harness.StartWith(t, harness.Options{Dir: dir, Password: "new"}).Connect(t)
	const columns = `SELECT table_name, ordinal_position, column_name, data_type FROM information_schema.columns WHERE table_name LIKE 'shop\_%' ORDER BY 1, 2`
	const rows = "SELECT c, o, l FROM shop_customer c, shop_order o JOIN shop_line l ON l._parent_id = o._id ORDER BY c._id, l._id"
	columnsBefore, rowsBefore := c.Run(columns), c.Run(rows)
	c.Want("SELECT count(*) FROM xml_refresh_views('shop')", "5")
	c.Want(columns, columnsBefore)
	c.Want(rows, rowsBefore)
	c.Run(`INSERT INTO shop VALUES (2, 'more', '<shop><customers><customer tier="2"><name/></customer></customers></shop>'); SELECT xml_refresh_views('shop')`)
	c.Want("SELECT tier, name = '' FROM shop_customer WHERE _row = 2", "2|t")
}
