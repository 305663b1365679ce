package nativestore

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"xpg/internal/xmltext"
	"xpg/nativestore/blocks"
	"xpg/nativestore/fault"
)

// change is one step of a transaction in a column. It names codes and no block,
// so it fits any version in which its own documents are unchanged, and two
// transactions may change documents that share a record.
type change interface{ applyTo(e *treeEditor) }

// load adds documents. It takes more until something needs its result.
type load struct {
	// position is its place among the column's changes.
	position int
	shared   *column
	lane     *lane
	parser   *parser
	stager   *blocks.Stager
	// words is set if the column has a word index.
	words bool
	added *addition
}

func (l *load) applyTo(e *treeEditor) {
	if l.added == nil {
		e.fail(errors.New("the documents to add were rolled back"))
		return
	}
	e.add(l.added)
}

// deletion removes a document.
type deletion struct {
	document Code
	surveyed *removal
}

func (d *deletion) applyTo(e *treeEditor) { d.applyWith(e, []Code{d.document}) }

// applyWith removes several documents, each run of neighbours at one stroke.
func (d *deletion) applyWith(e *treeEditor, documents []Code) {
	slices.Sort(documents)
	var spans []Span
	e.read(func(r *Reader) {
		var following Code
		for _, start := range documents {
			document, found := r.DocumentAt(start)
			if !found || document.Start != start {
				r.fail(fault.Damage("no document starts at code %d", start))
				return
			}
			if start == following {
				spans[len(spans)-1].End = document.End
			} else {
				spans = append(spans, document.Span)
			}
			next, _ := r.DocumentFrom(start + 1)
			following = next.Start
		}
	})
	for _, start := range documents {
		e.documents.Delete(start.key())
	}
	for _, span := range spans {
		gone := d.surveyed
		if gone == nil || gone.span != span {
			gone = e.survey(span)
		}
		// Other commits can change what lies between documents, but not inside one.
		if len(documents) == 1 && e.err == nil {
			d.surveyed = gone
		}
		e.remove(gone)
	}
}

func (t *Txn) log(column ColumnID, c change) {
	if t.columns == nil {
		t.columns = map[ColumnID][]change{}
	}
	t.columns[column] = append(t.columns[column], c)
}

// AddDocument parses a document, or content, as it is read, and returns its code.
// owner is kept with it, as the way back from a node to its row.
func (t *Txn) AddDocument(column ColumnID, owner uint64, input io.Reader, mode xmltext.Mode) (code Code, err error) {
	if t.failure != nil {
		return 0, t.failure
	}
	open := t.loads[column]
	if open == nil {
		if open, err = t.startLoad(column); err != nil {
			return 0, err
		}
	}
	if code, err = open.parser.parse(input, mode, owner); err != nil {
		t.failure = err
	}
	return code, err
}

// DeleteDocument removes the document that starts at code.
func (t *Txn) DeleteDocument(column ColumnID, code Code) {
	t.log(column, &deletion{document: code})
	t.deletes = true
}

func (t *Txn) startLoad(column ColumnID) (*load, error) {
	latest := t.store.pin(nil)
	defer t.store.unpin(latest)
	committed := t.store.columnIn(latest, column)
	if committed.unreadable != nil {
		return nil, committed.unreadable
	}
	leased, err := committed.lanes.lease(func(limit Code) (Code, error) { return t.store.lastStored(column, limit) })
	if err != nil {
		return nil, err
	}
	open := &load{position: len(t.columns[column]), shared: committed.column, lane: leased, parser: leased.idle}
	if open.parser == nil {
		open.parser = newParser(committed.column)
	}
	open.stager, open.words = t.store.db.NewStager(), committed.words
	if own, changed := t.words[column]; changed {
		open.words = own
	}
	t.stagers = append(t.stagers, open.stager)
	open.parser.begin(committed, open.stager)
	open.parser.last, open.parser.limit = leased.last, leased.limit
	if t.loads == nil {
		t.loads = map[ColumnID]*load{}
	}
	t.loads[column] = open
	t.log(column, open)
	return open, nil
}

func (t *Txn) finishLoad(column ColumnID) error {
	open := t.loads[column]
	if open == nil || t.failure != nil {
		return t.failure
	}
	delete(t.loads, column)
	open.added, t.failure = open.parser.finish()
	if open.words && t.failure == nil {
		t.failure = open.added.addWords(emptyTree(t.store.db, open.shared), open.stager)
	}
	// A small load's parser saves the next one its buffers; a large one's would hold too much.
	idle := open.parser
	idle.tokenizer.Reset(nil, xmltext.Content) // its last input may hold a whole session
	if len(open.added.records) > 4 {
		idle = nil
	}
	open.shared.lanes.release(open.lane, open.parser.last, idle)
	open.parser = nil
	return t.failure
}

func (t *Txn) finishLoads() (err error) {
	for column := range t.loads {
		err = cmp.Or(err, t.finishLoad(column))
	}
	return cmp.Or(err, t.failure)
}

func (t *Txn) abandonLoads() {
	for _, open := range t.loads {
		open.parser.abandon()
		open.shared.lanes.release(open.lane, open.parser.last, nil)
	}
	t.loads = nil
}

// replay is a version of a column with some of a transaction's changes.
type replay struct {
	base, result *Tree
	changes      []change
}

// leadsTo reports whether changes begin with those of the replay.
func (last replay) leadsTo(changes []change) bool {
	done := len(last.changes)
	return done <= len(changes) && last.changes[done-1] == changes[done-1]
}

// replay lays changes over base, going on from the last call where it can.
func (t *Txn) replay(column ColumnID, base *Tree, changes []change) (*Tree, error) {
	if open := t.loads[column]; open != nil && open.position < len(changes) {
		if err := t.finishLoad(column); err != nil {
			return nil, err
		}
	}
	from, rest := base, changes
	if last := t.replayed[column]; last.base == base && last.leadsTo(changes) {
		from, rest = last.result, changes[len(last.changes):]
	}
	if len(rest) == 0 {
		return from, nil
	}
	e := from.edit()
	for len(rest) > 0 && e.err == nil {
		var documents []Code
		for _, c := range rest {
			next, deletes := c.(*deletion)
			if !deletes {
				break
			}
			documents = append(documents, next.document)
		}
		if documents != nil {
			rest[0].(*deletion).applyWith(e, documents)
		} else {
			rest[0].applyTo(e)
		}
		rest = rest[max(len(documents), 1):]
	}
	result, err := e.finish()
	if err != nil {
		return nil, err
	}
	t.remember(column, replay{base, result, changes})
	return result, nil
}

func (t *Txn) remember(column ColumnID, latest replay) {
	if t.replayed == nil {
		t.replayed = map[ColumnID]replay{}
	}
	t.replayed[column] = latest
}
