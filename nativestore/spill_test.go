package nativestore_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore"
	"xpg/nativestore/fault"
	"xpg/nativestore/lock"
	"xpg/nativestore/storetest"
)

func expectKeys(t *testing.T, view *nativestore.View, want map[string]string) {
	t.Helper()
	keys, cursor := slices.Sorted(maps.Keys(want)), view.Scan(storetest.Space)
	var forward, backward []string
	for found := cursor.Seek(""); found; found = cursor.Next() {
		forward = append(forward, cursor.Key())
		value, _, err := view.Get(storetest.Space, cursor.Key())
		if err != nil || value != want[cursor.Key()] || cursor.Value() != value {
			t.Fatalf("key %s has %q and %q, want %q (error %v)", cursor.Key(), cursor.Value(), value, want[cursor.Key()], err)
		}
	}
	for found := cursor.SeekBackward("~"); found; found = cursor.Next() {
		backward = append(backward, cursor.Key())
	}
	storetest.Must(t, cursor.Err())
	slices.Reverse(backward)
	if !slices.Equal(forward, keys) || !slices.Equal(backward, keys) {
		t.Fatalf("got %d keys forward and %d backward, want %d, or they differ", len(forward), len(backward), len(keys))
	}
}

func TestSpilledChangesAgainstModel(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{SpillBytes: 1 << 10, CacheBytes: 64 << 10, NoSync: true})
	random, committed, last := rand.New(rand.NewPCG(1, 2)), map[string]string{}, 0
	for round := range 12 {
		txn, model := s.Begin(nativestore.ReadCommitted), maps.Clone(committed)
		// Long keys make tall trees.
		change := func(count int) {
			isAppending := round%3 == 0 || random.IntN(2) == 0
			for range count {
				last++
				number := last
				if !isAppending {
					number = random.IntN(last)
				}
				key := fmt.Sprintf("%06d%s", number, strings.Repeat("k", 300))
				if !isAppending && random.IntN(3) == 0 {
					txn.Delete(storetest.Space, key)
					delete(model, key)
				} else {
					model[key] = fmt.Sprint(last)
					txn.Put(storetest.Space, key, model[key])
				}
			}
		}
		change(random.IntN(600))
		savepoint, err := txn.Savepoint()
		storetest.Must(t, err)
		earlier, saved := txn.View(), maps.Clone(model)
		change(random.IntN(600))
		storetest.Must(t, s.Vacuum(context.Background()))
		expectKeys(t, txn.View(), model)
		expectKeys(t, earlier, saved)
		if random.IntN(2) == 0 {
			txn.RollbackTo(savepoint)
			model = saved
		}
		change(random.IntN(300))
		if round%5 != 4 {
			storetest.Must(t, txn.Commit())
			committed = model
		}
		txn.Rollback()
		storetest.Must(t, s.Vacuum(context.Background()))
		storetest.Must(t, s.Check(context.Background()))
	}
	s.Reopen()
	txn := s.Begin(nativestore.ReadCommitted)
	defer txn.Rollback()
	expectKeys(t, txn.View(), committed)
}

func TestSpilledKeysStayLocked(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{SpillBytes: 200, NoSync: true})
	writer, other := s.Begin(nativestore.ReadCommitted), s.Begin(nativestore.ReadCommitted)
	defer writer.Rollback()
	defer other.Rollback()
	write := func(prefix string) {
		_, before := s.Written()
		for i := range 500 {
			storetest.Must(t, writer.TryLock(storetest.Space, fmt.Sprint(prefix, i), lock.Exclusive))
			writer.Put(storetest.Space, fmt.Sprint(prefix, i), "v")
		}
		if _, after := s.Written(); after == before {
			t.Fatal("nothing was spilled")
		}
	}
	expect := func(key string, want error) {
		t.Helper()
		if err := other.TryLock(storetest.Space, key, lock.Shared); !errors.Is(err, want) {
			t.Errorf("locking %s: got %v, want %v", key, err, want)
		}
	}
	write("a")
	savepoint, err := writer.Savepoint()
	storetest.Must(t, err)
	write("b")
	expect("a1", fault.ErrLockBusy)
	expect("b1", fault.ErrLockBusy)
	expect("free", nil)
	storetest.Must(t, writer.TryLock(storetest.Space, "a2", lock.Exclusive))

	writer.RollbackTo(savepoint)
	expect("a1", fault.ErrLockBusy)
	expect("a499", fault.ErrLockBusy)
	expect("b1", nil)

	waited := make(chan error)
	go func() { waited <- other.Lock(t.Context(), storetest.Space, "a1", lock.Exclusive) }()
	storetest.Must(t, writer.Commit())
	storetest.Must(t, <-waited)
	if _, found, err := other.GetLatest(storetest.Space, "a1"); !found {
		t.Errorf("the lock was granted before the commit (error %v)", err)
	}
}

func TestDeadlockThroughSpilledKeys(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{SpillBytes: 200, NoSync: true})
	prefixes, outcomes := []string{"a", "b"}, make(chan error)
	var txns []*nativestore.Txn
	for _, prefix := range prefixes {
		txn := s.Begin(nativestore.ReadCommitted)
		for i := range 200 {
			storetest.Must(t, txn.TryLock(storetest.Space, fmt.Sprint(prefix, i), lock.Exclusive))
			txn.Put(storetest.Space, fmt.Sprint(prefix, i), "v")
		}
		txns = append(txns, txn)
	}
	for i, txn := range txns {
		go func() {
			err := txn.Lock(t.Context(), storetest.Space, prefixes[1-i]+"0", lock.Exclusive)
			txn.Rollback()
			outcomes <- err
		}()
	}
	first, second := <-outcomes, <-outcomes
	if (first == nil) == (second == nil) || !errors.Is(errors.Join(first, second), fault.ErrDeadlock) {
		t.Errorf("got %v and %v, want one deadlock", first, second)
	}
}

// The second load commits first, so the first one's documents go into the middle of the directory.
func TestLoadsOfManyDocuments(t *testing.T) {
	const many = 33_000
	s := storetest.Open(t, nativestore.Options{NoSync: true})
	txns := []*nativestore.Txn{s.Begin(nativestore.ReadCommitted), s.Begin(nativestore.ReadCommitted)}
	for _, txn := range txns {
		for i := range many {
			_, err := txn.AddDocument(storetest.Column, uint64(i), strings.NewReader("<a/>"), xmltext.Document)
			storetest.Must(t, err)
		}
	}
	for _, txn := range slices.Backward(txns) {
		storetest.Must(t, txn.Commit())
	}
	storetest.Must(t, s.Vacuum(context.Background()))
	s.Reopen()
	if got := s.Column().Documents(); got != 2*many {
		t.Errorf("%d documents are stored, want %d", got, 2*many)
	}
}
