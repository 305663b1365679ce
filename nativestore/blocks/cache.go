package blocks

import "sync"

// cache evicts by the clock rule: a block goes unless it was used since the hand
// last passed it.
type cache struct {
	mu          sync.Mutex
	queue       []cached
	size, limit int64
}

type cached struct {
	ref  *Ref
	size int64
}

func (c *cache) admit(ref *Ref, size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = append(c.queue, cached{ref, int64(size)})
	c.size += int64(size)
	for reprieves := len(c.queue); c.size > c.limit && len(c.queue) > 0; reprieves-- {
		oldest := c.queue[0]
		c.queue[0] = cached{}
		c.queue = c.queue[1:]
		if oldest.ref.used.Swap(false) && reprieves > 0 {
			c.queue = append(c.queue, oldest)
			continue
		}
		oldest.ref.content.Store(nil)
		c.size -= oldest.size
	}
}

// forget drops the blocks that will never be read again.
func (c *cache) forget(dead func(ID) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	kept := c.queue[:0]
	for _, block := range c.queue {
		if dead(block.ref.ID()) {
			block.ref.content.Store(nil)
			c.size -= block.size
		} else {
			kept = append(kept, block)
		}
	}
	clear(c.queue[len(kept):])
	c.queue = kept
}
