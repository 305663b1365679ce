package queries_test

import (
	"strings"
	"testing"

	"xpg/exec/exectest"
)

func TestACachedPlanFollowsWhatItsNamesMean(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	const query = "SELECT * FROM t"
	s.Want("CREATE SCHEMA other; CREATE TABLE t AS SELECT 1; CREATE TABLE other.t AS SELECT 2")
	s.Want(query, "1")
	s.Want("SET search_path = other")
	s.Want(query, "2")
	s.Want("BEGIN; CREATE TEMP TABLE t AS SELECT 3")
	s.Want(query, "3")
	s.Want("ROLLBACK")
	s.Want(query, "2")
}

func TestTextsOfOneShapeKeepTheirOwnLiteralsAndErrors(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want("CREATE TABLE t AS SELECT generate_series(1, 9) AS n")
	for _, n := range strings.Split("123456", "") {
		s.Want("SELECT n FROM t WHERE n = '"+n+"'", n)
	}
	const bad = "SELECT n FROM t WHERE n = 'x'"
	if err := s.WantError(bad, "22P02"); int(err.Position) != strings.Index(bad, "'")+1 {
		t.Errorf("the error is at %d", err.Position)
	}
}
