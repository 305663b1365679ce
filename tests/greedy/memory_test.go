package greedy

import (
	"runtime"
	"strconv"
	"strings"
	"testing"

	"xpg/exec"
	"xpg/tests/harness"
)

const bound = 32 << 20

func start(t *testing.T, options exec.Options) *harness.Server {
	t.Helper()
	server := harness.StartWith(t, harness.Options{Engine: options})
	server.Connect(t).Run("CREATE USER nobody")
	return server
}

func login(t *testing.T, server *harness.Server) *harness.Conn {
	t.Helper()
	return harness.Connect(t, server.URLFor("nobody", ""))
}

func bounded(t *testing.T) (*harness.Server, *harness.Conn) {
	t.Helper()
	server := start(t, exec.Options{StatementMemory: bound})
	c := login(t, server)
	c.Run("SET work_mem = '100GB'")
	return server, c
}

func wantNothingHeld(t *testing.T, server *harness.Server, after string) {
	t.Helper()
	if held := server.Engine.MemoryHeld(); held != 0 {
		t.Errorf("%d bytes are still held after %s", held, after)
	}
}

func TestValuesPastTheLimitAreRefusedBeforeTheyAreBuilt(t *testing.T) {
	server, c := bounded(t)
	for _, value := range []string{
		"repeat('xy', 600000000)",
		"lpad('', 1100000000)",
		"format('%1100000000s', '')",
		"replace(repeat('x', 40000), 'x', repeat('y', 40000))",
		"array_fill(repeat('x', 40000), ARRAY[40000])",
		"array_fill(0, ARRAY[200000000])",
	} {
		c.WantError("SELECT ("+value+") IS NULL", "54000")
		wantNothingHeld(t, server, value)
	}
}

func TestStatementsStopAtTheBound(t *testing.T) {
	const (
		endless = " FROM generate_series(1, 1e15::int8) i"
		wide    = "repeat(i::text, 2000)"
		mb      = "repeat('x', 1000000)"
		deep    = "(repeat('<a>', 100) || " + mb + " || repeat('</a>', 100))::xml"
	)
	server, c := bounded(t)
	for _, sql := range []string{
		"SELECT string_agg(" + wide + ", '')" + endless,
		"SELECT array_agg(i)" + endless,
		"SELECT array_agg(ARRAY[" + wide + "])" + endless,
		"SELECT json_agg(" + wide + ")" + endless,
		"SELECT jsonb_object_agg(i, " + wide + ")" + endless,
		"SELECT xmlagg(xmlelement(name a, " + wide + "))" + endless,
		"SELECT mode() WITHIN GROUP (ORDER BY " + wide + ")" + endless,
		"SELECT rank('') WITHIN GROUP (ORDER BY " + wide + ")" + endless,
		"SELECT string_agg(" + wide + ", '') OVER () FROM generate_series(1000, 6000) i",
		"SELECT ARRAY(SELECT " + wide + endless + ")",
		"SELECT 'x' NOT IN (SELECT " + wide + endless + ")",
		"WITH RECURSIVE r(i, s) AS (SELECT 1, '' UNION SELECT i + 1, " + wide + " FROM r) SELECT count(*) FROM r",
		"WITH RECURSIVE r(s) AS (SELECT 'x' UNION ALL SELECT s || s FROM r) SELECT count(*) FROM r",
		"WITH RECURSIVE r(v) AS (SELECT row(1) UNION ALL SELECT row(v, v) FROM r) SELECT count(*) FROM r",
		"SELECT " + strings.Repeat("length(repeat('x', 1000000 + i)), ", 50) + "1 FROM generate_series(1, 2) i",
		"SELECT " + strings.Repeat("s, ", 50) + "1 FROM (SELECT " + mb + " s OFFSET 0) t",
		"SELECT string_to_array(repeat('x', 2000000), NULL)",
		"SELECT regexp_split_to_array(repeat('x', 2000000), '')",
		"SELECT regexp_replace(" + mb + ", '^.*$', repeat('\\&', 1000))",
		"SELECT format(repeat('%1$s', 1000), " + mb + ")",
		"SELECT array_to_string(array_fill(1, ARRAY[1000]), " + mb + ")",
		"SELECT concat_ws(" + mb + ", VARIADIC array_fill(1, ARRAY[1000]))",
		"SELECT " + strings.Repeat("row(", 35) + `'"'` + strings.Repeat(")", 35),
		"SELECT array_fill(1e100000, ARRAY[700])::text",
		"SELECT ('[' || repeat('1e100000,', 1000) || '1]')::jsonb",
		"SELECT ('{' || repeat('1,', 2000000) || '1}')::int[]",
		"SELECT jsonb_pretty((repeat('[', 3999) || repeat(']', 3999))::jsonb)",
		"SELECT to_json(repeat(chr(1), 8000000))",
		"SELECT jsonb_path_query_array('1', ('$' || repeat('[0,0]', 40))::jsonpath)",
		"SELECT xmlelement(name a, repeat('&', 8000000))",
		"SELECT encode(repeat('x', 12000000)::bytea, 'hex')",
		"SELECT array_fill(''::text, ARRAY[1000])::char(1000000)[]",
		"SELECT " + strings.Repeat("length(''::char(1000000) || i), ", 50) + "1 FROM generate_series(1, 2) i",
		"SELECT count(pg_advisory_xact_lock(i))" + endless,
		"SELECT jsonb_path_exists(to_jsonb(array_fill(1, ARRAY[100000])), ('$' || repeat(' ? (exists($[*]', 100) || repeat('))', 100))::jsonpath)",
		"SELECT repeat('a.', 1000000)::regclass",
		"SELECT query_to_xml('SELECT ' || repeat('1,', 1000000) || '1', true, true, '')",
		"SELECT 'x' LIKE repeat('%', 1000000)",
		"SELECT to_char(now(), repeat('-', 1000000))",
		"SELECT query_to_xml('SELECT " + wide + endless + "', true, true, '')",
		// These come last, since a parsed tree is held until it is collected.
		"SELECT xpath('//a', " + deep + ")::text",
		"SELECT xpath('concat(' || repeat('/a,', 100) || '/a)', xmlelement(name a, " + mb + "))",
		"SELECT xpath('count(' || repeat('//b|', 200) || '//b)', ('<a>' || repeat('<b/>', 20000) || '</a>')::xml)",
		"SELECT xpath('translate(/a, \"x\", \"😀\")', xmlelement(name a, repeat('x', 4000000)))",
		"SELECT xpath('has-words(/a, /a)', xmlelement(name a, repeat('ab ', 1000000)))",
		"SELECT xpath('//a[. = //a]', (repeat('<a>' || repeat('x', 2000), 300) || repeat('</a>', 300))::xml)",
	} {
		t.Run(sql[:min(len(sql), 60)], func(t *testing.T) {
			if _, err := c.Try(sql); harness.Code(err) != "53200" {
				t.Errorf("got %v, want 53200", err)
			}
			if !strings.Contains(sql, "xpath") {
				wantNothingHeld(t, server, sql)
			}
		})
	}
}

