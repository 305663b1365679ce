package blocks

import (
	"cmp"
	"encoding/binary"
	"sync"
	"sync/atomic"

	"xpg/internal/crashpoint"
)

// batchBytes is how much is framed in memory before it goes to Badger.
const batchBytes = 4 << 20

// Batch writes blocks, and then perhaps a root. After an error, the Refs that
// it was given must not be used in another.
type Batch struct {
	db *DB
	// Frees lets a batch that gives space back dip into the reserve.
	Frees bool

	bypassCache bool
	refs        []*Ref
	entries     []entry
	bytes       int64
	scratch     []byte
	err         error
}

// NewBatch starts a batch whose blocks stay in the cache.
func (db *DB) NewBatch() *Batch { return &Batch{db: db} }

// Add gives a block its id and queues it, unless it has an id. Blocks that it
// points at must be added first.
func (b *Batch) Add(ref *Ref) {
	if ref.ID() != 0 || b.err != nil {
		return
	}
	id := b.db.NewID()
	b.scratch = ref.content.Load().content.Encode(b.scratch[:0])
	ref.id.Store(uint64(id))
	b.refs = append(b.refs, ref)
	b.addFrame(id, frame(id, b.scratch))
}

func (b *Batch) addFrame(id ID, framed []byte) {
	// The last chunk is the first that is not full, so it may be empty.
	for chunk := 0; chunk*chunkBytes <= len(framed); chunk++ {
		b.addEntry(entry{blockKey(id, chunk), framed[chunk*chunkBytes : min((chunk+1)*chunkBytes, len(framed))]})
	}
}

func (b *Batch) addEntry(e entry) {
	b.entries = append(b.entries, e)
	b.bytes += int64(len(e.value))
	if b.bytes >= batchBytes {
		b.flush()
	}
}

// Commit makes the blocks durable, and then the root that counts them.
func (b *Batch) Commit(root []byte) error {
	crashpoint.Reach("before-root")
	root = append(binary.AppendUvarint(nil, b.db.lastID.Load()), root...)
	b.entries = append(b.entries, entry{[]byte(rootKey), frame(0, root)})
	b.flush()
	crashpoint.Reach("after-root")
	return b.err
}

func (b *Batch) flush() {
	if b.err != nil || len(b.entries) == 0 {
		return
	}
	reserve := b.db.options.ReserveBytes
	if b.Frees {
		reserve /= 4
	}
	b.err = cmp.Or(b.db.Failure(), b.db.checkSpace(reserve+b.bytes))
	if b.err == nil {
		b.err = b.db.write(b.entries)
	}
	if b.err != nil {
		return
	}
	b.db.blocksWritten.Add(int64(len(b.refs)))
	b.db.bytesWritten.Add(b.bytes)
	for _, ref := range b.refs {
		if b.bypassCache {
			ref.content.Store(nil)
		} else {
			b.db.cache.admit(ref, ref.content.Load().content.MemorySize())
		}
	}
	b.refs, b.entries, b.bytes = nil, nil, 0
}

// stageAfter blocks are held back, so that a small change is written once, by
// its commit.
const stageAfter = 16

// Stager writes the blocks of a large change in the background as they are made.
// No root counts them yet, so it shields them from Sweep until Release.
type Stager struct {
	db      *DB
	mu      sync.Mutex
	held    []*Ref
	queue   chan *Ref
	workers sync.WaitGroup
	failure atomic.Pointer[error]
}

// NewStager returns a Stager. That of a nil DB leaves blocks in memory.
func (db *DB) NewStager() *Stager { return &Stager{db: db} }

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
	if s.held = append(s.held, ref); len(s.held) < stageAfter {
		return
	}
	s.db.stagersMu.Lock()
	if _, shielded := s.db.stagers[s]; !shielded {
		s.db.stagers[s] = s.db.NewID()
	}
	s.db.stagersMu.Unlock()
	queue := make(chan *Ref, 128)
	s.queue = queue
	// Two, so that one compresses while the other waits for the disk.
	for range 2 {
		s.workers.Go(func() { s.write(queue) })
	}
	for _, ref := range s.held {
		queue <- ref
	}
	s.held = nil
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
	return s.Err()
}

// Release lifts the shield, and reports whether anything was written. Call it
// after the commit that counts the blocks, or to abandon them.
func (s *Stager) Release() (wrote bool) {
	_ = s.Wait() // the blocks are either committed or unwanted
	if s.db == nil {
		return false
	}
	s.db.stagersMu.Lock()
	defer s.db.stagersMu.Unlock()
	_, wrote = s.db.stagers[s]
	delete(s.db.stagers, s)
	return wrote
}
