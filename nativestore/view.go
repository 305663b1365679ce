package nativestore

import (
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/xmltree"
)

// View returns a view of the snapshot that the isolation level calls for.
func (t *Txn) View() *View {
	if t.Isolation != ReadCommitted && t.snapshot == nil {
		t.snapshot = t.store.pin(nil)
	}
	v := t.viewOf(t.snapshot)
	v.counted = t.Isolation == Serializable
	return v
}

// Latest returns a view of the latest commit, whatever the isolation level.
func (t *Txn) Latest() *View { return t.viewOf(nil) }

func (t *Txn) viewOf(snapshot *snapshot) *View {
	v := &View{txn: t, snapshot: t.store.pin(snapshot), own: t.freeze()}
	t.views = append(t.views, v)
	return v
}

// ReadAs gives a transaction that has had no View the committed snapshot of another's view. That
// view must not be released during the call.
func (t *Txn) ReadAs(other *View) { t.snapshot = t.store.pin(other.snapshot) }

// Release lets go of the snapshot, and so of the Trees that the view gave. The end
// of the transaction does the same.
func (v *View) Release() {
	for at, held := range slices.Backward(v.txn.views) {
		if held == v {
			v.txn.views = slices.Delete(v.txn.views, at, at+1)
			v.txn.store.unpin(v.snapshot)
			return
		}
	}
}

// NoteRead makes a Serializable commit fail if the space has changed since the snapshot.
// Get and Scan call it.
func (v *View) NoteRead(space SpaceID) {
	if v.counted {
		if v.txn.read == nil {
			v.txn.read = map[SpaceID]bool{}
		}
		v.txn.read[space] = true
	}
}

func (v *View) layers(space SpaceID) (own spaceChanges, committed btree.Tree) {
	v.NoteRead(space)
	return v.own.spaces[space], v.snapshot.spaces[space]
}

// Get finds a key.
func (v *View) Get(space SpaceID, key string) (value string, found bool, err error) {
	own, committed := v.layers(space)
	return getLayered(own, committed, key)
}

// Estimate is the number of keys in a space, or more if the transaction has written it.
func (v *View) Estimate(space SpaceID) int {
	return v.own.spaces[space].entries() + v.snapshot.spaces[space].Len()
}

// Stamp is equal, by ==, for two views only if a space is the same in both.
type Stamp struct {
	own       spaceChanges
	committed btree.Tree
}

// Stamp returns the version of a space.
func (v *View) Stamp(space SpaceID) Stamp {
	return Stamp{v.own.spaces[space], v.snapshot.spaces[space]}
}

// IsCommitted reports whether the view has none of its transaction's changes.
func (v *View) IsCommitted() bool { return len(v.own.spaces) == 0 && len(v.own.columns) == 0 }

// Column returns an xml column. It may hold documents that the transaction added
// after the View was taken; no row of the View points at those.
func (v *View) Column(id ColumnID) (tree *xmltree.Tree, err error) {
	changes := v.own.columns[id]
	if len(changes) == 0 {
		tree = v.txn.store.columnIn(v.snapshot, id)
		return tree, tree.Unreadable
	}
	tree = v.trees[id]
	if tree != nil {
		return tree, nil
	}
	if tree, err = v.txn.replay(id, v.txn.store.columnIn(v.snapshot, id), changes); err != nil {
		return nil, err
	}
	if v.trees == nil {
		v.trees = map[ColumnID]*xmltree.Tree{}
	}
	v.trees[id] = tree
	return tree, nil
}
