package transactions

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

func TestMain(m *testing.M) { harness.Main(m) }

const fixture = `DROP SCHEMA public CASCADE; CREATE SCHEMA public;
	CREATE TABLE t (id int PRIMARY KEY, n int, doc xml);
	INSERT INTO t VALUES (1, 10, '<a>one</a>'), (2, 20, '<a>two</a>');
	CREATE TABLE child (id int REFERENCES t)`

// A schedule has a step on each line: a client's letter, its SQL and, after "=>",
// the answer, a SQLSTATE or "waits". A step with no SQL takes the answer waited for.
var schedules = map[string]string{
	"no dirty read": `
		a BEGIN; UPDATE t SET n = 11, doc = '<b/>' WHERE id = 1; INSERT INTO t VALUES (3, 30, '<a/>')
		b SELECT sum(n), count(*) FILTER (WHERE xpath_exists('/a', doc)) FROM t => 30|2
		b SELECT count(*) FROM t WHERE xpath_exists('/b', doc) => 0
		a COMMIT
		b SELECT id FROM t WHERE xpath_exists('/b', doc) => 1`,
	"writers of different rows do not wait": `
		a BEGIN; UPDATE t SET doc = '<x/>' WHERE id = 1; INSERT INTO t VALUES (3, 0, '<x/>')
		b BEGIN; UPDATE t SET doc = '<y/>' WHERE id = 2; INSERT INTO t VALUES (4, 0, '<y/>'); COMMIT
		a COMMIT
		b SELECT string_agg(doc::text, '' ORDER BY id) FROM t => <x/><y/><x/><y/>`,
	"a second writer goes on from the first's row": `
		a BEGIN; UPDATE t SET n = n + 1, doc = '<new/>' WHERE id = 1
		b UPDATE t SET n = n * 2 WHERE id = 1 RETURNING n, doc => waits
		a COMMIT
		b => 22|<new/>`,
	"a second writer checks its condition again": `
		a BEGIN; UPDATE t SET n = n + 10
		b DELETE FROM t WHERE n = 20 => waits
		a COMMIT
		b => DELETE 0`,
	"a second writer checks its path again": `
		a BEGIN; UPDATE t SET doc = '<a>other</a>' WHERE id = 1
		b UPDATE t SET n = 0 WHERE xpath_exists('/a[. = "one"]', doc) => waits
		a COMMIT
		b => UPDATE 0`,
	"a second writer checks its join again": `
		a BEGIN; UPDATE t SET n = 11 WHERE id = 1
		b UPDATE t SET n = t.n + v.step FROM (VALUES (1, 5)) v (id, step) WHERE t.id = v.id RETURNING n => waits
		a COMMIT
		b => 16`,
	"a second writer skips a deleted row": `
		a BEGIN; DELETE FROM t WHERE id = 1
		b UPDATE t SET n = 0 => waits
		a COMMIT
		b => UPDATE 1`,
	"an error frees the locks": `
		a BEGIN; SAVEPOINT s; UPDATE t SET n = 0 WHERE id = 1
		b UPDATE t SET n = n + 1 WHERE id = 1 RETURNING n => waits
		a SELECT 1 / 0 => 22012
		b => 11`,
	"a key waits for its first writer": `
		a BEGIN; INSERT INTO t VALUES (3), (4)
		b INSERT INTO t VALUES (3) => waits
		c INSERT INTO t VALUES (4, 1) ON CONFLICT (id) DO UPDATE SET n = 2 RETURNING n => waits
		a COMMIT
		b => 23505
		c => 2`,
	"a key is free once its row is deleted": `
		a BEGIN; DELETE FROM t WHERE id = 1
		b INSERT INTO t VALUES (1) => waits
		a COMMIT
		b => INSERT 0 1`,
	"a child holds its parent": `
		a BEGIN; INSERT INTO child VALUES (1)
		b UPDATE t SET n = 0 WHERE id = 1 => UPDATE 1
		b DELETE FROM t WHERE id = 1 => waits
		a COMMIT
		b => 23503`,
	"a child waits for a parent that may go": `
		a BEGIN; DELETE FROM t WHERE id = 1
		b INSERT INTO child VALUES (1) => waits
		a COMMIT
		b => 23503`,
	"row locks": `
		a BEGIN; SELECT id FROM t ORDER BY id LIMIT 1 FOR UPDATE => 1
		b SELECT id FROM t FOR UPDATE NOWAIT => 55P03
		b SELECT id FROM t ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED => 2
		b SET LOCAL lock_timeout = 10; DELETE FROM t => 55P03
		a UPDATE t SET n = 5 WHERE id = 1
		b BEGIN; SELECT n FROM t WHERE id = 1 FOR SHARE => waits
		a COMMIT
		b => 5
		a SELECT n FROM t WHERE id = 1 FOR SHARE => 5`,
	"a lock checks a view's and a join's conditions again": `
		a CREATE VIEW small AS SELECT id, n * 2 AS twice FROM t WHERE n < 50
		a BEGIN; UPDATE t SET n = CASE id WHEN 1 THEN 99 ELSE 21 END
		b SELECT * FROM small ORDER BY id FOR SHARE => waits
		c SELECT count(*) FROM (SELECT FROM t JOIN (VALUES (21)) v (n) ON t.n <= v.n AND t.id = 1 FOR SHARE OF t) q => waits
		d SELECT t.n FROM t LEFT JOIN child USING (id) ORDER BY id FOR SHARE OF t => waits
		a COMMIT
		b => 2|42
		c => 0
		d => 99 21`,
	"lateral items keep their rows beside a newer version": `
		a BEGIN; UPDATE t SET n = 11, doc = '<a>new</a>' WHERE id = 1
		b SELECT n, doc, v FROM t, xmltable('/a' PASSING doc COLUMNS v text PATH '.') WHERE id = 1 FOR SHARE OF t => waits
		c SELECT n, u FROM t, unnest(xpath('/a/text()', doc)) u WHERE u::text = 'one' FOR SHARE => waits
		d SELECT n, v FROM t LEFT JOIN xmltable('/a' PASSING doc COLUMNS v text PATH '.') ON true WHERE id = 1 FOR SHARE OF t => waits
		e SELECT n, k FROM t, LATERAL (SELECT max(g) k FROM generate_series(1, n) g) s WHERE id = 1 FOR SHARE OF t => waits
		f SELECT n, k FROM t, LATERAL (SELECT n + 1 k) s WHERE id = 1 FOR SHARE OF t => waits
		g SELECT n, g FROM t, LATERAL (SELECT g FROM generate_series(1, 20) g WHERE g = n LIMIT 1) s WHERE id = 1 FOR SHARE OF t => waits
		h SELECT count(*) FROM (SELECT FROM t, xmltable('/a' PASSING doc COLUMNS v text PATH '.') WHERE v = 'one' AND n = 10 FOR SHARE OF t) q => waits
		a COMMIT
		b => 11|<a>new</a>|one
		c => 11|one
		d => 11|one
		e => 11|10
		f => 11|12
		g => 11|10
		h => 0`,
	"XMLTABLE over a subquery that locks reads the newer document": `
		a BEGIN; UPDATE t SET doc = '<a>new</a>' WHERE id = 1
		b SELECT v FROM (SELECT * FROM t WHERE id = 1 FOR UPDATE) t, xmltable('/a' PASSING doc COLUMNS v text PATH '.') => waits
		a COMMIT
		b => new`,
	"an update keeps the rows of XMLTABLE over another scan": `
		a BEGIN; UPDATE t SET n = 11, doc = '<a>newer</a>' WHERE id = 1
		b UPDATE t SET n = t.n + length(v) FROM t o, xmltable('/a' PASSING o.doc COLUMNS v text PATH '.') WHERE t.id = 1 AND o.id = 1 RETURNING t.n => waits
		a COMMIT
		b => 14`,
	"a lock through a barrier checks the view's condition first": `
		a CREATE VIEW shown WITH (security_barrier) AS SELECT id, n FROM t WHERE nullif(n, 0) > 0
		a BEGIN; UPDATE t SET n = 0 WHERE id = 1
		b SELECT id FROM shown WHERE 100 / n > 0 FOR UPDATE => waits
		a COMMIT
		b => 2`,
	"repeatable read has one snapshot": `
		a BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT sum(n) FROM t => 30
		b UPDATE t SET n = 0, doc = '<b/>' WHERE id = 1; INSERT INTO t VALUES (3, 1, '<a/>')
		b VACUUM
		a SELECT sum(n) FROM t WHERE xpath_exists('/a', doc) => 30
		a UPDATE t SET n = 1 WHERE id = 2 => UPDATE 1
		a UPDATE t SET n = 1 WHERE id = 1 => 40001`,
	"repeatable read allows write skew": `
		a BEGIN ISOLATION LEVEL REPEATABLE READ; UPDATE t SET n = (SELECT sum(n) FROM t) WHERE id = 1
		b BEGIN ISOLATION LEVEL REPEATABLE READ; UPDATE t SET n = (SELECT sum(n) FROM t) WHERE id = 2
		a COMMIT
		b COMMIT => COMMIT`,
	"serializable refuses write skew": `
		a BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE t SET n = (SELECT sum(n) FROM t) WHERE id = 1
		b BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE t SET n = (SELECT sum(n) FROM t) WHERE id = 2
		a COMMIT
		b COMMIT => 40001`,
	"serializable sees phantoms through paths": `
		a BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM t WHERE xpath_exists('/new[@k = "1"]', doc) => 0
		b BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM t WHERE xpath_exists('/new[@k = "1"]', doc) => 0
		a INSERT INTO t VALUES (3, 0, '<new k="1"/>')
		b INSERT INTO t VALUES (4, 0, '<new k="1"/>')
		a COMMIT
		b COMMIT => 40001`,
	"serializable sees phantoms through keys": `
		a BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM t WHERE id = 4 => 0
		b BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM t WHERE id = 3 => 0
		a INSERT INTO t VALUES (3)
		b INSERT INTO t VALUES (4)
		a COMMIT
		b COMMIT => 40001`,
	"a cursor keeps its snapshot": `
		a BEGIN; DECLARE c CURSOR FOR SELECT doc FROM t ORDER BY id
		b DELETE FROM t
		b VACUUM
		a FETCH 2 FROM c => <a>one</a> <a>two</a>`,
	"definitions are transactional": `
		a BEGIN; CREATE TABLE fresh (a int)
		b TABLE fresh => 42P01
		b CREATE TABLE fresh (b int) => waits
		a ROLLBACK
		b => CREATE TABLE`,
	"an index waits for writers": `
		a BEGIN; INSERT INTO t VALUES (3, 10)
		b CREATE UNIQUE INDEX ON t (n) => waits
		a COMMIT
		b => 23505`,
	"a writer waits for a new constraint": `
		a BEGIN; ALTER TABLE t ADD CHECK (n > 0)
		b INSERT INTO t VALUES (3, 0) => waits
		a COMMIT
		b => 23514`,
	"a writer waits for TRUNCATE": `
		a BEGIN; TRUNCATE t, child
		b INSERT INTO t VALUES (1, 1, '<again/>') => waits
		a COMMIT
		b => INSERT 0 1
		a TABLE t => 1|1|<again/>`,
	"a writer waits for DROP": `
		a BEGIN; DROP TABLE child
		b INSERT INTO child VALUES (1) => waits
		a COMMIT
		b => 42P01`,
	"advisory locks": `
		a SELECT pg_advisory_lock(7), pg_advisory_lock(7)
		b SELECT pg_try_advisory_lock(7), pg_try_advisory_xact_lock(7, 7) => f|t
		b SET LOCAL lock_timeout = 10; SELECT pg_advisory_lock(7) => 55P03
		b BEGIN; SELECT 1 FROM pg_advisory_xact_lock(7) => waits
		a SELECT pg_advisory_unlock(7), pg_advisory_unlock(7) => t|t
		b => 1
		a SELECT 1 FROM pg_advisory_lock(7) => waits
		b ROLLBACK
		a => 1
		a DISCARD ALL
		b SELECT pg_try_advisory_xact_lock(7) => t`,
	"a deferred key waits for a parent that may go": `
		a CREATE TABLE later (id int REFERENCES t INITIALLY DEFERRED)
		a BEGIN; DELETE FROM t WHERE id = 1
		b INSERT INTO later VALUES (1) => waits
		a COMMIT
		b => 23503`,
	"a refresh is not seen before its commit": `
		a CREATE MATERIALIZED VIEW total AS SELECT sum(n) FROM t; CREATE UNIQUE INDEX ON total (sum); UPDATE t SET n = 1
		a BEGIN; REFRESH MATERIALIZED VIEW CONCURRENTLY total
		b TABLE total => 30
		a COMMIT
		b TABLE total => 2`,
	"temporary tables are private": `
		a CREATE TEMP TABLE mine AS SELECT 1
		b TABLE mine => 42P01
		b CREATE TEMP TABLE mine AS SELECT 2
		a TABLE mine => 1`,
}

