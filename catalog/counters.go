package catalog

import (
	"sync/atomic"
	"time"
)

// Counters is what has been done with a table, an index or the database since the server started.
type Counters [counterCount]atomic.Int64

// The places in Counters. A time is in microseconds from 1970, and 0 for never.
const (
	Scans = iota
	RowsRead
	RowsInserted
	RowsUpdated
	RowsDeleted
	Analyses
	LastAnalyzed
	// ChangesAtAnalysis and InsertsAtVacuum are what Changes and RowsInserted were then.
	ChangesAtAnalysis
	Vacuums
	LastVacuumed
	InsertsAtVacuum

	// These are the database's.
	Commits
	Rollbacks
	Sessions
	LastReset

	counterCount
)

// Changes counts the rows that have been written, whether or not that was committed.
func (c *Counters) Changes() int64 {
	return c[RowsInserted].Load() + c[RowsUpdated].Load() + c[RowsDeleted].Load()
}

// NoteAnalysis counts an ANALYZE that has just run.
func (c *Counters) NoteAnalysis() {
	c[Analyses].Add(1)
	c[LastAnalyzed].Store(time.Now().UnixMicro())
	c[ChangesAtAnalysis].Store(c.Changes())
}

// NoteVacuum counts a VACUUM that has just run.
func (c *Counters) NoteVacuum() {
	c[Vacuums].Add(1)
	c[LastVacuumed].Store(time.Now().UnixMicro())
	c[InsertsAtVacuum].Store(c[RowsInserted].Load())
}

// Reset starts the counts again.
func (c *Counters) Reset() {
	for i := range c {
		c[i].Store(0)
	}
	c[LastReset].Store(time.Now().UnixMicro())
}
