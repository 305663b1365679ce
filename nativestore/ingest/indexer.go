package ingest

import (
	"sync"

	"xpg/nativestore/index"
	"xpg/nativestore/record"
)

// indexer feeds an index.Builder from the records as they are cut. In a large load it does so
// on a goroutine of its own, beside the parser.
type indexer struct {
	// ends has those of the elements that have closed since the last record.
	ends    []record.Code
	records int
	queue   chan cutRecord
	working sync.WaitGroup
	feed
}

// cutRecord has the ends apart, since the parser writes some into the record only later.
type cutRecord struct {
	record *record.Record
	ends   []record.Code
}

// feed is the side of an indexer that its goroutine has.
type feed struct {
	builder *index.Builder
	// open counts the open elements, and due has the next ends.
	open int
	due  []record.Code
}

func (x *indexer) add(rec *record.Record) {
	const fewRecords, mostWaiting = 4, 64
	cut := cutRecord{rec, x.ends}
	x.ends = make([]record.Code, 0, len(x.ends))
	x.records++
	if x.records <= fewRecords {
		x.take(cut)
		return
	}
	if x.queue == nil {
		queue := make(chan cutRecord, mostWaiting)
		x.queue = queue
		x.working.Go(func() {
			for cut := range queue {
				x.take(cut)
			}
		})
	}
	x.queue <- cut
}

func (f *feed) take(cut cutRecord) {
	f.due = append(f.due, cut.ends...)
	for i := range cut.record.Len() {
		n := cut.record.At(i)
		f.closeDownTo(max(n.Depth()-1, 0))
		f.builder.Add(n)
		if n.Kind() == record.Element {
			f.open++
		}
	}
}

func (f *feed) closeDownTo(open int) {
	for ; f.open > open; f.open-- {
		f.builder.CloseElement(f.due[0])
		f.due = f.due[1:]
	}
}

func (x *indexer) wait() {
	if x.queue != nil {
		close(x.queue)
		x.working.Wait()
		x.queue = nil
	}
}

// finish follows the last record.
func (x *indexer) finish() *index.Addition {
	x.wait()
	x.closeDownTo(0)
	return x.builder.Finish()
}

func (x *indexer) abandon() {
	x.wait()
	x.builder.Abandon()
}
