package updates

import (
	"fmt"
	"sync"
	"testing"

	"xpg/tests/harness"
)

// people makes a table whose first document spans many records.
func people(t *testing.T) (*harness.Server, *harness.Conn) {
	server := harness.Start(t)
	c := server.Connect(t)
	c.Run(`CREATE TABLE t (id int PRIMARY KEY, doc xml, other xml);
		INSERT INTO t SELECT id, (SELECT xmlelement(name people, xmlagg(xmlelement(name p, xmlattributes(n AS id), xmlelement(name n, 'name ' || n))))
			FROM generate_series(1, size) n) FROM (VALUES (1, 50000), (2, 300), (3, 300)) v (id, size)`)
	return server, c
}

func TestAnUpdateWritesFewBlocks(t *testing.T) {
	server, c := people(t)
	for _, call := range []string{
		`xml_insert(doc, '//p[@id = 25000]', '<new k="1">v</new>')`,
		`xml_rename(xml_set_value(doc, '//p[@id = 7]/n', 'seven'), '//p[n = "seven"]', 'q')`,
		`xml_delete(doc, '//p[@id = 40000]')`,
		`xml_delete(doc, '//nothing')`,
	} {
		before, _ := server.Engine.Store().Written()
		c.Run("UPDATE t SET doc = " + call + " WHERE id = 1")
		if after, _ := server.Engine.Store().Written(); after-before > 25 {
			t.Errorf("%s wrote %d blocks", call, after-before)
		}
	}
	c = server.Restart(t).Connect(t)
	const query = `SELECT xpath_text('//p[new = "v"]/@id', doc), xpath_text('//q/@id', doc), xpath_text('count(//p)', doc),
		xpath_exists('//*[n = "name 7"]', doc) FROM t WHERE id = 1`
	c.Want(query, "25000|7|49998|f")
}

func TestUpdatesInTransactions(t *testing.T) {
	server, c := people(t)
	other := server.Connect(t)
	const marks, mark = `SELECT xpath_text('string(//p[@id = 1])', doc) FROM t WHERE id = 2`, `UPDATE t SET doc = xml_insert(doc, '//p[@id = 1]', '%s') WHERE id = 2`
	other.Run("BEGIN ISOLATION LEVEL REPEATABLE READ; " + marks)
	c.Run("BEGIN; " + fmt.Sprintf(mark, "a") + "; SAVEPOINT s; DECLARE k CURSOR FOR " + marks + "; " + fmt.Sprintf(mark, "b"))
	c.Want(marks, "name 1ab")
	c.Want("FETCH k", "name 1a")
	c.Run("ROLLBACK TO s; " + fmt.Sprintf(mark, "c") + "; COMMIT")
	other.Want(marks, "name 1")
	other.WantError(fmt.Sprintf(mark, "d"), "40001")
	other.Want("ROLLBACK; "+marks, "name 1ac")
	c.Want("BEGIN; "+fmt.Sprintf(mark, "e")+"; DELETE FROM t WHERE id = 2; ROLLBACK; "+marks, "name 1ac")
	c.Want("BEGIN; "+fmt.Sprintf(mark, "e")+"; DELETE FROM t WHERE id = 2; COMMIT; SELECT count(*) FROM t", "2")
}

func TestAnUpdatedDocumentMayGoElsewhere(t *testing.T) {
	_, c := people(t)
	c.Run(`UPDATE t SET doc = xml_delete(doc, '//p[@id > 1]'), other = xml_delete(doc, '//p[@id > 2]') WHERE id = 2;
		UPDATE t SET doc = (SELECT xml_set_value(doc, '//p', 'x') FROM t WHERE id = 2) WHERE id = 3;
		INSERT INTO t SELECT 4, xml_rename(doc, '/*', 'r') FROM t WHERE id = 3;
		INSERT INTO t VALUES (2, '<b/>') ON CONFLICT (id) DO UPDATE SET doc = xml_insert(t.doc, '/*', excluded.doc)`)
	c.Want(`SELECT doc, xpath_text('count(//p)', other) FROM t WHERE id > 1 ORDER BY id`,
		`<people><p id="1"><n>name 1</n></p><b/></people>|2`, `<people><p id="1">x</p></people>|NULL`, `<r><p id="1">x</p></r>|NULL`)
}

func TestManySmallDocuments(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t AS SELECT n, xmlelement(name a, xmlelement(name b, n)) AS doc FROM generate_series(1, 2000) n;
		UPDATE t SET doc = xml_rename(xml_set_value(doc, '/a/b[. mod 2 = 0]', 'even'), '//b[. = "even"]', 'b' || n % 4)`)
	c.Want(`SELECT xpath_text('name(/a/*)', doc), count(*), count(*) FILTER (WHERE xpath_exists('/a[* = "even"]', doc)) FROM t GROUP BY 1 ORDER BY 1`,
		"b|1000|0", "b0|500|500", "b2|500|500")
}

func TestConcurrentUpdatesLoseNothing(t *testing.T) {
	server, c := people(t)
	var writers sync.WaitGroup
	for writer := range 6 {
		conn := server.Connect(t)
		writers.Go(func() {
			for range 30 {
				if _, err := conn.Try(fmt.Sprintf(`UPDATE t SET doc = xml_insert(doc, '//p[@id = 300]', '<w%d/>') WHERE id = %d`, writer, 2+writer%2)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	c.Want(`SELECT xpath_text('count(//p[@id = 300]/*)', doc) FROM t WHERE id > 1`, "91", "91")
}
