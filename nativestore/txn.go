package nativestore

import (
	"cmp"
	"maps"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/edit"
	"xpg/nativestore/ingest"
	"xpg/nativestore/lock"
	"xpg/nativestore/xmltree"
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
	snapshot *snapshot
	writes
	editors map[SpaceID]*spaceEditor
	loads   map[ColumnID]*openLoad
	// replayed remembers each column with the changes laid over it.
	replayed map[ColumnID]replay
	stagers  []*blocks.Stager
	// spills is the stager of the rows that have gone to disk.
	spills *blocks.Stager
	views  []*View
	read   map[SpaceID]bool
	locker lock.Owner
	// markedLocks counts the locks that were held at the newest savepoint.
	markedLocks int
	failure     error
	finished    bool
}

// Begin starts a transaction. It costs next to nothing until it is used.
func (s *Store) Begin(isolation Isolation) *Txn { return &Txn{store: s, Isolation: isolation} }

// freeze returns the changes so far, which later ones leave alone.
func (t *Txn) freeze() writes {
	frozen := t.writes
	frozen.droppedSpaces, frozen.droppedColumns = slices.Clip(t.droppedSpaces), slices.Clip(t.droppedColumns)
	frozen.spaces, frozen.columns = nil, maps.Clone(t.columns)
	if len(t.editors) > 0 {
		frozen.spaces = make(map[SpaceID]spaceChanges, len(t.editors))
		for space, editor := range t.editors {
			frozen.spaces[space] = editor.freeze()
		}
	}
	return frozen
}

func (t *Txn) editor(space SpaceID) *spaceEditor {
	if t.editors[space] == nil {
		if t.editors == nil {
			t.editors = map[SpaceID]*spaceEditor{}
		}
		t.editors[space] = &spaceEditor{recent: btree.New(t.store.db).Edit()}
	}
	return t.editors[space]
}

// Put sets a key's value. It may have to write to disk; Err tells if that failed.
func (t *Txn) Put(space SpaceID, key, value string) {
	editor := t.editor(space)
	editor.put(btree.Entry{Key: key, Value: value})
	t.puts = true
	if editor.isFull(cmp.Or(t.store.options.SpillBytes, defaultSpillBytes)) && t.failure == nil {
		t.failure = t.spill(space, editor)
	}
}

// Delete removes a key, if it is there. It never writes to disk, so that it works on a full one.
func (t *Txn) Delete(space SpaceID, key string) {
	t.editor(space).put(btree.Entry{Key: key, Block: tombstone})
	t.deletes = true
}

// Err returns the failure of a write, which Commit would return too.
func (t *Txn) Err() error { return t.failure }

// GetLatest is Latest().Get without the cost of a View.
func (t *Txn) GetLatest(space SpaceID, key string) (value string, found bool, err error) {
	latest := t.store.pin(nil)
	defer t.store.unpin(latest)
	var own spaceChanges
	if editor := t.editors[space]; editor != nil {
		own = spaceChanges{recent: editor.recent.Peek(), spilled: editor.spilled}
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

// openLoad takes more documents until something needs its result.
type openLoad struct {
	loader *ingest.Loader
	change *edit.Load
	// position is the change's place among those of its column.
	position int
}

// replay is a version of a column with some of a transaction's changes.
type replay struct {
	base, result *xmltree.Tree
	changes      []edit.Change
}

// leadsTo reports whether changes begin with those of the replay.
func (last replay) leadsTo(changes []edit.Change) bool {
	done := len(last.changes)
	return done <= len(changes) && last.changes[done-1] == changes[done-1]
}

// View reads a snapshot, with the changes that its transaction had made when the
// View was taken. Keys and values that it returns may be kept.
type View struct {
	txn      *Txn
	snapshot *snapshot
	own      writes
	trees    map[ColumnID]*xmltree.Tree
	// counted is set if a Serializable commit must know what was read.
	counted bool
}

func getLayered(own spaceChanges, committed btree.Tree, key string) (value string, found bool, err error) {
	entry, found, err := own.get(key)
	if !found && err == nil {
		entry, found, err = committed.Get(key)
	}
	return entry.Value, found && !isTombstone(&entry), err
}

// newStager returns one whose blocks are kept until the transaction ends.
func (t *Txn) newStager() *blocks.Stager {
	stager := t.store.db.NewStager()
	t.stagers = append(t.stagers, stager)
	return stager
}
