package index

import (
	"cmp"
	"encoding/binary"
	"sync"

	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// Past either limit a column keeps the edges of its summary alone.
const (
	maxSummaryPaths = 20_000
	maxSummaryDepth = 100
)

// Summary counts a column's nodes by where they lie. It is exact for its version. It
// leaves out texts and declarations, and counts a processing instruction under
// CommentName.
type Summary struct {
	// Paths has each distinct path from a document to a node, parents first; the
	// first is the documents' own. It is nil in a column with too many paths.
	Paths []Path
	// HasPathIDs is set if there are Paths, and the extents tell on which of them each node lies.
	HasPathIDs bool
	// Edges has each distinct pair of parent and child.
	Edges map[Edge]int64

	derivedOnce sync.Once
	derived     any
}

// Path is one path of a Summary.
type Path struct {
	// Parent is a position in Paths, or -1.
	Parent int
	Name   record.NameID
	Count  int64
	// ID is what the extents know the path by. That of comments is NoPath.
	ID record.PathID
}

// Edge is a name under its parent's.
type Edge struct{ Parent, Child record.NameID }

// Derived keeps what the layer above computes from s, once for each version.
func (s *Summary) Derived(compute func() any) any {
	s.derivedOnce.Do(func() { s.derived = compute() })
	return s.derived
}

// censusKey makes a key of the census tree. Names are 4 bytes, big-endian, so a
// path sorts after its parent.
//
//	| 'e' | parent | child |   ->  count (uvarint)
//	| 'i' | path id |          ->  parent's id | name (uvarints)
//	| 'n' | name |             ->  kind (uvarint) | length | namespace | length | local name
//	| 'p' | name… |            ->  count (uvarint)
func censusKey(prefix string, names ...record.NameID) string {
	key := append(make([]byte, 0, len(prefix)+4*len(names)), prefix...)
	for _, name := range names {
		key = binary.BigEndian.AppendUint32(key, uint32(name))
	}
	return codec.Frozen(key)
}

func nameInKey(key string, position int) record.NameID {
	return record.NameID(binary.BigEndian.Uint32([]byte(key[1+4*position : 5+4*position])))
}

func countIn(value string) int64 {
	in := codec.NewReader(value)
	return int64(in.Uint())
}

func eachInCensus(census btree.Tree, prefix string, visit func(*btree.Entry)) error {
	cursor := census.Cursor()
	for found := cursor.Seek(prefix); found && cursor.Entry().Key[0] == prefix[0]; found = cursor.Next() {
		visit(cursor.Entry())
	}
	return cursor.Err()
}

// ReadSummary reads the summary of the column that has a forest.
func (s *Set) ReadSummary(f *record.Forest) (*Summary, error) {
	summary := &Summary{Edges: make(map[Edge]int64, min(s.pathsStored, s.namesStored*2))}
	err := eachInCensus(s.census, "e", func(entry *btree.Entry) {
		summary.Edges[Edge{nameInKey(entry.Key, 0), nameInKey(entry.Key, 1)}] = countIn(entry.Value)
	})
	if err != nil || s.edgesOnly {
		return summary, err
	}
	summary.Paths = make([]Path, 1, 1+min(s.pathsStored, s.census.Len()))
	summary.Paths[0] = Path{Parent: -1, Name: record.DocumentName, Count: int64(f.Documents()), ID: record.DocumentPath}
	summary.HasPathIDs = s.isUpgraded
	lineage := []int{0}
	return summary, eachInCensus(s.census, "p", func(entry *btree.Entry) {
		depth := len(entry.Key) / 4
		lineage = append(lineage[:depth], len(summary.Paths))
		path := Path{Parent: lineage[depth-1], Name: nameInKey(entry.Key, depth-1), Count: countIn(entry.Value)}
		path.ID = f.Dictionary.Paths.Lookup(record.PathStep{Parent: summary.Paths[path.Parent].ID, Name: path.Name})
		summary.HasPathIDs = summary.HasPathIDs && (path.ID != record.NoPath || path.Name == record.CommentName)
		summary.Paths = append(summary.Paths, path)
	})
}

// ReadNames fills a new dictionary with the stored names and paths.
func (s *Set) ReadNames(names *record.Dictionary) error {
	var failure error
	err := eachInCensus(s.census, "n", func(entry *btree.Entry) {
		in := codec.NewReader(entry.Value)
		if id, err := names.Intern(record.Name{Kind: record.Kind(in.Uint()), Space: in.String(), Local: in.String()}); err != nil || id != nameInKey(entry.Key, 0) {
			failure = fault.Damage("the name dictionary has a gap at %d", id)
		}
	})
	return cmp.Or(err, failure, s.readPaths(&names.Paths))
}

func (s *Set) readPaths(paths *record.PathTable) error {
	var failure error
	err := eachInCensus(s.census, "i", func(entry *btree.Entry) {
		in := codec.NewReader(entry.Value)
		id := paths.Intern(record.PathStep{Parent: record.PathID(in.Uint()), Name: record.NameID(in.Uint())})
		if record.NameID(id) != nameInKey(entry.Key, 0) {
			failure = fault.Damage("the table of paths has a gap at %d", id)
		}
		s.pathsStored++
	})
	return cmp.Or(err, failure)
}
