package nativestore

import (
	"cmp"
	"encoding/binary"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/edit"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// SpaceID names an ordered space of keys and values, and ColumnID an xml column.
// Callers choose them. Either exists, empty, before its first write.
type (
	SpaceID  uint64
	ColumnID uint64
)

// snapshot is what one commit left: a snapshot.
type snapshot struct {
	spaces  map[SpaceID]btree.Tree
	columns map[ColumnID]*xmltree.Tree
	// roots is the stored form of the two maps:
	//
	//	| 's' | space (8, big-endian) |   ->  see btree.Tree.Write
	//	| 'c' | column (8, big-endian) |  ->  see Tree.write
	roots btree.Tree
}

func rootKey(kind byte, id uint64) string {
	return string(binary.BigEndian.AppendUint64([]byte{kind}, id))
}

func emptySnapshot(db *blocks.DB) *snapshot {
	return &snapshot{spaces: map[SpaceID]btree.Tree{}, columns: map[ColumnID]*xmltree.Tree{}, roots: btree.New(db)}
}

// readSnapshot reads the spaces and columns that a root lists. emptyForest gives each column its dictionary.
func readSnapshot(db *blocks.DB, root []byte, emptyForest func(ColumnID) record.Forest) (*snapshot, error) {
	read, in := emptySnapshot(db), codec.NewReader(string(root))
	read.roots = btree.Read(db, &in)
	cursor := read.roots.Cursor()
	for found := cursor.Seek(""); found; found = cursor.Next() {
		entry := cursor.Entry()
		if len(entry.Key) != len(rootKey('s', 0)) {
			return nil, fault.Damage("the list of tables and columns is malformed")
		}
		id := binary.BigEndian.Uint64([]byte(entry.Key[1:]))
		if entry.Key[0] == 's' {
			in := codec.NewReader(entry.Value)
			read.spaces[SpaceID(id)] = btree.Read(db, &in)
			continue
		}
		tree, err := xmltree.Read(emptyForest(ColumnID(id)), entry.Value)
		if err != nil {
			return nil, err
		}
		read.columns[ColumnID(id)] = tree
	}
	return read, cursor.Err()
}

func (snapshot *snapshot) mark(visit func(blocks.ID) bool) error {
	err := snapshot.roots.Mark(visit)
	for _, space := range snapshot.spaces {
		err = cmp.Or(err, space.Mark(visit))
	}
	for _, tree := range snapshot.columns {
		err = cmp.Or(err, tree.Mark(visit))
	}
	return err
}

type blockSet map[blocks.ID]bool

// add reports whether id is new to the set.
func (set blockSet) add(id blocks.ID) bool {
	seen := set[id]
	set[id] = true
	return !seen
}

func (set blockSet) overlaps(other blockSet) bool {
	for id := range set {
		if other[id] {
			return true
		}
	}
	return false
}

// writes is a transaction's changes at one moment.
type writes struct {
	spaces  map[SpaceID]spaceChanges
	columns map[ColumnID][]edit.Change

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
