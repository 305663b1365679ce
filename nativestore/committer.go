package nativestore

import (
	"errors"
	"maps"
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/disk"
)

// commit waits for the turn, and then commits all that wait unless another has.
func (s *Store) commit(request *commitRequest) error {
	c := &s.commits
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
		s.commitGroup(group)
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
	next := &snapshot{spaces: maps.Clone(previous.spaces), columns: maps.Clone(previous.columns), roots: previous.roots}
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
	err := s.writeSnapshot(next, applied)
	if err == nil {
		s.publish(next, applied)
	}
	for _, request := range applied {
		request.err = err
	}
}

// writeSnapshot stores the spaces and columns that a group touched, and then the root.
func (s *Store) writeSnapshot(next *snapshot, group []*commitRequest) error {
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
				roots.Put(btree.Entry{Key: rootKey('c', uint64(id)), Value: codec.Frozen(tree.Write(batch, nil))})
			} else {
				roots.Delete(rootKey('c', uint64(id)))
			}
		}
	}
	next.roots = roots.Tree()
	if roots.Err() != nil {
		return roots.Err()
	}
	return batch.Commit(next.roots.Write(batch, nil))
}

// frees reports whether the transaction gives back more space than it takes.
func (r *commitRequest) frees() bool {
	return r.writes.deletes && !r.writes.puts || len(r.writes.droppedSpaces)+len(r.writes.droppedColumns) > 0
}

func (s *Store) publish(next *snapshot, group []*commitRequest) {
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
