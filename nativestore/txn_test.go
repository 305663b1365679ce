package nativestore_test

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
	"xpg/nativestore"
	"xpg/nativestore/fault"
	"xpg/nativestore/lock"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
)

// tableModel is the rows of one writer: each key's value is the code of its document.
type tableModel struct {
	t      *testing.T
	g      *storetest.Generator
	prefix string
	rows   map[string]string
}

func codeIn(t testing.TB, value string) record.Code {
	code, err := strconv.ParseUint(value, 10, 64)
	storetest.Must(t, err)
	return record.Code(code)
}

func (m *tableModel) write(txn *nativestore.Txn) {
	key := fmt.Sprint(m.prefix, m.g.IntN(30))
	value, found, err := txn.GetLatest(storetest.Space, key)
	storetest.Must(m.t, err)
	if found {
		txn.DeleteDocument(storetest.Column, codeIn(m.t, value))
		txn.Delete(storetest.Space, key)
		delete(m.rows, key)
	}
	if m.g.IntN(3) > 0 {
		m.rows[key] = m.g.Document(1 + m.g.IntN(4)*m.g.IntN(8))
		code, err := txn.AddDocument(storetest.Column, 0, strings.NewReader(m.rows[key]), xmltext.Content)
		storetest.Must(m.t, err)
		txn.Put(storetest.Space, key, fmt.Sprint(code))
	}
}

func (m *tableModel) expect(view *nativestore.View, want map[string]string) {
	got, tree, cursor := map[string]string{}, storetest.ColumnOf(m.t, view), view.Scan(storetest.Space)
	for found := cursor.Seek(m.prefix); found && strings.HasPrefix(cursor.Key(), m.prefix); found = cursor.Next() {
		got[cursor.Key()] = storetest.TextOf(m.t, tree, codeIn(m.t, cursor.Value()))
	}
	storetest.Must(m.t, cursor.Err())
	if !maps.Equal(got, want) {
		m.t.Fatalf("got %d rows, want %d, or they differ", len(got), len(want))
	}
}

func (m *tableModel) transact(s *nativestore.Store) {
	txn := s.Begin(nativestore.Isolation(m.g.IntN(2)))
	defer txn.Rollback()
	first, before := txn.View(), maps.Clone(m.rows)
	var savepoint nativestore.Savepoint
	var saved map[string]string
	for range m.g.IntN(20) {
		switch choice := m.g.IntN(12); {
		case choice == 0:
			var err error
			savepoint, err = txn.Savepoint()
			storetest.Must(m.t, err)
			saved = maps.Clone(m.rows)
		case choice == 1 && saved != nil:
			if m.g.IntN(2) == 0 {
				if _, err := txn.AddDocument(storetest.Column, 0, strings.NewReader("<a><b>unclosed</a>"), xmltext.Content); err == nil {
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
		storetest.Must(m.t, txn.Commit())
	}
}

func TestWritersAgainstModel(t *testing.T) {
	for _, recordBytes := range []int{48, 700, 0} {
		t.Run(fmt.Sprint(recordBytes), func(t *testing.T) {
			s := storetest.Open(t, nativestore.Options{RecordBytes: recordBytes, CacheBytes: 1 << 20})
			models := make([]*tableModel, 4)
			for i := range models {
				models[i] = &tableModel{t, storetest.NewGenerator(recordBytes + i), fmt.Sprint(i, "/"), map[string]string{}}
			}
			for range 2 {
				var writers sync.WaitGroup
				for _, m := range models {
					writers.Go(func() {
						for round := range 15 {
							m.transact(s.Store)
							if round%10 == 5 {
								storetest.Must(t, s.Vacuum(context.Background()))
								storetest.Must(t, s.Check(context.Background()))
							}
						}
					})
				}
				writers.Wait()
				s.Reopen()
				txn, documents := s.Begin(nativestore.ReadCommitted), 0
				for _, m := range models {
					m.expect(txn.View(), m.rows)
					documents += len(m.rows)
				}
				txn.Rollback()
				if s.Column().Documents() != documents {
					t.Fatalf("%d documents are stored for %d rows", s.Column().Documents(), documents)
				}
			}
		})
	}
}

func TestIsolation(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{})
	for isolation, seesCommit := range map[nativestore.Isolation]bool{nativestore.ReadCommitted: true, nativestore.RepeatableRead: false, nativestore.Serializable: false} {
		key, reader, writer := fmt.Sprint(isolation), s.Begin(isolation), s.Begin(nativestore.ReadCommitted)
		writer.Put(storetest.Space, key, "new")
		if _, found, _ := reader.View().Get(storetest.Space, key); found {
			t.Errorf("level %d read what was not committed", isolation)
		}
		storetest.Must(t, writer.Commit())
		if _, found, _ := reader.View().Get(storetest.Space, key); found != seesCommit {
			t.Errorf("at level %d, seeing a later commit is %v", isolation, found)
		}
		reader.Put(storetest.Space, "skew", "")
		if err := reader.Commit(); errors.Is(err, fault.ErrSerialization) != (isolation == nativestore.Serializable) {
			t.Errorf("level %d commits with %v", isolation, err)
		}
	}
}

func TestLocksLoseNoUpdate(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{})
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			for range 50 {
				txn := s.Begin(nativestore.ReadCommitted)
				storetest.Must(t, txn.Lock(context.Background(), storetest.Space, "n", lock.Exclusive))
				value, _, err := txn.GetLatest(storetest.Space, "n")
				storetest.Must(t, err)
				txn.Put(storetest.Space, "n", value+".")
				storetest.Must(t, txn.Commit())
			}
		})
	}
	writers.Wait()
	if value, _, _ := s.Begin(nativestore.ReadCommitted).GetLatest(storetest.Space, "n"); len(value) != 400 {
		t.Errorf("%d of 400 updates were kept", len(value))
	}
}

func TestDeadlockHasOneVictim(t *testing.T) {
	s, ctx := storetest.Open(t, nativestore.Options{}), context.Background()
	txns, results := make([]*nativestore.Txn, 3), make(chan error)
	for i := range txns {
		txns[i] = s.Begin(nativestore.ReadCommitted)
		storetest.Must(t, txns[i].Lock(ctx, storetest.Space, fmt.Sprint(i), lock.Exclusive))
	}
	for i, txn := range txns {
		go func() {
			err := txn.Lock(ctx, storetest.Space, fmt.Sprint((i+1)%len(txns)), lock.Shared)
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
	if victims != 1 {
		t.Errorf("%d victims", victims)
	}
}

func TestLocksEndWithTheirSavepoint(t *testing.T) {
	s := storetest.Open(t, nativestore.Options{})
	holder, other := s.Begin(nativestore.ReadCommitted), s.Begin(nativestore.ReadCommitted)
	storetest.Must(t, holder.TryLock(storetest.Space, "k", lock.Shared))
	savepoint, err := holder.Savepoint()
	storetest.Must(t, err)
	storetest.Must(t, holder.TryLock(storetest.Space, "k", lock.Exclusive))
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	if err := other.Lock(cancelled, storetest.Space, "k", lock.Shared); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled wait gave %v", err)
	}
	holder.RollbackTo(savepoint)
	storetest.Must(t, other.TryLock(storetest.Space, "k", lock.Shared))
	if err := other.TryLock(storetest.Space, "k", lock.Exclusive); !errors.Is(err, fault.ErrLockBusy) {
		t.Errorf("the earlier lock was lost: %v", err)
	}
}
