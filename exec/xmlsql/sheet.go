package xmlsql

import (
	"xpg/exec/paths"
	"xpg/internal/spare"
	"xpg/internal/types"
)

// sheetBytes is about how much text may be made for a sheet before it is ended.
const sheetBytes = 1 << 20

// sheet is some rows of an XMLTABLE, one column after another.
type sheet struct {
	// contexts has the position of each row's document.
	contexts []int32
	// values has room for so many of each column.
	values      []types.Value
	room, width int
	// bytes is the size of the texts that were made for the values. isParsed is set if they may point into a parsed tree.
	bytes    int
	isParsed bool
	// err comes after the rows, in the document at failedAt.
	err      error
	failedAt int32
}

func (s *sheet) rows() int { return len(s.contexts) }

// clear drops the rows, and whatever they keep alive if that may be much.
func (s *sheet) clear(width int) {
	if s.bytes > 0 || s.isParsed {
		for i := range s.width {
			clear(s.column(i)[:s.rows()])
		}
	}
	*s = sheet{contexts: s.contexts[:0], values: s.values, room: len(s.values) / max(width, 1), width: width}
}

func (s *sheet) column(i int) []types.Value { return s.values[i*s.room:][:s.room] }

// reserve makes room for more rows.
func (s *sheet) reserve(more int) {
	if s.rows()+more <= s.room {
		return
	}
	old := *s
	s.room = max(s.rows()+more, 2*s.room)
	s.values = make([]types.Value, s.room*s.width)
	for i := range s.width {
		copy(s.column(i), old.column(i)[:old.rows()])
	}
}

// part is what one range of a path gives: the rows that a worker has read, and the nodes of those after them.
type part struct {
	sheet
	unread paths.Pairs
	// storage is that of unread.
	storage paths.Pairs
}

// workspace is the memory that a Table works in.
type workspace struct {
	own    sheet
	walked paths.Pairs
	bySlot []part
}

var spareWorkspaces spare.Pool[workspace]

// shredders makes parts on the goroutines of a path's plan. It shares nothing that
// changes with the session, as a worker may run while the session does other things.
type shredders struct {
	// model is nil if only the session may read the columns.
	model      *shredder
	byWorker   []*shredder
	bySlot     []part
	isBackward bool
}

func (all *shredders) of(worker paths.Worker) *shredder {
	own := all.byWorker[worker.Number]
	if own == nil || own.walker != worker.Walker() {
		own = all.model.copy()
		own.walker = worker.Walker()
		all.byWorker[worker.Number] = own
	}
	return own
}

// makePart leaves the rows that the session finds to be read as they are wanted.
func (all *shredders) makePart(worker paths.Worker, pairs paths.Pairs) *part {
	p := &all.bySlot[worker.Slot]
	if all.isBackward {
		pairs.Reverse()
	}
	p.clear(0)
	if worker.Number > 0 && all.model != nil {
		s := all.of(worker)
		p.clear(len(s.columns))
		pairs = s.shred(&p.sheet, pairs, pairs.Len())
	}
	p.storage = pairs.CopyTo(p.storage)
	p.unread = p.storage
	return p
}
