package nativestore

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sync"

	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/fault"
)

// Past either limit a column keeps the edges of its summary alone.
const (
	maxSummaryPaths = 20_000
	maxSummaryDepth = 100
)

// Summary counts a column's nodes by where they lie. It is exact for its Tree. It
// leaves out texts and declarations, and counts a processing instruction under
// CommentName.
type Summary struct {
	// Paths has each distinct path from a document to a node, parents first; the
	// first is the documents' own. It is nil in a column with too many paths.
	Paths []Path
	// Edges has each distinct pair of parent and child.
	Edges map[Edge]int64

	derivedOnce sync.Once
	derived     any
}

// Path is one path of a Summary.
type Path struct {
	// Parent is a position in Paths, or -1.
	Parent int
	Name   NameID
	Count  int64
}

// Edge is a name under its parent's.
type Edge struct{ Parent, Child NameID }

// Derived keeps what the layer above computes from s, once for each version.
func (s *Summary) Derived(compute func() any) any {
	s.derivedOnce.Do(func() { s.derived = compute() })
	return s.derived
}

// censusKey makes a key of the census tree. Names are 4 bytes, big-endian, so a
// path sorts after its parent.
//
//	| 'e' | parent | child |   ->  count (uvarint)
//	| 'n' | name |             ->  kind (uvarint) | length | namespace | length | local name
//	| 'p' | name… |            ->  count (uvarint)
func censusKey(prefix string, names ...NameID) string {
	key := append(make([]byte, 0, len(prefix)+4*len(names)), prefix...)
	for _, name := range names {
		key = binary.BigEndian.AppendUint32(key, uint32(name))
	}
	return codec.Frozen(key)
}

func nameInKey(key string, position int) NameID {
	return NameID(binary.BigEndian.Uint32([]byte(key[1+4*position : 5+4*position])))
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

// Summary returns the summary of an indexed Tree.
func (t *Tree) Summary() (*Summary, error) {
	t.summaryOnce.Do(func() { t.summary, t.summaryErr = t.readSummary() })
	return t.summary, t.summaryErr
}

func (t *Tree) readSummary() (*Summary, error) {
	s := &Summary{Edges: map[Edge]int64{}}
	err := eachInCensus(t.census, "e", func(entry *btree.Entry) {
		s.Edges[Edge{nameInKey(entry.Key, 0), nameInKey(entry.Key, 1)}] = countIn(entry.Value)
	})
	if err != nil || t.edgesOnly {
		return s, err
	}
	s.Paths = []Path{{Parent: -1, Name: DocumentName, Count: int64(t.Documents())}}
	lineage := []int{0}
	return s, eachInCensus(t.census, "p", func(entry *btree.Entry) {
		depth := len(entry.Key) / 4
		lineage = append(lineage[:depth], len(s.Paths))
		s.Paths = append(s.Paths, Path{lineage[depth-1], nameInKey(entry.Key, depth-1), countIn(entry.Value)})
	})
}

func (t *Tree) readNames() error {
	var failure error
	err := eachInCensus(t.census, "n", func(entry *btree.Entry) {
		in := codec.NewReader(entry.Value)
		if id, err := t.dictionary.intern(Name{Kind(in.Uint()), in.String(), in.String()}); err != nil || id != nameInKey(entry.Key, 0) {
			failure = fault.Damage("the name dictionary has a gap at %d", id)
		}
	})
	return cmp.Or(err, failure)
}

func (e *treeEditor) storeNames() {
	for names := e.dictionary.all(); e.namesStored < len(names); e.namesStored++ {
		name := names[e.namesStored]
		value := codec.AppendString(codec.AppendString(codec.AppendUint(nil, name.Kind), name.Space), name.Local)
		e.census.Put(btree.Entry{Key: censusKey("n", NameID(e.namesStored)), Value: codec.Frozen(value)})
	}
}

// pathCounter counts a stream of nodes by path.
type pathCounter struct {
	paths    []Path
	children map[uint64]int
	// beyond counts the nodes whose paths are past the limits.
	beyond map[Edge]int64
	// lineage has, by depth, the last node counted and its ancestors.
	lineage []countedNode
}

type countedNode struct {
	name NameID
	path int // or -1, past the limits
}

func newPathCounter(ancestors []Node) *pathCounter {
	c := &pathCounter{paths: []Path{{Parent: -1}}, children: map[uint64]int{}, beyond: map[Edge]int64{}, lineage: []countedNode{{}}}
	for _, ancestor := range ancestors[min(1, len(ancestors)):] {
		c.enter(ancestor.Name(), ancestor.Depth())
	}
	return c
}

func (c *pathCounter) enter(name NameID, depth int) (path int) {
	path = -1
	if parent := c.lineage[depth-1].path; parent >= 0 {
		key := uint64(parent)<<32 | uint64(name)
		if known, found := c.children[key]; found {
			path = known
		} else if len(c.paths) < maxSummaryPaths && depth <= maxSummaryDepth {
			path = len(c.paths)
			c.paths, c.children[key] = append(c.paths, Path{Parent: parent, Name: name}), path
		}
	}
	c.lineage = append(c.lineage[:depth], countedNode{name, path})
	return path
}

func (c *pathCounter) count(kind Kind, name NameID, depth uint16) {
	switch kind {
	case Document, Text, piece, Namespace:
		return
	case ProcInst:
		name = CommentName
	}
	if path := c.enter(name, int(depth)); path >= 0 {
		c.paths[path].Count++
	} else {
		c.beyond[Edge{c.lineage[depth-1].name, name}]++
	}
}

// recount adds counted nodes to the summary, or with a sign of -1 takes them away.
func (e *treeEditor) recount(counted *pathCounter, sign int64) {
	keys := []string{"p"}
	for _, path := range counted.paths[1:] {
		keys = append(keys, censusKey(keys[path.Parent], path.Name))
		if path.Count == 0 {
			continue
		}
		e.addCount(censusKey("e", counted.paths[path.Parent].Name, path.Name), sign*path.Count)
		if !e.edgesOnly {
			e.addCount(keys[len(keys)-1], sign*path.Count)
		}
	}
	for edge, count := range counted.beyond {
		e.addCount(censusKey("e", edge.Parent, edge.Child), sign*count)
	}
	// Each path brings one edge at most, so this many entries mean too many paths.
	if !e.edgesOnly && (len(counted.beyond) > 0 || e.census.Peek().Len()-e.namesStored > 2*maxSummaryPaths) {
		keys, e.edgesOnly = nil, true
		e.fail(eachInCensus(e.census.Peek(), "p", func(entry *btree.Entry) { keys = append(keys, entry.Key) }))
		for _, key := range slices.Backward(keys) {
			e.census.Delete(key)
		}
	}
}

func (e *treeEditor) addCount(key string, change int64) {
	entry, _, err := e.census.Peek().Get(key)
	e.fail(err)
	if count := countIn(entry.Value) + change; count == 0 {
		e.census.Delete(key)
	} else {
		e.census.Put(btree.Entry{Key: key, Value: codec.Frozen(codec.AppendUint(nil, uint64(count)))})
	}
}
