package rows

import (
	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/internal/types"
	"xpg/nativestore"
)

// indexCursor reads the entries of an index that a Selection picks.
type indexCursor struct {
	index   *catalog.Index
	entries *nativestore.Cursor
	// ranges are still to be read, the first of them since entries was moved there if started is set.
	ranges            []keyRange
	started, backward bool
	// room holds ranges, and keeps their buffers for the next selection.
	room [2]keyRange
}

// keyRange is the keys from one up to, and without, another.
type keyRange struct{ from, to []byte }

// pastAllKeys sorts after whatever can follow a key: another key, or a row id.
const pastAllKeys = 0xff

// borrowKey lends a buffer to a seek, which keeps no key.
func borrowKey(key []byte) string { return types.OwnedText(key).Text() }

func (c *indexCursor) start(snapshot *txn.Snapshot, selection Selection) {
	if c.index != selection.Index {
		c.index, c.entries = selection.Index, snapshot.Scan(spaceOf(selection.Index.Storage))
	}
	c.ranges, c.started, c.backward = c.room[:1], false, selection.Backward
	values := &c.room[0]
	values.from = values.from[:0]
	for i, value := range selection.Equal {
		values.from = selection.KeyTypes[i].AppendKey(values.from, value)
	}
	values.to = append(values.to[:0], values.from...)
	isBounded := !selection.Lower.IsNull() || !selection.Upper.IsNull()
	if !isBounded && !selection.MovesNulls {
		values.to = append(values.to, pastAllKeys)
		return
	}
	next := selection.KeyTypes[len(selection.Equal)]
	if !selection.Lower.IsNull() {
		values.from = next.AppendKey(values.from, selection.Lower)
		if selection.LowerOpen {
			values.from = append(values.from, pastAllKeys)
		}
	}
	// With no upper bound, the range ends where the NULLs begin.
	values.to = next.AppendKey(values.to, selection.Upper)
	if !selection.Upper.IsNull() && !selection.UpperOpen {
		values.to = append(values.to, pastAllKeys)
	}
	if !isBounded {
		c.addNulls()
	}
}

// addNulls adds the range that follows that of the values, at the end where it does not lie.
func (c *indexCursor) addNulls() {
	values, nulls := &c.room[0], &c.room[1]
	nulls.from = append(nulls.from[:0], values.to...)
	nulls.to = append(append(nulls.to[:0], values.to...), pastAllKeys)
	if !c.backward {
		*values, *nulls = *nulls, *values
	}
	c.ranges = c.room[:2]
}

func (c *indexCursor) next() bool {
	for ; len(c.ranges) > 0 && c.entries.Err() == nil; c.ranges, c.started = c.ranges[1:], false {
		from, to := borrowKey(c.ranges[0].from), borrowKey(c.ranges[0].to)
		var found bool
		switch {
		case c.started:
			found = c.entries.Next()
		case c.backward:
			found = c.entries.SeekBackward(to)
		default:
			found = c.entries.Seek(from)
		}
		if found && (c.backward && c.entries.Key() >= from || !c.backward && c.entries.Key() < to) {
			c.started = true
			return true
		}
	}
	return false
}

func (c *indexCursor) err() error {
	if c.entries == nil {
		return nil
	}
	return c.entries.Err()
}