func TestOperatorsSpillAtTheBoundWhateverWorkMemSays(t *testing.T) {
	const rows = "(SELECT i, repeat(md5(i::text), 100) s FROM generate_series(1, 12000) i)"
	server, c := bounded(t)
	for _, sql := range []string{
		"SELECT count(s) FROM (SELECT * FROM " + rows + " t ORDER BY s OFFSET 0) t",
		"SELECT count(*) FROM (SELECT DISTINCT s FROM " + rows + " t) t",
		"SELECT count(m) FROM (SELECT max(s) m FROM " + rows + " t GROUP BY i) t",
		"SELECT count(*) FROM " + rows + " a JOIN " + rows + " b USING (s)",
		"SELECT count(DISTINCT s) FROM " + rows + " t",
		"SELECT count(i ORDER BY s) FROM " + rows + " t",
		"SELECT sum(cardinality(a)) FROM (SELECT array_agg(s) a FROM " + rows + " t GROUP BY i % 20) t",
		"WITH t AS MATERIALIZED " + rows + " SELECT count(s) FROM t",
		"SELECT count(f) FROM (SELECT first_value(s) OVER () f FROM " + rows + " t) t",
	} {
		c.Want(sql, "12000")
		wantNothingHeld(t, server, sql)
	}
}

func TestASortOfWideRowsMergesInSeveralPasses(t *testing.T) {
	_, c := bounded(t)
	c.Run("SET work_mem = '64kB'")
	c.Want(`SELECT string_agg(i::text, ',') = (SELECT string_agg(i::text, ',' ORDER BY i % 7, i) FROM generate_series(1, 120) i), min(length(s))
		FROM (SELECT i, repeat('x', 300000 + i) s FROM generate_series(1, 120) i ORDER BY i % 7 OFFSET 0) t`, "t|300001")
}

