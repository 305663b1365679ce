package disk

import (
	"slices"

	"github.com/dgraph-io/badger/v4"
)

const (
	// checkEveryBytes is well under the size of a memtable.
	checkEveryBytes = 1 << 20
	// A merge may rewrite every table, so in a large store it waits for more flushed ones.
	// But a read looks at each of those.
	leastFlushedTables, mostFlushedTables = 5, 32
)

func (d *Disk) startMerger() {
	m := &d.merger
	m.wake, m.uncheckedBytes = make(chan struct{}, 1), checkEveryBytes
	m.running.Go(func() {
		for range m.wake {
			if d.needsMerge() {
				_ = d.mergeTables() // a failure trips the latch, and a lack of room waits for the next look
			}
		}
	})
}

func (d *Disk) stopMerger() {
	if !d.merger.closing.Swap(true) {
		close(d.merger.wake)
	}
	d.merger.running.Wait()
}

func (m *merger) noteWritten(bytes int) {
	m.uncheckedBytes += bytes
	if m.uncheckedBytes < checkEveryBytes || m.closing.Load() {
		return
	}
	m.uncheckedBytes = 0
	select {
	case m.wake <- struct{}{}:
	default:
	}
}

func (d *Disk) needsMerge() bool {
	d.merger.turn.Lock()
	defer d.merger.turn.Unlock()
	levels := d.kv.Levels()
	var total int64
	for _, level := range levels {
		total += level.Size
	}
	d.space.tableBytes.Store(total)
	flushed := levels[0]
	return flushed.NumTables >= mostFlushedTables || flushed.NumTables >= leastFlushedTables && flushed.Size >= total/5
}

// mergeTables merges the flushed tables into the last level. That is how Badger meets each
// deleted key with its old value, and learns what is dead in the value log.
func (d *Disk) mergeTables() error {
	d.merger.turn.Lock()
	defer d.merger.turn.Unlock()
	for !d.merger.closing.Load() {
		if err := d.space.check(slackBytes); err != nil {
			return err
		}
		if err := d.failure.guard(d.mergeOnce); err != nil {
			return err
		}
		// Only a folder of the first release has tables in between.
		levels := d.kv.Levels()
		if !slices.ContainsFunc(levels[1:len(levels)-1], func(level badger.LevelInfo) bool { return level.NumTables > 0 }) {
			break
		}
	}
	return nil
}

func (d *Disk) mergeOnce() error {
	step := &mergeStep{kv: d.kv, folder: d.badgerFolder()}
	d.badgerLog.step.Store(step)
	defer d.badgerLog.step.Store(nil)
	if err := step.run(); err != nil || !step.started {
		return err
	}
	if err := step.verify(); err != nil {
		return err
	}
	step.holder.Close()
	return nil
}
