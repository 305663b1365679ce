package plans

import (
	"strings"
	"testing"

	"xpg/tests/harness"
)

const sampleTable = `CREATE TABLE t (id int, kind int, code int, note text, doc xml);
	INSERT INTO t SELECT i, i % 2, i % 500, CASE WHEN i % 4 = 0 THEN 'abc' END FROM generate_series(1, 10000) i`

func TestAnalyzeDescribesColumns(t *testing.T) {
	const shown = "SELECT attname, null_frac, n_distinct FROM pg_stats WHERE tablename = 't'"
	server := harness.Start(t)
	conn := server.Connect(t)
	conn.Run(sampleTable)
	conn.Run("BEGIN; ANALYZE t; ROLLBACK")
	conn.Want(shown)

	conn.Run("CREATE ROLE guest; SET ROLE guest; ANALYZE t; RESET ROLE")
	conn.Want(shown)

	conn.Run("VACUUM (ANALYZE)")
	conn = server.Restart(t).Connect(t)
	conn.Want(shown, "id|0|-1", "kind|0|2", "code|0|500", "note|0.75|1")

	conn.Run("ALTER TABLE t DROP COLUMN kind; ALTER TABLE t RENAME code TO tag")
	conn.Run("ANALYZE t")
	conn.Want(shown, "id|0|-1", "tag|0|500", "note|0.75|1")

	conn.Run("SET ROLE guest")
	conn.Want(shown)
}

func TestAnalyzeEstimatesFromASample(t *testing.T) {
	conn := harness.Start(t).Connect(t)
	conn.Run("CREATE TABLE t AS SELECT i AS id, i % 20000 AS code FROM generate_series(1, 100000) i; ANALYZE t")
	conn.Want("SELECT attname, round(n_distinct::numeric, 1) FROM pg_stats WHERE tablename = 't'", "id|-1.0", "code|-0.2")
}

func TestAPreparedJoinIsPlannedAgainAfterAnalyze(t *testing.T) {
	conn := harness.Start(t).Connect(t)
	conn.Run(sampleTable)
	conn.Run("PREPARE pairs AS SELECT count(*) FROM t a JOIN t b USING (id) WHERE a.kind = 1 AND b.code = 1")
	conn.Run("PREPARE turned AS SELECT count(*) FROM t b JOIN t a USING (id) WHERE a.kind = 1 AND b.code = 1")
	conn.Want("EXECUTE pairs", "20")
	conn.Want("EXECUTE turned", "20")
	conn.Run("ANALYZE t")
	for _, name := range []string{"pairs", "turned"} {
		// The second input of a hash join is the one that is hashed.
		if shown := conn.Run("EXPLAIN EXECUTE " + name); strings.Index(shown, "t b") < strings.Index(shown, "t a") {
			t.Errorf("the half of the table is hashed, not its 20 rows:\n%s", shown)
		}
	}
}
