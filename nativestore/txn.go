package nativestore

import (
	"maps"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
)

// Isolation says which snapshot a transaction's views read.
type Isolation uint8

const (
	// ReadCommitted gives each View the latest commit.
	ReadCommitted Isolation = iota
	// RepeatableRead gives each View the snapshot of the first.
	RepeatableRead
	// Serializable also refuses to commit writes if any space that a View read has
	// changed since that snapshot.
	Serializable
)

// Txn is a transaction. Its changes are private until Commit, which lays them over
// whatever is committed by then: the caller must Lock what it changes. After a
// write fails, only RollbackTo or Rollback may follow.
type Txn struct {
	// Isolation may be set until the first View.
	Isolation Isolation

	store    *Store
	snapshot *state
	writes
	editors map[SpaceID]*btree.Editor
	loads   map[ColumnID]*load
	// replayed remembers each column with the changes laid over it.
	replayed map[ColumnID]replay
	stagers  []*blocks.Stager
	views    []*View
	read     map[SpaceID]bool
	locker   locker
	failure  error
	finished bool
}

// writes is a transaction's changes at one moment.
type writes struct {
	// spaces holds what was put, and a tombstone for what was deleted.
	spaces  map[SpaceID]btree.Tree
	columns map[ColumnID][]change

	droppedSpaces  []SpaceID
	droppedColumns []ColumnID
	// deletes is set once a key or a document is deleted.
	deletes bool
	// puts is set once a key is put.
	puts bool
	// supersedes is set once a change other than a delete leaves much behind.
	supersedes bool
	// words has the columns whose word indexes were added or dropped. It is never changed in place.
	words map[ColumnID]bool
}

var tombstone = &blocks.Ref{}

// Begin starts a transaction. It costs next to nothing until it is used.
func (s *Store) Begin(isolation Isolation) *Txn { return &Txn{store: s, Isolation: isolation} }

// freeze returns the changes so far, which later ones leave alone.
func (t *Txn) freeze() writes {
	frozen := t.writes
	frozen.droppedSpaces, frozen.droppedColumns = slices.Clip(t.droppedSpaces), slices.Clip(t.droppedColumns)
	frozen.spaces, frozen.columns = nil, maps.Clone(t.columns)
	if len(t.editors) > 0 {
		frozen.spaces = make(map[SpaceID]btree.Tree, len(t.editors))
		for space, editor := range t.editors {
			frozen.spaces[space] = editor.Tree()
		}
	}
	return frozen
}

func (t *Txn) editor(space SpaceID) *btree.Editor {
	if t.editors[space] == nil {
		if t.editors == nil {
			t.editors = map[SpaceID]*btree.Editor{}
		}
		t.editors[space] = btree.New(t.store.db).Edit()
	}
	return t.editors[space]
}

// Put sets a key's value.
func (t *Txn) Put(space SpaceID, key, value string) {
	t.editor(space).Put(btree.Entry{Key: key, Value: value})
	t.puts = true
}

// Delete removes a key, if it is there.
func (t *Txn) Delete(space SpaceID, key string) {
	t.editor(space).Put(btree.Entry{Key: key, Block: tombstone})
	t.deletes = true
}

// GetLatest is Latest().Get without the cost of a View.
func (t *Txn) GetLatest(space SpaceID, key string) (value string, found bool, err error) {
	latest := t.store.pin(nil)
	defer t.store.unpin(latest)
	var own btree.Tree
	if editor := t.editors[space]; editor != nil {
		own = editor.Peek()
	}
	return getLayered(own, latest.spaces[space], key)
}

// DropSpace removes a space at commit. Its id must not be used again.
func (t *Txn) DropSpace(space SpaceID) { t.droppedSpaces = append(t.droppedSpaces, space) }

// DropColumn removes a column at commit. Its id must not be used again.
func (t *Txn) DropColumn(column ColumnID) { t.droppedColumns = append(t.droppedColumns, column) }

// HasWrites reports whether Commit has anything to do.
func (t *Txn) HasWrites() bool {
	return len(t.editors)+len(t.columns)+len(t.droppedSpaces)+len(t.droppedColumns) > 0
}

// Savepoint is a moment that a transaction can go back to, any number of times.
type Savepoint struct {
	writes writes
	locks  int
}

// Savepoint marks the present.
func (t *Txn) Savepoint() (Savepoint, error) {
	if err := t.finishLoads(); err != nil {
		return Savepoint{}, err
	}
	return Savepoint{t.freeze(), len(t.locker.held)}, nil
}

// RollbackTo undoes the changes since a savepoint, and releases the locks taken since.
func (t *Txn) RollbackTo(savepoint Savepoint) {
	t.abandonLoads()
	t.writes, t.failure = savepoint.writes, nil
	t.columns, t.editors = maps.Clone(t.columns), map[SpaceID]*btree.Editor{}
	for column, changes := range t.columns {
		t.columns[column] = slices.Clip(changes)
	}
	for space, tree := range t.spaces {
		t.editors[space] = tree.Edit()
	}
	t.store.locks.releaseAfter(&t.locker, savepoint.locks)
}

// Rollback ends the transaction and releases its views. After Commit it does nothing.
func (t *Txn) Rollback() { t.finish() }

func (t *Txn) finish() {
	if t.finished {
		return
	}
	t.finished = true
	t.abandonLoads()
	for _, stager := range t.stagers {
		// Even a commit may leave out what a savepoint undid.
		if stager.Release() {
			t.store.upkeep.noteGarbage()
		}
	}
	for len(t.views) > 0 {
		t.views[len(t.views)-1].Release()
	}
	if t.snapshot != nil {
		t.store.unpin(t.snapshot)
	}
	t.store.locks.releaseAfter(&t.locker, 0)
}
