package nativestore

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
)

// defaultSpillBytes is about how much memory a transaction's changes to one space take before they go to disk.
const defaultSpillBytes = 4 << 20

// tombstone marks a key that a transaction has deleted. Its id lets the mark be written; no block is read through it.
var tombstone = blocks.RefTo(1)

func isTombstone(entry *btree.Entry) bool { return entry.Block != nil }

// spaceChanges is what a transaction has put and deleted in one space, at one moment.
// A newer layer hides the keys of an older one.
type spaceChanges struct {
	recent btree.Tree
	// recentBytes estimates the memory of recent.
	recentBytes int
	spilled     *spilledRun
}

// spilledRun is changes that have gone to disk, under ids that no root reaches. Each run is
// less than half of the one before it, so keys in any order are rewritten only a few times.
type spilledRun struct {
	tree  btree.Tree
	older *spilledRun
}

// get finds a key's newest entry, which may be a tombstone.
func (c spaceChanges) get(key string) (entry btree.Entry, found bool, err error) {
	entry, found, err = c.recent.Get(key)
	for run := c.spilled; run != nil && !found && err == nil; run = run.older {
		entry, found, err = run.tree.Get(key)
	}
	return entry, found, err
}

func (c spaceChanges) entries() int {
	count := c.recent.Len()
	for run := c.spilled; run != nil; run = run.older {
		count += run.tree.Len()
	}
	return count
}

// spaceEditor makes the next spaceChanges.
type spaceEditor struct {
	recent      *btree.Editor
	recentBytes int
	spilled     *spilledRun
	// lastKey is the one put last, and stepsBack counts those that came before their predecessor.
	lastKey   string
	stepsBack int
}

// isFull reports whether it is time to spill. Keys that come in no order get more room,
// since their runs must be searched and merged.
func (e *spaceEditor) isFull(spillBytes int) bool {
	const fewSteps, moreRoom = 16, 64
	return e.recentBytes >= spillBytes && (e.stepsBack < fewSteps || e.recentBytes >= moreRoom*spillBytes)
}

func (e *spaceEditor) put(entry btree.Entry) {
	if entry.Key < e.lastKey {
		e.stepsBack++
	}
	e.lastKey = entry.Key
	e.recent.Put(entry)
	e.recentBytes += entry.MemorySize()
}

func (e *spaceEditor) freeze() spaceChanges {
	return spaceChanges{e.recent.Tree(), e.recentBytes, e.spilled}
}

// spill moves the recent changes of a space to disk. If that fails, they stay as they were.
func (t *Txn) spill(space SpaceID, e *spaceEditor) error {
	recent := e.recent.Tree()
	merged, older := recent.Edit(), e.spilled
	for ; older != nil && merged.Err() == nil; older = older.older {
		newer := merged.Tree()
		if older.tree.Len() > 2*newer.Len() && !older.tree.Precedes(newer) {
			break
		}
		merged = older.tree.Edit()
		merged.PutAll(newer, t.spillStager())
	}
	merged.Spill(t.spillStager())
	if merged.Err() != nil {
		return merged.Err()
	}
	*e = spaceEditor{recent: btree.New(t.store.db).Edit(), spilled: &spilledRun{merged.Tree(), older}}
	t.claimSpilled(space, e.spilled, recent)
	return nil
}

func (t *Txn) spillStager() *blocks.Stager {
	if t.spills == nil {
		t.spills = t.newStager()
	}
	return t.spills
}

// overlay lays what the transaction has put and deleted in a space over the committed keys.
func (t *Txn) overlay(own spaceChanges, committed btree.Tree) (btree.Tree, error) {
	if committed.Len() == 0 {
		committed = btree.New(t.store.db)
	}
	editor, hasSpilled := committed.Edit(), own.spilled != nil
	if hasSpilled {
		below, err := t.overlay(spaceChanges{recent: own.spilled.tree, spilled: own.spilled.older}, committed)
		if err != nil {
			return btree.Tree{}, err
		}
		editor = below.Edit()
	}
	// Taking over the few leaves of a small change would leave the tree with many that are nearly empty.
	const manyEntries = 4096
	isLarge := hasSpilled || own.recent.IsWritten() || own.recent.Len() >= manyEntries
	if (isLarge || committed.Len() == 0) && !own.recent.PointsAtBlocks() && editor.Append(own.recent) {
		return editor.Tree(), editor.Err()
	}
	cursor := own.recent.Cursor()
	for found := cursor.Seek(""); found && editor.Err() == nil; found = cursor.Next() {
		entry := cursor.Entry()
		if isTombstone(entry) {
			editor.Delete(entry.Key)
		} else {
			editor.Put(*entry)
		}
		// A transaction that only deletes must be able to commit on a full disk, which takes no spill.
		if t.spills != nil {
			editor.SpillIfLarge(t.spills)
		}
	}
	if cursor.Err() != nil {
		return btree.Tree{}, cursor.Err()
	}
	return editor.Tree(), editor.Err()
}