func TestSmallPartsDoNotKeepLargeValuesAlive(t *testing.T) {
	_, c := bounded(t)
	liveBytes := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	const large = "repeat('x', 1000000) || ',' || i"
	for _, part := range []string{"right(" + large + ", 2)", "(string_to_array(" + large + ", ','))[2]"} {
		before := liveBytes()
		c.Run("BEGIN; DECLARE c CURSOR FOR SELECT " + part + " FROM generate_series(1, 100) i ORDER BY -i; FETCH c")
		if grown := liveBytes() - before; grown > bound {
			t.Errorf("%s holds %d MiB", part, grown>>20)
		}
		c.Run("COMMIT")
	}
}

func TestParsedDocumentsCountWhileValuesPointIntoThem(t *testing.T) {
	_, c := bounded(t)
	const node = "(xpath('/a/b', ('<a><b/>' || repeat('x', 1000000 + i) || '</a>')::xml))[1]"
	c.Want("SELECT count("+node+") FROM generate_series(1, 80) i", "80")
	c.WantError("SELECT array_agg("+node+") FROM generate_series(1, 80) i", "53200")
	c.Want("SELECT length(repeat('x', 25000000))", "25000000")
}

func TestWhatOutlivesAStatementIsBounded(t *testing.T) {
	padding := " /*" + strings.Repeat("x", 20000) + "*/ "
	for name, test := range map[string]struct{ setup, step, cleanup string }{
		"prepared statements": {"", "PREPARE p# AS SELECT" + padding + "1", "DEALLOCATE ALL"},
		"held cursors":        {"", "DECLARE c# CURSOR WITH HOLD FOR SELECT repeat('x', 500000)", "CLOSE ALL"},
		"open cursors":        {"BEGIN", "DECLARE c# CURSOR FOR SELECT left(repeat('x', 1000000 + i), 1) FROM generate_series(1, 2) i; FETCH c#", "ROLLBACK"},
		"savepoints":          {"BEGIN", strings.Repeat("SAVEPOINT s;", 500), "ROLLBACK"},
		"temporary rows":      {"CREATE TEMP TABLE t (s text); BEGIN", "INSERT INTO t SELECT repeat('x', 1000) FROM generate_series(1, 1000)", "ROLLBACK"},
	} {
		t.Run(name, func(t *testing.T) {
			server, c := bounded(t)
			c.Run(test.setup)
			var err error
			for i := 0; i < 200 && err == nil; i++ {
				_, err = c.Try(strings.ReplaceAll(test.step, "#", strconv.Itoa(i)))
			}
			if harness.Code(err) != "53200" {
				t.Errorf("got %v, want 53200", err)
			}
			c.Run(test.cleanup)
			wantNothingHeld(t, server, test.cleanup)
		})
	}
}

func TestALoadIntoALastingTableIsNotBounded(t *testing.T) {
	server, _ := bounded(t)
	server.Connect(t).Want("CREATE TABLE t (s text); INSERT INTO t SELECT repeat('x', 1000) FROM generate_series(1, 40000)", "INSERT 0 40000")
}

func TestDeepValuesAreRefused(t *testing.T) {
	_, c := bounded(t)
	for _, sql := range []string{
		"WITH RECURSIVE r(v) AS (SELECT row(1) UNION ALL SELECT row(v) FROM r) SELECT count(*) FROM r",
		"WITH RECURSIVE r(v) AS (SELECT row(1) UNION ALL SELECT row(ARRAY[v]) FROM r) SELECT count(*) FROM r",
		"SELECT repeat('[', 100000)::json",
		"WITH RECURSIVE r(v) AS (SELECT (repeat('[', 3990) || repeat(']', 3990))::jsonb UNION ALL SELECT jsonb_build_array(v) FROM r) SELECT count(*) FROM r",
	} {
		c.WantError(sql, "54001")
	}
}

func TestSettingsAreBounded(t *testing.T) {
	_, c := bounded(t)
	c.Want("SELECT count(set_config('my.one', repeat('x', 1000000), false)) FROM generate_series(1, 100)", "100")
	c.WantError("SELECT count(set_config('my.n' || i, repeat('x', 1000000), false)) FROM generate_series(1, 100) i", "53200")
}

func TestErrorsDoNotRepeatLongValues(t *testing.T) {
	_, c := bounded(t)
	for typ, code := range map[string]string{"int": "22P02", "interval": "22007", "timestamp": "22007"} {
		if message := c.WantError("SELECT repeat('1 ', 2000000)::"+typ, code).Message; len(message) > 100000 {
			t.Errorf("the message for %s has %d bytes", typ, len(message))
		}
	}
}
