package transactions

import (
	"fmt"
	"testing"
	"time"

	"xpg/tests/harness"
)

// startBlocked starts a statement, and returns once the catalogs show whom it waits for.
func startBlocked(t *testing.T, waiter, holder *harness.Conn, sql string) (answer <-chan string) {
	t.Helper()
	pid, done := waiter.Run("SELECT pg_backend_pid()"), make(chan string, 1)
	go func() {
		text, err := waiter.Try(sql)
		done <- text + harness.Code(err)
	}()
	for deadline := time.Now().Add(time.Minute); holder.Run("SELECT pg_blocking_pids("+pid+") = ARRAY[pg_backend_pid()]") != "t"; {
		if time.Now().After(deadline) {
			t.Fatalf("%s is not shown as blocked", sql)
		}
		time.Sleep(time.Millisecond)
	}
	return done
}

func TestLocksAreShown(t *testing.T) {
	t.Parallel()
	server := harness.Start(t)
	holder, waiter := server.Connect(t), server.Connect(t)
	holder.Run("CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0)")
	for _, c := range []struct{ held, wanted, shown string }{
		{"UPDATE t SET n = 1", "UPDATE t SET n = 2", "tuple|t|NULL|ExclusiveLock"},
		{"LOCK TABLE t", "UPDATE t SET n = 2", "relation|t|NULL|RowExclusiveLock"},
		{"INSERT INTO t VALUES (2)", "INSERT INTO t VALUES (2)", "transactionid|NULL|NULL|ExclusiveLock"},
		{"SELECT pg_advisory_xact_lock(7)", "SELECT pg_advisory_xact_lock(7)", "advisory|NULL|7|ExclusiveLock"},
	} {
		holder.Run("BEGIN; " + c.held)
		done := startBlocked(t, waiter, holder, c.wanted)
		holder.Want("SELECT locktype, relation::regclass, objid, mode FROM pg_locks WHERE NOT granted", c.shown)
		holder.Run("ROLLBACK")
		<-done
		holder.Want("SELECT count(*) FROM pg_locks", "0")
	}
}

func TestXminGuardsAgainstALostUpdate(t *testing.T) {
	t.Parallel()
	server := harness.Start(t)
	first, second := server.Connect(t), server.Connect(t)
	first.Run("CREATE TABLE t (n int); INSERT INTO t VALUES (0)")
	for sql, want := range map[string]string{
		"UPDATE t SET n = 2 WHERE xmin = %s":                                                    "UPDATE 0",
		"UPDATE t SET n = m FROM generate_series(n, n) m WHERE xmin = %s":                       "UPDATE 0",
		"DELETE FROM t WHERE xmin = %s":                                                         "DELETE 0",
		"WITH locked AS (SELECT FROM t WHERE xmin = %s FOR UPDATE) SELECT count(*) FROM locked": "0",
		"MERGE INTO t USING (VALUES (1)) v ON t.xmin = %s WHEN MATCHED THEN DELETE":             "MERGE 0",
	} {
		seen := first.Run("SELECT xmin FROM t")
		if first.Run("BEGIN; UPDATE t SET n = n + 1 RETURNING xmin") == seen {
			t.Fatal("an update left xmin as it was")
		}
		done := startBlocked(t, second, first, fmt.Sprintf(sql, seen))
		first.Run("COMMIT")
		if got := <-done; got != want {
			t.Errorf("%s: got %s, want %s", sql, got, want)
		}
	}
}

func TestAnExportedSnapshot(t *testing.T) {
	t.Parallel()
	server := harness.Start(t)
	exporter, importer, writer := server.Connect(t), server.Connect(t), server.Connect(t)
	for _, level := range []string{"REPEATABLE READ", "READ COMMITTED"} {
		writer.Run("DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT 1 AS n")
		name := exporter.Run("BEGIN ISOLATION LEVEL " + level + "; CREATE TABLE unseen (); SELECT pg_export_snapshot()")
		writer.Run("INSERT INTO t VALUES (2); ALTER TABLE t ADD later int")
		importing := "BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '" + name + "'"
		importer.Run(importing)
		exporter.Run("ROLLBACK")
		writer.Run("VACUUM")
		importer.Want("SELECT *, to_regclass('unseen') FROM t", "1|NULL")
		importer.WantError("SET TRANSACTION SNAPSHOT '"+name+"'", "25001")
		importer.Run("ROLLBACK")
		importer.WantError(importing, "22023")
		importer.Run("ROLLBACK")
	}
}

func TestScansAndWritesAreCounted(t *testing.T) {
	t.Parallel()
	c := harness.Start(t).Connect(t)
	c.Run("CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t SELECT generate_series(1, 100); ANALYZE t")
	c.Run("SELECT sum(n) FROM t; UPDATE t SET n = 1 WHERE id < 4; DELETE FROM t WHERE id = 9; ALTER TABLE t ADD m int DEFAULT 1")
	const counts = "SELECT seq_scan, seq_tup_read, idx_scan, idx_tup_fetch, n_tup_ins, n_tup_upd, n_tup_del, n_live_tup, n_mod_since_analyze, analyze_count FROM pg_stat_user_tables"
	c.Want(counts, "1|100|2|4|100|3|1|99|4|1")
	c.Want("SELECT pg_stat_get_numscans('t_pkey'::regclass), pg_stat_get_last_analyze_time('t'::regclass) <= now()", "2|t")
	c.Run("SELECT pg_stat_reset()")
	c.WantError("SELECT 1 / 0", "22012")
	c.Want("SELECT xact_commit, xact_rollback FROM pg_stat_database", "1|1")
	c.Want(counts, "0|0|0|0|0|0|0|99|0|0")
}
