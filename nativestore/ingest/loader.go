package ingest

import (
	"context"
	"io"

	"xpg/internal/xmltext"
	"xpg/nativestore/blocks"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Loader parses new documents for a column, in a lane of their own, until Finish or Abandon.
type Loader struct {
	column *xmltree.Tree
	lanes  *Lanes
	lane   *lane
	parser *parser
	stager *blocks.Stager
	// ListsWords is to be set if the column has a word index.
	ListsWords bool
}

// NewLoader starts a load into any version of a column. lastStored tells how far the
// column's codes up to a limit were used before this process started.
func NewLoader(column *xmltree.Tree, codes *Lanes, stager *blocks.Stager, lastStored func(limit record.Code) (record.Code, error)) (*Loader, error) {
	leased, err := codes.lease(lastStored)
	if err != nil {
		return nil, err
	}
	l := &Loader{column: column, lanes: codes, lane: leased, parser: leased.idle, stager: stager}
	if l.parser == nil {
		l.parser = newParser(&column.Forest)
	}
	l.parser.begin(column, stager)
	l.parser.last, l.parser.limit = leased.last, leased.limit
	return l, nil
}

// Add parses a document, or content, as it is read, and returns its code. After an error
// only Abandon may follow.
func (l *Loader) Add(input io.Reader, mode xmltext.Mode, owner uint64) (record.Code, error) {
	return l.parser.parse(input, mode, owner)
}

// Finish returns the documents, once their staged blocks are durable.
func (l *Loader) Finish() (*xmltree.Addition, error) {
	added, err := l.parser.finish()
	if l.ListsWords && err == nil {
		alone := l.column.Holding(added.Records, nil)
		var runs []*index.Run
		runs, err = index.WordRuns(context.Background(), &alone, l.stager)
		added.Indexes.AddRuns(runs)
	}
	// A small load's parser saves the next one its buffers; a large one's would hold too much.
	const fewRecords = 4
	idle := l.parser
	idle.tokenizer.Reset(nil, xmltext.Content) // its last input may hold a whole session
	if len(added.Records) > fewRecords {
		idle = nil
	}
	l.lanes.release(l.lane, l.parser.last, idle)
	return added, err
}

// Abandon ends a load whose documents are not wanted.
func (l *Loader) Abandon() {
	l.parser.abandon()
	l.lanes.release(l.lane, l.parser.last, nil)
}
