package lock

import (
	"errors"
	"runtime"
	"testing"

	"xpg/nativestore/fault"
)

func TestWaitersAreServedInOrder(t *testing.T) {
	var table Table
	var reader, writer, lateReader Owner
	name := Name{Space: 1, Key: "row"}
	if err := table.TryAcquire(&reader, name, Shared); err != nil {
		t.Fatal(err)
	}
	granted := make(chan error)
	go func() { granted <- table.Acquire(t.Context(), &writer, name, Exclusive) }()
	// Once the writer waits, a reader may not pass it.
	for table.TryAcquire(&lateReader, name, Shared) == nil {
		table.ReleaseAfter(&lateReader, 0)
		runtime.Gosched()
	}
	table.ReleaseAfter(&reader, 0)
	if err := <-granted; err != nil {
		t.Fatal(err)
	}
	table.ReleaseAfter(&writer, 0)
	if len(table.locks) != 0 {
		t.Errorf("%d locks are left", len(table.locks))
	}
}

func TestTwoReadersThatBothUpgradeDeadlock(t *testing.T) {
	var table Table
	owners, results, name := make([]Owner, 2), make(chan error), Name{}
	for i := range owners {
		if err := table.TryAcquire(&owners[i], name, Shared); err != nil {
			t.Fatal(err)
		}
	}
	for i := range owners {
		go func() {
			err := table.Acquire(t.Context(), &owners[i], name, Exclusive)
			table.ReleaseAfter(&owners[i], 0)
			results <- err
		}()
	}
	first, second := <-results, <-results
	if errors.Is(first, fault.ErrDeadlock) == errors.Is(second, fault.ErrDeadlock) || len(table.locks) != 0 {
		t.Errorf("they get %v and %v, and leave %d locks", first, second, len(table.locks))
	}
}
