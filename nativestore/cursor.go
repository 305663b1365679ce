package nativestore

import "xpg/nativestore/btree"

// Cursor reads a space in key order, or against it. Each move reports whether it landed
// on a key; after a false, Err tells the end from a failure.
type Cursor struct {
	own, committed       btree.Cursor
	hasOwn, hasCommitted bool
	backward             bool
	entry                *btree.Entry
}

// Scan returns a cursor that is on no key. Seek("") moves it to the first.
func (v *View) Scan(space SpaceID) *Cursor {
	own, committed := v.layers(space)
	return &Cursor{own: own.Cursor(), committed: committed.Cursor()}
}

// Seek moves to the first key at or after key. It is fastest near the last one.
func (c *Cursor) Seek(key string) bool {
	c.hasOwn, c.hasCommitted, c.backward = c.own.Seek(key), c.committed.Seek(key), false
	return c.skipDeleted()
}

// SeekBackward moves to the last key before key, and has Next go on to lower keys.
func (c *Cursor) SeekBackward(key string) bool {
	seek := func(layer *btree.Cursor) bool {
		return layer.SeekFloor(key) && (layer.Entry().Key != key || layer.Prev())
	}
	c.hasOwn, c.hasCommitted, c.backward = seek(&c.own), seek(&c.committed), true
	return c.skipDeleted()
}

// Next moves one key on, in the direction of the last seek.
func (c *Cursor) Next() bool {
	c.leaveEntry()
	return c.skipDeleted()
}

func (c *Cursor) step(layer *btree.Cursor) bool {
	if c.backward {
		return layer.Prev()
	}
	return layer.Next()
}

func (c *Cursor) leaveEntry() {
	if c.hasCommitted && (!c.hasOwn || c.committed.Entry().Key == c.entry.Key) {
		c.hasCommitted = c.step(&c.committed)
	}
	if c.hasOwn && c.own.Entry() == c.entry {
		c.hasOwn = c.step(&c.own)
	}
}

// ownComesFirst reports whether the transaction's next key comes before the committed one, or hides it.
func (c *Cursor) ownComesFirst() bool {
	own, committed := c.own.Entry().Key, c.committed.Entry().Key
	if c.backward {
		return own >= committed
	}
	return own <= committed
}

// skipDeleted moves on until the cursor is on a key that the transaction has not deleted.
func (c *Cursor) skipDeleted() bool {
	for ; c.Err() == nil && (c.hasOwn || c.hasCommitted); c.leaveEntry() {
		if c.hasOwn && (!c.hasCommitted || c.ownComesFirst()) {
			c.entry = c.own.Entry()
		} else {
			c.entry = c.committed.Entry()
		}
		if c.entry.Block != tombstone {
			return true
		}
	}
	return false
}

// Key returns the key that the cursor is on.
func (c *Cursor) Key() string { return c.entry.Key }

// Value returns the value that the cursor is on.
func (c *Cursor) Value() string { return c.entry.Value }

// Err returns the first failure. A transaction's own changes are in memory and have none.
func (c *Cursor) Err() error { return c.committed.Err() }