// ownSchedules are those in which PostgreSQL differs.
var ownSchedules = map[string]string{
	"the wait that closes a cycle fails": `
		a BEGIN; UPDATE t SET n = 1 WHERE id = 1
		b BEGIN; UPDATE t SET n = 2 WHERE id = 2
		a UPDATE t SET n = 1 WHERE id = 2 => waits
		b UPDATE t SET n = 2 WHERE id = 1 => 40P01
		a => UPDATE 1`,
	"DO NOTHING comes before a delete that is still open": `
		a BEGIN; DELETE FROM t WHERE id = 1
		b INSERT INTO t VALUES (1) ON CONFLICT DO NOTHING => INSERT 0 0`,
	"a FROM list that reads the target is worked out again": `
		a BEGIN; UPDATE t SET doc = '<a>newer</a>' WHERE id = 1; UPDATE t SET doc = '<b/>' WHERE id = 2
		b UPDATE t SET n = length(v) FROM xmltable('/a' PASSING doc COLUMNS v text PATH '.') RETURNING id, n, v => waits
		a COMMIT
		b => 1|5|newer
		a BEGIN; UPDATE t SET doc = '<r><a>x</a><a>y</a></r>' WHERE id = 1; UPDATE t SET doc = '<a>z</a>' WHERE id = 2
		b DELETE FROM t USING unnest(xpath('//a/text()', doc)) u WHERE u::text IN ('newer', 'y') RETURNING id, u => waits
		a COMMIT
		b => 1|y
		a BEGIN; UPDATE t SET doc = '<a>kept</a>'
		b DELETE FROM t USING xmltable('/a' PASSING doc COLUMNS v text PATH '.') WHERE v = 'z' => waits
		a COMMIT
		b => DELETE 0`,
	"an outer join's condition cannot be worked out again": `
		a BEGIN; UPDATE t SET n = 0 WHERE id = 1
		b SELECT id FROM t LEFT JOIN (VALUES (10)) v (k) ON k = n WHERE id = 1 FOR UPDATE OF t => waits
		a COMMIT
		b => 40001`,
	"readers do not wait for DDL": `
		a BEGIN; ALTER TABLE t ALTER n TYPE text; DROP TABLE t CASCADE
		b BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT sum(n) FROM t => 30
		a COMMIT
		a VACUUM
		b SELECT doc FROM t WHERE id = 2 => <a>two</a>
		b DELETE FROM t => 40001`,
}

