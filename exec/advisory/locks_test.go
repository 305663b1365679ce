package advisory_test

import (
	"testing"

	"xpg/exec/exectest"
	"xpg/internal/sqlerr"
)

func TestALockLastsUntilEveryTakingIsUndone(t *testing.T) {
	engine := exectest.Open(t)
	holder, rival := exectest.Connect(t, engine), exectest.Connect(t, engine)
	const try = "SELECT pg_try_advisory_xact_lock(5)"
	holder.Want("BEGIN; SELECT pg_try_advisory_lock(5), pg_try_advisory_lock(5), pg_try_advisory_xact_lock(5)", "t|t|t")
	rival.Want("SELECT pg_try_advisory_xact_lock(5, 5)", "t")
	for range 2 {
		holder.Want("SELECT pg_advisory_unlock(5)", "t")
		rival.Want(try, "f")
	}
	holder.Want("SELECT pg_advisory_unlock(5)", "f")
	rival.WantError("SET LOCAL lock_timeout = '10ms'; SELECT pg_advisory_lock(5)", sqlerr.LockNotAvailable)
	holder.Want("COMMIT")
	rival.Want(try, "t")
}
