package nativestore

import (
	"cmp"
	"io"

	"xpg/internal/xmltext"
	"xpg/nativestore/edit"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

func (t *Txn) log(column ColumnID, c edit.Change) {
	if t.columns == nil {
		t.columns = map[ColumnID][]edit.Change{}
	}
	t.columns[column] = append(t.columns[column], c)
}

// AddDocument parses a document, or content, as it is read, and returns its code.
// owner is kept with it, as the way back from a node to its row.
func (t *Txn) AddDocument(column ColumnID, owner uint64, input io.Reader, mode xmltext.Mode) (code record.Code, err error) {
	if t.failure != nil {
		return 0, t.failure
	}
	open := t.loads[column]
	if open == nil {
		if open, err = t.startLoad(column); err != nil {
			return 0, err
		}
	}
	if code, err = open.loader.Add(input, mode, owner); err != nil {
		t.failure = err
	}
	return code, err
}

// DeleteDocument removes the document that starts at code.
func (t *Txn) DeleteDocument(column ColumnID, code record.Code) {
	t.log(column, &edit.Deletion{Document: code})
	t.deletes = true
}

func (t *Txn) startLoad(column ColumnID) (*openLoad, error) {
	latest := t.store.pin(nil)
	defer t.store.unpin(latest)
	committed := t.store.columnIn(latest, column)
	if committed.Unreadable != nil {
		return nil, committed.Unreadable
	}
	shared := t.store.sharedColumn(column)
	loader, err := ingest.NewLoader(shared.empty, &shared.lanes, t.newStager(), func(limit record.Code) (record.Code, error) {
		return t.store.lastStored(column, limit)
	})
	if err != nil {
		return nil, err
	}
	loader.ListsWords = committed.Indexes.HasWordIndex()
	if own, changed := t.words[column]; changed {
		loader.ListsWords = own
	}
	open := &openLoad{loader: loader, change: &edit.Load{}, position: len(t.columns[column])}
	if t.loads == nil {
		t.loads = map[ColumnID]*openLoad{}
	}
	t.loads[column] = open
	t.log(column, open.change)
	return open, nil
}

func (t *Txn) finishLoad(column ColumnID) error {
	open := t.loads[column]
	if open == nil || t.failure != nil {
		return t.failure
	}
	delete(t.loads, column)
	open.change.Added, t.failure = open.loader.Finish()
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
		open.loader.Abandon()
	}
	t.loads = nil
}

// replay lays changes over base, going on from the last call where it can.
func (t *Txn) replay(column ColumnID, base *xmltree.Tree, changes []edit.Change) (*xmltree.Tree, error) {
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
	result, err := edit.Apply(from, rest)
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

// ReplaceDocument updates a document in place, if the one at its code in next is the
// same or came of it by Updated. current has the document as it now stands. Where
// it reports false, the caller must delete the document and add the new one.
func (t *Txn) ReplaceDocument(column ColumnID, document record.Code, current, next *xmltree.Tree) (inPlace bool, err error) {
	edits := next.Edits
	if edits == nil && next.Indexed() {
		unchanged, _ := next.NewReader().DocumentAt(document)
		edits = &xmltree.Edits{Origin: next, Document: unchanged}
	}
	if edits == nil || edits.Origin.Dictionary != current.Dictionary || edits.Document.Start != document {
		return false, t.failure
	}
	r := current.NewReader()
	if info, _ := r.DocumentAt(document); info != edits.Document || t.failure != nil {
		return false, cmp.Or(t.failure, r.Err())
	}
	if edits.Steps == nil {
		return true, nil
	}
	v := &edit.Revision{Document: edits.Document, Steps: edits.Steps}
	if next.Dictionary != current.Dictionary {
		v.Steps, t.failure = xmltree.TranslateSteps(v.Steps, next.Dictionary, current.Dictionary)
		if t.failure != nil {
			return false, t.failure
		}
	}
	earlier := t.columns[column]
	t.log(column, v)
	t.supersedes = true
	if next.Dictionary != current.Dictionary {
		return true, nil
	}
	// Unless another commit comes between, next is what a replay would make.
	if len(earlier) == 0 {
		t.remember(column, replay{edits.Origin, next.WithoutEdits(), t.columns[column]})
	} else if last := t.replayed[column]; last.result == edits.Origin && len(last.changes) == len(earlier) && last.leadsTo(earlier) {
		t.remember(column, replay{last.base, next.WithoutEdits(), t.columns[column]})
	}
	return true, nil
}
