package blocks

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/table"
)

// When Badger merges tables, it ignores a failure to write a new one and takes a damaged
// block for the end of an old one. Either way it then deletes the old tables. So it may
// merge only when we ask, one step at a time, while we hold on to the old files. They go
// once the step is verified. Until then the next Open undoes the step: see undoUnverifiedMerge.

// merger merges the tables in the background, when many have been flushed.
type merger struct {
	// turn is held for a step, and to keep steps from running.
	turn    sync.Mutex
	wake    chan struct{}
	closing atomic.Bool
	running sync.WaitGroup
	// tableBytes is the size of all tables, as last seen.
	tableBytes atomic.Int64
	// uncheckedBytes counts what has been written since then. DB.writing guards it.
	uncheckedBytes int
}

const (
	// checkEveryBytes is well under the size of a memtable.
	checkEveryBytes = 1 << 20
	// A merge may rewrite every table, so in a large store it waits for more flushed ones.
	// But a read looks at each of those.
	leastFlushedTables, mostFlushedTables = 5, 32
)

func (db *DB) startMerger() {
	m := &db.merger
	m.wake, m.uncheckedBytes = make(chan struct{}, 1), checkEveryBytes
	m.running.Go(func() {
		for range m.wake {
			if db.needsMerge() {
				_ = db.mergeTables() // a failure trips the latch, and a lack of room waits for the next look
			}
		}
	})
}

func (db *DB) stopMerger() {
	if !db.merger.closing.Swap(true) {
		close(db.merger.wake)
	}
	db.merger.running.Wait()
}

func (m *merger) noteWritten(bytes int) {
	m.uncheckedBytes += bytes
	if m.uncheckedBytes < checkEveryBytes || m.closing.Load() {
		return
	}
	m.uncheckedBytes = 0
	select {
	case m.wake <- struct{}{}:
	default:
	}
}

func (db *DB) needsMerge() bool {
	db.merger.turn.Lock()
	defer db.merger.turn.Unlock()
	levels := db.kv.Levels()
	var total int64
	for _, level := range levels {
		total += level.Size
	}
	db.merger.tableBytes.Store(total)
	flushed := levels[0]
	return flushed.NumTables >= mostFlushedTables || flushed.NumTables >= leastFlushedTables && flushed.Size >= total/5
}

// mergeTables merges the flushed tables into the last level. That is how Badger meets each
// deleted key with its old value, and learns what is dead in the value log.
func (db *DB) mergeTables() error {
	db.merger.turn.Lock()
	defer db.merger.turn.Unlock()
	for !db.merger.closing.Load() {
		if err := db.checkSpace(slackBytes); err != nil {
			return err
		}
		if err := db.failure.guard(db.mergeOnce); err != nil {
			return err
		}
		// Only a folder of the first release has tables in between.
		levels := db.kv.Levels()
		if !slices.ContainsFunc(levels[1:len(levels)-1], func(level badger.LevelInfo) bool { return level.NumTables > 0 }) {
			break
		}
	}
	return nil
}

// mergeStep follows one step of a merge, by what Badger logs.
type mergeStep struct {
	db      *DB
	started bool

	mu sync.Mutex
	// holder is an iterator, since Badger deletes no table that one has.
	holder *badger.Iterator
	before []badger.TableInfo
	// filled counts the new tables that Badger has keys for.
	filled int
}

var errStepIsOver = errors.New("the step is over")

func (db *DB) mergeOnce() error {
	step := &mergeStep{db: db}
	db.badgerLog.step.Store(step)
	defer db.badgerLog.step.Store(nil)
	if err := step.run(); err != nil || !step.started {
		return err
	}
	if err := step.verify(); err != nil {
		return err
	}
	step.holder.Close()
	return nil
}

func (s *mergeStep) run() (err error) {
	defer func() {
		if cause := recover(); cause != nil && cause != errStepIsOver {
			panic(cause)
		}
	}()
	return s.db.kv.Flatten(1)
}

// hearStart is called on Flatten's goroutine. Flatten has no other way to stop after one
// step, and under writes it would find more for ever.
func (s *mergeStep) hearStart() {
	if s.started {
		panic(errStepIsOver)
	}
	s.started = true
}

// hearKeys is called when Badger has gathered the keys of a new table, and has yet to write it.
func (s *mergeStep) hearKeys(keys uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.holder == nil {
		s.before = s.db.kv.Tables()
		s.holder = s.db.reader().NewIterator(badger.IteratorOptions{AllVersions: true})
	}
	if keys > 0 {
		s.filled++
	}
}

func (s *mergeStep) verify() error {
	if s.holder == nil {
		return errors.New("tables were merged, and no keys were read")
	}
	gone, made := map[uint64]bool{}, 0
	for _, old := range s.before {
		gone[old.ID] = true
	}
	for _, present := range s.db.kv.Tables() {
		if !gone[present.ID] && present.Level > 0 {
			made++
		}
		delete(gone, present.ID)
	}
	if made != s.filled {
		return fmt.Errorf("a merge could write only %d of %d tables", made, s.filled)
	}
	for id := range gone {
		if err := verifyTable(table.NewFilename(id, s.db.badgerFolder())); err != nil {
			return err
		}
	}
	return nil
}