func TestSchedules(t *testing.T) {
	server := harness.Start(t)
	runSchedules(t, server.Endpoint, schedules)
	runSchedules(t, server.Endpoint, ownSchedules)
}

func TestPostgreSQLAgreesWithTheSchedules(t *testing.T) {
	runSchedules(t, reference.Start(t), schedules)
}

type client struct {
	*harness.Conn
	answers chan string
}

func (c *client) start(sql string) {
	go func() {
		answer, err := c.Try(sql)
		if code := harness.Code(err); code != "" {
			answer = code
		} else if err != nil {
			answer = err.Error()
		}
		c.answers <- strings.ReplaceAll(answer, "\n", " ")
	}()
}

// outcome returns the client's answer, or "waits" once the server says so.
func (c *client) outcome(observer *harness.Conn, mayWait bool) string {
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); {
		select {
		case answer := <-c.answers:
			return answer
		case <-time.After(2 * time.Millisecond):
			if mayWait && observer.Run(fmt.Sprintf("SELECT wait_event_type FROM pg_stat_activity WHERE pid = %d", c.PgConn().PID())) == "Lock" {
				return "waits"
			}
		}
	}
	return "no answer"
}

func runSchedules(t *testing.T, server harness.Endpoint, schedules map[string]string) {
	for name, schedule := range schedules {
		t.Run(name, func(t *testing.T) {
			observer, clients := server.Connect(t), map[byte]*client{}
			observer.Run(fixture)
			for line := range strings.Lines(strings.TrimSpace(schedule)) {
				line = strings.TrimSpace(line)
				if clients[line[0]] == nil {
					clients[line[0]] = &client{Conn: server.Connect(t), answers: make(chan string, 1)}
				}
				c := clients[line[0]]
				sql, want, checked := strings.Cut(line[1:], " => ")
				if sql != "" {
					c.start(sql)
				}
				got := c.outcome(observer, want == "waits")
				if failed := len(got) == 5 && got[0] <= '9' || got == "no answer"; checked && got != want || !checked && failed {
					t.Fatalf("%s\ngot %s", line, got)
				}
			}
		})
	}
}
