package disk

import (
	"errors"
	"fmt"
	"sync"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/table"
)

// When Badger merges tables, it ignores a failure to write a new one and takes a damaged
// block for the end of an old one. Either way it then deletes the old tables. So it may
// merge only when we ask, one step at a time, while we hold on to the old files. They go
// once the step is verified. Until then the next Open undoes the step: see undoUnverifiedMerge.

// mergeStep follows one step of a merge, by what Badger logs.
type mergeStep struct {
	kv      *badger.DB
	folder  string
	started bool

	mu sync.Mutex
	// holder is an iterator, since Badger deletes no table that one has.
	holder *badger.Iterator
	before []badger.TableInfo
	// filled counts the new tables that Badger has keys for.
	filled int
}

var errStepIsOver = errors.New("the step is over")

func (s *mergeStep) run() (err error) {
	defer func() {
		if cause := recover(); cause != nil && cause != errStepIsOver {
			panic(cause)
		}
	}()
	return s.kv.Flatten(1)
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
		s.before = s.kv.Tables()
		s.holder = readLatest(s.kv).NewIterator(badger.IteratorOptions{AllVersions: true})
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
	for _, present := range s.kv.Tables() {
		if !gone[present.ID] && present.Level > 0 {
			made++
		}
		delete(gone, present.ID)
	}
	if made != s.filled {
		return fmt.Errorf("a merge could write only %d of %d tables", made, s.filled)
	}
	for id := range gone {
		if err := verifyTable(table.NewFilename(id, s.folder)); err != nil {
			return err
		}
	}
	return nil
}
