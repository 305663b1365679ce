package index

import "xpg/nativestore/record"

// pathCounter counts a stream of nodes by path.
type pathCounter struct {
	// table, unless it is nil, gives the paths their ids.
	table    *record.PathTable
	paths    []countedPath
	children map[uint64]int
	// beyond counts the nodes whose paths are past the limits.
	beyond map[Edge]int64
	// lineage has, by depth, the last node counted and its ancestors.
	lineage []countedNode
	last    int
}

type countedPath struct {
	Path
	// successor is the path that last came after this one. Documents repeat themselves, so that saves most searches.
	successor int
}

type countedNode struct {
	name record.NameID
	path int // or -1, past the limits
}

func newPathCounter(table *record.PathTable, ancestors []record.Node) *pathCounter {
	c := &pathCounter{
		table: table, paths: []countedPath{{Path: Path{Parent: -1, ID: record.DocumentPath}}},
		children: map[uint64]int{}, beyond: map[Edge]int64{}, lineage: []countedNode{{}},
	}
	for _, ancestor := range ancestors[min(1, len(ancestors)):] {
		c.enter(ancestor.Name(), ancestor.Depth())
	}
	return c
}

func (c *pathCounter) enter(name record.NameID, depth int) (path int) {
	path = -1
	if parent := c.lineage[depth-1].path; parent >= 0 {
		path = c.paths[c.last].successor
		if guess := &c.paths[path]; guess.Parent != parent || guess.Name != name {
			path = c.child(parent, name, depth)
		}
	}
	if path >= 0 {
		c.paths[c.last].successor, c.last = path, path
	}
	c.lineage = append(c.lineage[:depth], countedNode{name, path})
	return path
}

func (c *pathCounter) child(parent int, name record.NameID, depth int) int {
	key := uint64(parent)<<32 | uint64(name)
	if known, found := c.children[key]; found {
		return known
	}
	if len(c.paths) == maxSummaryPaths || depth > maxSummaryDepth {
		return -1
	}
	added := Path{Parent: parent, Name: name}
	if c.table != nil && name != record.CommentName {
		added.ID = c.table.Intern(record.PathStep{Parent: c.paths[parent].ID, Name: name})
	}
	c.children[key], c.paths = len(c.paths), append(c.paths, countedPath{Path: added})
	return len(c.paths) - 1
}

// count returns the id of an element's or an attribute's path.
func (c *pathCounter) count(n record.Node) record.PathID {
	name := n.Name()
	switch n.Kind() {
	case record.Document, record.Text, record.Piece, record.Namespace:
		return record.NoPath
	case record.ProcInst:
		name = record.CommentName
	}
	path := c.enter(name, n.Depth())
	if path < 0 {
		c.beyond[Edge{c.lineage[n.Depth()-1].name, name}]++
		return record.NoPath
	}
	c.paths[path].Count++
	return c.paths[path].ID
}
