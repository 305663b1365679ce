package disk

import (
	"errors"
	"testing"

	"golang.org/x/sys/unix"

	"xpg/nativestore/fault"
)

func TestAClosedFolderOpensWhileAChildStillHasItsLockFile(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	if _, err := Open(dir, Options{Format: 1}); !errors.Is(err, fault.ErrLocked) {
		t.Fatalf("opening an open folder: %v", err)
	}
	// A child has such a copy from its fork to its exec.
	inherited, err := unix.Dup(int(db.lock.Fd()))
	must(t, err)
	must(t, db.Close())
	must(t, open(t, dir).Close())
	must(t, unix.Close(inherited))
}
