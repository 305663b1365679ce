// Package recent is a small cache of what was used lately. It imports nothing of xpg.
// A Cache belongs to one goroutine.
package recent

import "iter"

// A generation is full at either limit.
const (
	generationLength   = 64
	generationKeyBytes = 64 << 10
)

// Cache has two generations: when the young one is full, the old one is forgotten.
// An entry that is used moves to the young one. The zero Cache is ready for use.
type Cache[V any] struct {
	young, old    map[string]V
	youngKeyBytes int
}

// Get returns the value under a key.
func (c *Cache[V]) Get(key string) (value V, found bool) {
	value, found = c.young[key]
	if found {
		return value, true
	}
	value, found = c.old[key]
	if found {
		c.Put(key, value)
	}
	return value, found
}

// GetBytes is Get for a key in a buffer, which it copies only if it must keep it.
func (c *Cache[V]) GetBytes(key []byte) (value V, found bool) {
	value, found = c.young[string(key)]
	if found {
		return value, true
	}
	return c.Get(string(key))
}

// Put adds or replaces an entry.
func (c *Cache[V]) Put(key string, value V) {
	if c.young == nil || len(c.young) >= generationLength || c.youngKeyBytes >= generationKeyBytes {
		c.young, c.old, c.youngKeyBytes = make(map[string]V, generationLength), c.young, 0
	}
	c.young[key] = value
	c.youngKeyBytes += len(key)
}

// Values yields every value, some perhaps twice.
func (c *Cache[V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) {
		for _, generation := range []map[string]V{c.young, c.old} {
			for _, value := range generation {
				if !yield(value) {
					return
				}
			}
		}
	}
}
