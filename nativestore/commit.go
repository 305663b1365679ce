package nativestore

import (
	"errors"
	"maps"
	"slices"
	"sync"

	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/disk"
	"xpg/nativestore/fault"
)

// committer makes commits in groups: whoever gets the turn applies all the waiting
// transactions and syncs once.
type committer struct {
	mu      sync.Mutex
	waiting []*commitRequest
	turn    sync.Mutex
}

type commitRequest struct {
	txn    *Txn
	writes writes
	done   bool
	err    error
}

// Commit makes the transaction's changes durable and visible, and ends it.
func (t *Txn) Commit() error {
	if t.finished {
		return errors.New("the transaction has ended")
	}
	defer t.finish()
	if err := t.finishLoads(); err != nil || !t.HasWrites() {
		return err
	}
	request := &commitRequest{txn: t, writes: t.freeze()}
	if t.deletes || t.supersedes {
		// Doing large work here keeps others from waiting for it. Small work would
		// only be done twice, whenever another commit comes first.
		latest := t.store.pin(nil)
		defer t.store.unpin(latest)
		if request.isLarge(latest) {
			if _, err := request.columnsOver(latest); err != nil {
				return err
			}
		}
	}

	c := &t.store.commits
	c.mu.Lock()
	c.waiting = append(c.waiting, request)
	c.mu.Unlock()
	c.turn.Lock()
	defer c.turn.Unlock()
	if !request.done {
		c.mu.Lock()
		group := c.waiting
		c.waiting = nil
		c.mu.Unlock()
		t.store.commitGroup(group)
	}
	return request.err
}

var errInterrupted = errors.New("the commit was interrupted")

func (s *Store) commitGroup(group []*commitRequest) {
	// Should this panic, the others must not take silence for success.
	for _, request := range group {
		request.done, request.err = true, errInterrupted
	}
	previous := s.pin(nil)
	defer s.unpin(previous)
	next := &state{spaces: maps.Clone(previous.spaces), columns: maps.Clone(previous.columns), roots: previous.roots}
	var applied []*commitRequest
	for _, request := range group {
		if err := request.applyTo(next); err != nil {
			request.err = err
		} else {
			applied = append(applied, request)
		}
	}
	if applied == nil {
		return
	}
	err := s.writeState(next, applied)
	if err == nil {
		s.publish(next, applied)
	}
	for _, request := range applied {
		request.err = err
	}
}

// isLarge reports whether a transaction changes more than some records of its columns.
func (r *commitRequest) isLarge(base *state) bool {
	const someRecords, tagsPerRecord = 16, 512
	var records int64
	for id, changes := range r.writes.columns {
		documents := r.txn.store.columnIn(base, id).NewReader()
		for _, c := range changes {
			switch c := c.(type) {
			case *deletion:
				document, _ := documents.DocumentAt(c.document)
				records += 1 + document.Size()/tagsPerRecord
			case *revision:
				records += int64(len(c.steps))
			}
			if records > someRecords {
				return true
			}
		}
	}
	return false
}

func (r *commitRequest) columnsOver(base *state) (map[ColumnID]*Tree, error) {
	columns := map[ColumnID]*Tree{}
	for id, changes := range r.writes.columns {
		if slices.Contains(r.writes.droppedColumns, id) {
			continue
		}
		tree, err := r.txn.replay(id, r.txn.store.columnIn(base, id), changes)
		if err != nil {
			return nil, err
		}
		if tree.Records() > 0 || tree.words || base.columns[id] != nil {
			columns[id] = tree
		}
	}
	return columns, nil
}

// applyTo adds all of a transaction to next, or nothing.
func (r *commitRequest) applyTo(next *state) error {
	for space := range r.txn.read {
		if !r.txn.snapshot.spaces[space].Same(next.spaces[space]) {
			return fault.ErrSerialization
		}
	}
	columns, err := r.columnsOver(next)
	if err != nil {
		return err
	}
	spaces := map[SpaceID]btree.Tree{}
	for id, own := range r.writes.spaces {
		if spaces[id], err = r.overlay(own, next.spaces[id]); err != nil {
			return err
		}
	}
	maps.Copy(next.columns, columns)
	maps.Copy(next.spaces, spaces)
	for _, id := range r.writes.droppedSpaces {
		delete(next.spaces, id)
	}
	for _, id := range r.writes.droppedColumns {
		delete(next.columns, id)
	}
	return nil
}

func (r *commitRequest) overlay(own, committed btree.Tree) (btree.Tree, error) {
	if committed.Len() == 0 {
		if !r.writes.deletes {
			return own, nil
		}
		committed = btree.New(r.txn.store.db)
	}
	editor, cursor := committed.Edit(), own.Cursor()
	for found := cursor.Seek(""); found; found = cursor.Next() {
		if entry := cursor.Entry(); entry.Block == tombstone {
			editor.Delete(entry.Key)
		} else {
			editor.Put(*entry)
		}
	}
	return editor.Tree(), editor.Err()
}

// writeState stores the spaces and columns that a group touched, and then the root.
func (s *Store) writeState(next *state, group []*commitRequest) error {
	batch, roots := s.db.NewBatch(), next.roots.Edit()
	if slices.ContainsFunc(group, (*commitRequest).frees) {
		batch.Purpose = disk.Freeing
	}
	for _, request := range group {
		w := request.writes
		for _, id := range slices.AppendSeq(w.droppedSpaces, maps.Keys(w.spaces)) {
			if tree, kept := next.spaces[id]; kept {
				roots.Put(btree.Entry{Key: rootKey('s', uint64(id)), Value: codec.Frozen(tree.Write(batch, nil))})
			} else {
				roots.Delete(rootKey('s', uint64(id)))
			}
		}
		for _, id := range slices.AppendSeq(w.droppedColumns, maps.Keys(w.columns)) {
			if tree, kept := next.columns[id]; kept {
				roots.Put(btree.Entry{Key: rootKey('c', uint64(id)), Value: codec.Frozen(tree.write(batch, nil))})
			} else {
				roots.Delete(rootKey('c', uint64(id)))
			}
		}
	}
	if next.roots = roots.Tree(); roots.Err() != nil {
		return roots.Err()
	}
	return batch.Commit(next.roots.Write(batch, nil))
}

// frees reports whether the transaction gives back more space than it takes.
func (r *commitRequest) frees() bool {
	return r.writes.deletes && !r.writes.puts || len(r.writes.droppedSpaces)+len(r.writes.droppedColumns) > 0
}

func (s *Store) publish(next *state, group []*commitRequest) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latest = next
	for _, request := range group {
		for _, id := range request.writes.droppedColumns {
			delete(s.columns, id)
		}
		if request.frees() || request.writes.deletes || request.writes.supersedes {
			s.upkeep.noteGarbage()
		}
	}
}
