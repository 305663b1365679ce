package portals_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"xpg/exec/exectest"
)

func TestACursorMovesAnywhereInItsRows(t *testing.T) {
	const count = 9000 // enough for the spool to go to disk
	for _, kind := range []string{"CURSOR", "SCROLL CURSOR", "CURSOR WITH HOLD"} {
		t.Run(kind, func(t *testing.T) {
			s := exectest.Connect(t, exectest.Open(t))
			s.Want(fmt.Sprintf("SET work_mem = '64kB'; BEGIN; DECLARE c %s FOR SELECT generate_series(1, %d)", kind, count))
			random := rand.New(rand.NewPCG(1, 2))
			for range 50 {
				row := 2 + random.IntN(count-1)
				s.Want(fmt.Sprintf("FETCH ABSOLUTE %d FROM c; FETCH PRIOR FROM c", row), strconv.Itoa(row), strconv.Itoa(row-1))
			}
			s.Want("FETCH LAST FROM c; FETCH NEXT FROM c", strconv.Itoa(count))
		})
	}
}

func TestOnlyAHeldCursorOutlivesItsTransaction(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want("BEGIN; DECLARE held CURSOR WITH HOLD FOR SELECT 1; DECLARE plain CURSOR FOR SELECT 2; COMMIT")
	s.Want("BEGIN; DECLARE undone CURSOR WITH HOLD FOR SELECT 3; ROLLBACK")
	s.Want("SELECT name FROM pg_cursors; FETCH held", "held", "1")
}
