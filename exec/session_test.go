package exec_test

import (
	"slices"
	"testing"

	"xpg/exec/exectest"
	"xpg/exec/frontend"
	"xpg/internal/sqlerr"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestASimpleQueryIsOneTransaction(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want("CREATE TABLE t (n int)")
	s.WantError("INSERT INTO t VALUES (1); SELECT 1/0", "22012")
	if !slices.Equal(s.Tags, []string{"INSERT 0 1"}) || s.Status() != frontend.Idle {
		t.Errorf("tags %q, status %c", s.Tags, s.Status())
	}
	s.Want("SELECT count(*) FROM t", "0")
}

func TestASavepointUndoesEveryPartOfTheSession(t *testing.T) {
	engine := exectest.Open(t)
	s, other := exectest.Connect(t, engine), exectest.Connect(t, engine)
	s.Want("CREATE TABLE t (n int)")
	s.Want("BEGIN; DECLARE early CURSOR FOR SELECT 1; SAVEPOINT a")
	s.Want("INSERT INTO t VALUES (1); SET my.flag = 'on'; DECLARE late CURSOR FOR SELECT 2; SELECT pg_try_advisory_xact_lock(7)", "t")
	s.WantError("SELECT 1/0", "22012")
	if s.Status() != frontend.FailedTransaction {
		t.Errorf("status %c", s.Status())
	}
	s.WantError("SELECT 1", sqlerr.InFailedSQLTransaction)
	s.Want("ROLLBACK TO a")
	s.Want("SELECT (SELECT count(*) FROM t), current_setting('my.flag'), name FROM pg_cursors", "0||early")
	other.Want("SELECT pg_try_advisory_xact_lock(7)", "t")
}

func TestExecuteSuspendsAndSyncCommits(t *testing.T) {
	engine := exectest.Open(t)
	s, other := exectest.Connect(t, engine), exectest.Connect(t, engine)
	s.Want("CREATE TABLE t (n int)")
	must(t, s.Prepare("fill", "INSERT INTO t SELECT generate_series(1, $1::int) RETURNING n", nil))
	must(t, s.Bind("", "fill", [][]byte{[]byte("3")}, nil, nil))
	for _, want := range []bool{true, false} {
		suspended, err := s.Execute("", 2)
		must(t, err)
		if suspended != want {
			t.Fatalf("suspended is %v after rows %q", suspended, s.Rows)
		}
	}
	if !slices.Equal(s.Rows, []string{"1", "2", "3"}) {
		t.Errorf("rows %q", s.Rows)
	}
	other.Want("SELECT count(*) FROM t", "0")
	must(t, s.Sync())
	other.Want("SELECT count(*) FROM t", "3")
}

func TestAPreparedStatementKeepsItsColumns(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want("CREATE TABLE t (n int); PREPARE everything AS SELECT * FROM t")
	s.Want("CREATE INDEX ON t (n); EXECUTE everything")
	s.Want("ALTER TABLE t ADD m int")
	s.WantError("EXECUTE everything", sqlerr.FeatureNotSupported)
}

func TestCloseLeavesNothingBehind(t *testing.T) {
	engine := exectest.Open(t)
	t.Run("session", func(t *testing.T) {
		exectest.Connect(t, engine).Want(`CREATE TEMP TABLE scratch (n int); PREPARE p AS SELECT 1;
			DECLARE c CURSOR WITH HOLD FOR SELECT generate_series(1, 20000); SELECT pg_try_advisory_lock(1)`, "t")
	})
	if held := engine.MemoryHeld(); held != 0 {
		t.Errorf("%d bytes are still charged", held)
	}
	exectest.Connect(t, engine).Want(`SELECT pg_try_advisory_lock(1), (SELECT count(*) FROM pg_stat_activity), count(*)
		FROM pg_class WHERE relname = 'scratch'`, "t|1|0")
}
