package nativestore

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"sync"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

// tableModel is the rows of one writer: each key's value is the code of its document.
type tableModel struct {
	t      *testing.T
	g      *generator
	prefix string
	rows   map[string]string
}

func codeIn(t testing.TB, value string) Code {
	code, err := strconv.ParseUint(value, 10, 64)
	must(t, err)
	return Code(code)
}

func (m *tableModel) write(txn *Txn) {
	key := fmt.Sprint(m.prefix, m.g.IntN(30))
	value, found, err := txn.GetLatest(testSpace, key)
	if must(m.t, err); found {
		txn.DeleteDocument(testColumn, codeIn(m.t, value))
		txn.Delete(testSpace, key)
		delete(m.rows, key)
	}
	if m.g.IntN(3) > 0 {
		m.rows[key] = m.g.document(1 + m.g.IntN(4)*m.g.IntN(8))
		code, err := txn.AddDocument(testColumn, 0, strings.NewReader(m.rows[key]), xmltext.Content)
		must(m.t, err)
		txn.Put(testSpace, key, fmt.Sprint(code))
	}
}

func (m *tableModel) expect(view *View, want map[string]string) {
	got, tree, cursor := map[string]string{}, columnOf(m.t, view), view.Scan(testSpace)
	for found := cursor.Seek(m.prefix); found && strings.HasPrefix(cursor.Key(), m.prefix); found = cursor.Next() {
		got[cursor.Key()] = textOf(m.t, tree, codeIn(m.t, cursor.Value()))
	}
	if must(m.t, cursor.Err()); !maps.Equal(got, want) {
		m.t.Fatalf("got %d rows, want %d, or they differ", len(got), len(want))
	}
}

func (m *tableModel) transact(s *Store) {
	txn := s.Begin(Isolation(m.g.IntN(2)))
	defer txn.Rollback()
	first, before := txn.View(), maps.Clone(m.rows)
	var savepoint Savepoint
	var saved map[string]string
	for range m.g.IntN(20) {
		switch choice := m.g.IntN(12); {
		case choice == 0:
			var err error
			savepoint, err = txn.Savepoint()
			must(m.t, err)
			saved = maps.Clone(m.rows)
		case choice == 1 && saved != nil:
			if m.g.IntN(2) == 0 {
				if _, err := txn.AddDocument(testColumn, 0, strings.NewReader("<a><b>unclosed</a>"), xmltext.Content); err == nil {
					m.t.Fatal("malformed XML was stored")
				}
			}
			txn.RollbackTo(savepoint)
			m.rows = maps.Clone(saved)
		case choice == 2:
			m.expect(txn.View(), m.rows)
		default:
			m.write(txn)
		}
	}
	m.expect(first, before)
	if m.g.IntN(5) == 0 {
		m.rows = before
	} else {
		must(m.t, txn.Commit())
	}
}

func TestWritersAgainstModel(t *testing.T) {
	for _, recordBytes := range []int{48, 700, 0} {
		t.Run(fmt.Sprint(recordBytes), func(t *testing.T) {
			s := openStore(t, Options{RecordBytes: recordBytes, CacheBytes: 1 << 20})
			models := make([]*tableModel, 4)
			for i := range models {
				models[i] = &tableModel{t, newGenerator(recordBytes + i), fmt.Sprint(i, "/"), map[string]string{}}
			}
			for range 2 {
				var writers sync.WaitGroup
				for _, m := range models {
					writers.Go(func() {
						for round := range 15 {
							if m.transact(s.Store); round%10 == 5 {
								must(t, s.Vacuum(context.Background()))
								must(t, s.Check(context.Background()))
							}
						}
					})
				}
				writers.Wait()
				s.reopen()
				txn, documents := s.Begin(ReadCommitted), 0
				for _, m := range models {
					m.expect(txn.View(), m.rows)
					documents += len(m.rows)
				}
				if txn.Rollback(); s.column().Documents() != documents {
					t.Fatalf("%d documents are stored for %d rows", s.column().Documents(), documents)
				}
			}
		})
	}
}

func TestIsolation(t *testing.T) {
	s := openStore(t, Options{})
	for isolation, seesCommit := range map[Isolation]bool{ReadCommitted: true, RepeatableRead: false, Serializable: false} {
		key, reader, writer := fmt.Sprint(isolation), s.Begin(isolation), s.Begin(ReadCommitted)
		writer.Put(testSpace, key, "new")
		if _, found, _ := reader.View().Get(testSpace, key); found {
			t.Errorf("level %d read what was not committed", isolation)
		}
		must(t, writer.Commit())
		if _, found, _ := reader.View().Get(testSpace, key); found != seesCommit {
			t.Errorf("at level %d, seeing a later commit is %v", isolation, found)
		}
		reader.Put(testSpace, "skew", "")
		if err := reader.Commit(); errors.Is(err, fault.ErrSerialization) != (isolation == Serializable) {
			t.Errorf("level %d commits with %v", isolation, err)
		}
	}
}

func TestLocksLoseNoUpdate(t *testing.T) {
	s := openStore(t, Options{})
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			for range 50 {
				txn := s.Begin(ReadCommitted)
				must(t, txn.Lock(context.Background(), testSpace, "n", Exclusive))
				value, _, err := txn.GetLatest(testSpace, "n")
				must(t, err)
				txn.Put(testSpace, "n", value+".")
				must(t, txn.Commit())
			}
		})
	}
	writers.Wait()
	if value, _, _ := s.Begin(ReadCommitted).GetLatest(testSpace, "n"); len(value) != 400 {
		t.Errorf("%d of 400 updates were kept", len(value))
	}
}

func TestDeadlockHasOneVictim(t *testing.T) {
	s, ctx := openStore(t, Options{}), context.Background()
	txns, results := make([]*Txn, 3), make(chan error)
	for i := range txns {
		txns[i] = s.Begin(ReadCommitted)
		must(t, txns[i].Lock(ctx, testSpace, fmt.Sprint(i), Exclusive))
	}
	for i, txn := range txns {
		go func() {
			err := txn.Lock(ctx, testSpace, fmt.Sprint((i+1)%len(txns)), Shared)
			txn.Rollback()
			results <- err
		}()
	}
	victims := 0
	for range txns {
		if errors.Is(<-results, fault.ErrDeadlock) {
			victims++
		}
	}
	if victims != 1 || len(s.locks.locks) != 0 {
		t.Errorf("%d victims, and %d locks left", victims, len(s.locks.locks))
	}
}

func TestLocksEndWithTheirSavepoint(t *testing.T) {
	s := openStore(t, Options{})
	holder, other := s.Begin(ReadCommitted), s.Begin(ReadCommitted)
	must(t, holder.TryLock(testSpace, "k", Shared))
	savepoint, err := holder.Savepoint()
	must(t, err)
	must(t, holder.TryLock(testSpace, "k", Exclusive))
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	if err := other.Lock(cancelled, testSpace, "k", Shared); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled wait gave %v", err)
	}
	holder.RollbackTo(savepoint)
	must(t, other.TryLock(testSpace, "k", Shared))
	if err := other.TryLock(testSpace, "k", Exclusive); !errors.Is(err, fault.ErrLockBusy) {
		t.Errorf("the earlier lock was lost: %v", err)
	}
}
