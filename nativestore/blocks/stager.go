package blocks

import (
	"sync"
	"sync/atomic"

	"xpg/internal/crashpoint"
)

// stageAfter blocks are held back, so that a small change is written once, by
// its commit.
const stageAfter = 16

// Stager writes the blocks of a large change in the background as they are made.
// No root counts them yet, so it shields them from Sweep until Release.
type Stager struct {
	db      *DB
	shield  shield
	mu      sync.Mutex
	held    []*Ref
	queue   chan *Ref
	workers sync.WaitGroup
	failure atomic.Pointer[error]
	// isWriting mirrors queue, whose lock may be held for long.
	isWriting atomic.Bool
}

// NewStager returns a Stager that writes to db.
func (db *DB) NewStager() *Stager { return &Stager{db: db} }

// InMemory returns a Stager that writes nothing, leaving that to a commit.
func InMemory() *Stager { return &Stager{} }

// Stage hands over a finished block, from any goroutine. It waits while the
// writers are behind.
func (s *Stager) Stage(ref *Ref) {
	if s.db == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.queue != nil {
		s.queue <- ref
		return
	}
	s.held = append(s.held, ref)
	if len(s.held) < stageAfter {
		return
	}
	s.raiseShield()
	queue := make(chan *Ref, 128)
	s.queue = queue
	s.isWriting.Store(true)
	// Two, so that one compresses while the other waits for the disk.
	for range 2 {
		s.workers.Go(func() { s.write(queue) })
	}
	for _, ref := range s.held {
		queue <- ref
	}
	s.held = nil
}

func (s *Stager) raiseShield() {
	s.db.shieldsMu.Lock()
	defer s.db.shieldsMu.Unlock()
	if _, shielded := s.db.shields[&s.shield]; !shielded {
		s.db.shields[&s.shield] = s.db.NewID()
	}
}

// NewBatch starts a batch under the stager's shield, for blocks that point at each other
// and so must be written in order. They leave memory as they are written.
func (s *Stager) NewBatch() *Batch {
	s.raiseShield()
	return &Batch{db: s.db, bypassCache: true}
}

func (s *Stager) write(queue <-chan *Ref) {
	batch := Batch{db: s.db, bypassCache: true}
	report := func() {
		if err := batch.err; err != nil {
			s.failure.CompareAndSwap(nil, &err)
		}
	}
	for ref := range queue {
		batch.Add(ref)
		report()
	}
	batch.flush()
	report()
	crashpoint.Reach("after-staging")
}

// IsWriting reports whether the blocks that it gets from now on, until Wait, will leave memory.
func (s *Stager) IsWriting() bool { return s.isWriting.Load() }

// Err returns the first failure to write so far.
func (s *Stager) Err() error {
	if err := s.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Wait returns once each block handed over is durable or left for the commit.
func (s *Stager) Wait() error {
	if s.queue != nil {
		close(s.queue)
		s.workers.Wait()
	}
	s.queue, s.held = nil, nil
	s.isWriting.Store(false)
	return s.Err()
}

// Release lifts the shield, and reports whether anything was written. Call it
// after the commit that counts the blocks, or to abandon them.
func (s *Stager) Release() (wrote bool) {
	_ = s.Wait() // the blocks are either committed or unwanted
	if s.db == nil {
		return false
	}
	s.db.shieldsMu.Lock()
	defer s.db.shieldsMu.Unlock()
	_, wrote = s.db.shields[&s.shield]
	delete(s.db.shields, &s.shield)
	return wrote
}
