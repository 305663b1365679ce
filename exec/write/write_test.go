package write_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"xpg/exec/exectest"
	"xpg/internal/sqlerr"
)

// Whichever statements fail, the constraints hold, and rows, index entries and documents agree.
func TestRandomWritesKeepTablesWhole(t *testing.T) {
	engine := exectest.Open(t)
	s := exectest.Connect(t, engine)
	s.Want(`CREATE TABLE node (id int PRIMARY KEY, parent int REFERENCES node ON DELETE CASCADE ON UPDATE CASCADE,
		doc xml, twice int GENERATED ALWAYS AS (id * 2) STORED UNIQUE, CHECK (id <> 7)); CREATE INDEX ON node (parent)`)
	statements := []string{
		"INSERT INTO node VALUES (%d, nullif(%d %% 3, 0), '<a/>')",
		"INSERT INTO node VALUES (%d, NULL, '<b>%d</b>') ON CONFLICT (id) DO UPDATE SET doc = excluded.doc",
		"UPDATE node SET id = %d WHERE id = %d",
		"UPDATE node SET parent = %d, doc = NULL WHERE id = %d",
		"DELETE FROM node WHERE id = %d AND id > %d",
		"MERGE INTO node USING (SELECT %d a, %d b) s ON id = a WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (a, b)",
	}
	random := rand.New(rand.NewPCG(3, 4))
	refusals := map[sqlerr.Code]bool{}
	for range 400 {
		sql := fmt.Sprintf(statements[random.IntN(len(statements))], random.IntN(12), random.IntN(12))
		if err := s.Try(sql); err != nil {
			refusals[err.Code] = true
		}
		s.Want("SELECT id FROM node WHERE id = 7 OR twice <> id * 2 OR parent NOT IN (SELECT id FROM node)")
	}
	if want := (map[sqlerr.Code]bool{"23503": true, "23505": true, "23514": true}); !maps.Equal(refusals, want) {
		t.Errorf("the refusals were %v", refusals)
	}
	if census, err := engine.Check(t.Context()); err != nil || census.Rows == 0 {
		t.Errorf("%+v: %v", census, err)
	}
}

func TestADeferredKeyIsCheckedAtCommit(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want("CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p int REFERENCES p INITIALLY DEFERRED)")
	s.Want("BEGIN; INSERT INTO c VALUES (1); INSERT INTO p VALUES (1); COMMIT")
	s.Want("BEGIN; INSERT INTO c VALUES (2)")
	if err := s.WantError("COMMIT", "23503"); !strings.HasPrefix(err.Message, "insert or update") {
		t.Errorf("the child is not blamed: %s", err.Message)
	}
	s.Want("BEGIN; DELETE FROM p")
	if err := s.WantError("COMMIT", "23503"); !strings.HasPrefix(err.Message, "update or delete") {
		t.Errorf("the parent is not blamed: %s", err.Message)
	}
}

func TestAWriterLocksItsRowsAndKeys(t *testing.T) {
	engine := exectest.Open(t)
	first, second := exectest.Connect(t, engine), exectest.Connect(t, engine)
	first.Want("CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0), (2, 0)")
	first.Want("BEGIN; UPDATE t SET n = 1 WHERE id = 1; INSERT INTO t VALUES (3, 0)")
	second.Want("SET lock_timeout = '10ms'; UPDATE t SET n = 2 WHERE id = 2")
	second.WantError("DELETE FROM t WHERE id = 1", sqlerr.LockNotAvailable)
	second.WantError("INSERT INTO t VALUES (3, 0)", sqlerr.LockNotAvailable)
	first.Want("ROLLBACK")
	second.Want("INSERT INTO t VALUES (3, 0)")
}
