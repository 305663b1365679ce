package driam

import (
	"slices"

	"xpg/exec/spill"
)

// tape is the bytes of a join's runs. One window of it is in memory: the end while it is
// written, and then what is being read. An encoded part is far smaller than its
// buckets, so a window of the join's budget spares most system calls.
type tape struct {
	file spill.Buffer
	// window begins at the offset from, and has slack beyond its length.
	window []byte
	from   int64
	// isUnwritten is set while the window is not in the file.
	isUnwritten bool
}

// add appends a sorted bucket, and returns its run.
func (t *tape) add(level *bucket) (r run) {
	if !t.isUnwritten {
		t.window, t.from, t.isUnwritten = t.window[:0], t.file.Size(), true
	}
	t.window, r = appendRun(t.window, level)
	r.offset += t.from
	return r
}

func (t *tape) flush() error {
	if !t.isUnwritten {
		return nil
	}
	t.isUnwritten = false
	return t.file.Append(t.window)
}

// read returns some bytes and their slack, until the next call. If it goes to the file, it fills a window of some size.
func (t *tape) read(offset int64, length, window int) ([]byte, error) {
	if offset < t.from || offset+int64(length) > t.from+int64(len(t.window)) {
		if err := t.flush(); err != nil {
			return nil, err
		}
		size := max(length, int(min(int64(window), t.file.Size()-offset)))
		t.window, t.from = slices.Grow(t.window[:0], size+slack)[:size], offset
		if err := t.file.ReadAt(t.window, offset); err != nil {
			t.window = t.window[:0]
			return nil, err
		}
	}
	return t.window[offset-t.from:][:length+slack], nil
}

// clear keeps the memory for the next use.
func (t *tape) clear() {
	t.file.Reset()
	*t = tape{window: t.window[:0]}
}
