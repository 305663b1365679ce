package blocks

import "sync"

// cache keeps decoded blocks within a limit, in such a way that a scan cannot flush it.
//
// Once it is full, a new block is only on trial. It passes through fresh, where its uses do not count
// since a scan reads each block several times in a row, and then through onTrial. It goes on to
// kept if it is used there, or is read again soon after its eviction. kept evicts by the clock rule:
// a block goes unless it was used since the hand last passed it.
type cache struct {
	mu                   sync.Mutex
	fresh, onTrial, kept queue
	limit                int64
	// admitted counts the bytes that have ever come in, and is the clock that evictions are dated by.
	admitted int64
}

type cached struct {
	ref  *Ref
	size int64
}

type queue struct {
	blocks []cached
	size   int64
}

func (q *queue) push(block cached) { q.blocks, q.size = append(q.blocks, block), q.size+block.size }

func (q *queue) pop() cached {
	oldest := q.blocks[0]
	q.blocks[0] = cached{}
	q.blocks, q.size = q.blocks[1:], q.size-oldest.size
	return oldest
}

// Directory is a Content that may point at other blocks. Those are lost to the cache with it, so it is never on trial.
type Directory interface{ LeadsOn() bool }

func leadsOn(content Content) bool {
	directory, isDirectory := content.(Directory)
	return isDirectory && directory.LeadsOn()
}

// The shares of the limit that the blocks on trial have, and the bytes in a tick of the clock.
const freshShare, trialShare, tickBytes = 32, 16, 1 << 10

func (c *cache) size() int64 { return c.fresh.size + c.onTrial.size + c.kept.size }

// now is never 0.
func (c *cache) now() uint32 { return uint32(c.admitted/tickBytes) | 1 }

func (c *cache) admit(ref *Ref, content Content) {
	block := cached{ref, int64(content.MemorySize())}
	isProven := leadsOn(content)
	c.mu.Lock()
	defer c.mu.Unlock()
	isProven = isProven || ref.evictedAt != 0 && int64(c.now()-ref.evictedAt)*tickBytes <= c.limit
	c.admitted += block.size
	if isProven || c.size()+block.size <= c.limit-c.limit/freshShare-c.limit/trialShare {
		c.kept.push(block)
	} else {
		c.fresh.push(block)
	}
	c.shrink()
}

func (c *cache) shrink() {
	for c.fresh.size > c.limit/freshShare {
		block := c.fresh.pop()
		block.ref.used.Store(false)
		c.onTrial.push(block)
	}
	for reprieves := len(c.kept.blocks); c.size() > c.limit; {
		from := &c.kept
		if c.onTrial.size > c.limit/trialShare || c.kept.size == 0 {
			from = &c.onTrial
		}
		oldest := from.pop()
		if oldest.ref.used.Swap(false) && reprieves > 0 {
			reprieves--
			c.kept.push(oldest)
			continue
		}
		oldest.ref.content.Store(nil)
		oldest.ref.evictedAt = c.now()
	}
}

// forget drops the blocks that will never be read again.
func (c *cache) forget(dead func(ID) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, q := range []*queue{&c.fresh, &c.onTrial, &c.kept} {
		alive := q.blocks[:0]
		for _, block := range q.blocks {
			if dead(block.ref.ID()) {
				block.ref.content.Store(nil)
				q.size -= block.size
			} else {
				alive = append(alive, block)
			}
		}
		clear(q.blocks[len(alive):])
		q.blocks = alive
	}
}
