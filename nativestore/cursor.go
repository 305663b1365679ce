package nativestore

import "xpg/nativestore/btree"

// Cursor reads a space in key order, or against it. Each move reports whether it landed
// on a key; after a false, Err tells the end from a failure.
type Cursor struct {
	// layers has the transaction's changes, newest first, and then the committed keys.
	layers   []layer
	backward bool
	entry    *btree.Entry
	err      error
	// usual spares most cursors an allocation for layers.
	usual [2]layer
}

type layer struct {
	btree.Cursor
	isOnEntry bool
}

// Scan returns a cursor that is on no key. Seek("") moves it to the first.
func (v *View) Scan(space SpaceID) *Cursor {
	own, committed := v.layers(space)
	c := &Cursor{}
	c.layers = c.usual[:0]
	if own.recent.Len() > 0 {
		c.layers = append(c.layers, layer{Cursor: own.recent.Cursor()})
	}
	for run := own.spilled; run != nil; run = run.older {
		c.layers = append(c.layers, layer{Cursor: run.tree.Cursor()})
	}
	c.layers = append(c.layers, layer{Cursor: committed.Cursor()})
	return c
}

// Seek moves to the first key at or after key. It is fastest near the last one.
func (c *Cursor) Seek(key string) bool {
	c.backward = false
	for i := range c.layers {
		l := &c.layers[i]
		c.noteMove(l, l.Seek(key))
	}
	return c.skipDeleted()
}

// SeekBackward moves to the last key before key, and has Next go on to lower keys.
func (c *Cursor) SeekBackward(key string) bool {
	c.backward = true
	for i := range c.layers {
		l := &c.layers[i]
		c.noteMove(l, l.SeekFloor(key) && (l.Entry().Key != key || l.Prev()))
	}
	return c.skipDeleted()
}

// Next moves one key on, in the direction of the last seek.
func (c *Cursor) Next() bool {
	c.leaveEntry()
	return c.skipDeleted()
}

func (c *Cursor) noteMove(l *layer, landed bool) {
	l.isOnEntry = landed
	if !landed && c.err == nil {
		c.err = l.Err()
	}
}

// leaveEntry steps each layer that is on the current key.
func (c *Cursor) leaveEntry() {
	for i := range c.layers {
		l := &c.layers[i]
		switch {
		case !l.isOnEntry || l.Entry() != c.entry && l.Entry().Key != c.entry.Key:
		case c.backward:
			c.noteMove(l, l.Prev())
		default:
			c.noteMove(l, l.Next())
		}
	}
}

// nearestEntry returns the layers' next entry, or nil. Of those with one key, the newest hides the others.
func (c *Cursor) nearestEntry() (nearest *btree.Entry) {
	for i := range c.layers {
		l := &c.layers[i]
		if !l.isOnEntry {
			continue
		}
		entry := l.Entry()
		if nearest == nil || c.backward && entry.Key > nearest.Key || !c.backward && entry.Key < nearest.Key {
			nearest = entry
		}
	}
	return nearest
}

// skipDeleted moves on until the cursor is on a key that the transaction has not deleted.
func (c *Cursor) skipDeleted() bool {
	for ; c.err == nil; c.leaveEntry() {
		nearest := c.nearestEntry()
		if nearest == nil {
			break
		}
		c.entry = nearest
		if !isTombstone(nearest) {
			return true
		}
	}
	return false
}

// Key returns the key that the cursor is on.
func (c *Cursor) Key() string { return c.entry.Key }

// Value returns the value that the cursor is on.
func (c *Cursor) Value() string { return c.entry.Value }

// Err returns the first failure.
func (c *Cursor) Err() error { return c.err }
