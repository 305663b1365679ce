package index

import "xpg/nativestore/record"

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
	name record.NameID
	path int // or -1, past the limits
}

func newPathCounter(ancestors []record.Node) *pathCounter {
	c := &pathCounter{paths: []Path{{Parent: -1}}, children: map[uint64]int{}, beyond: map[Edge]int64{}, lineage: []countedNode{{}}}
	for _, ancestor := range ancestors[min(1, len(ancestors)):] {
		c.enter(ancestor.Name(), ancestor.Depth())
	}
	return c
}

func (c *pathCounter) enter(name record.NameID, depth int) (path int) {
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

func (c *pathCounter) count(kind record.Kind, name record.NameID, depth uint16) {
	switch kind {
	case record.Document, record.Text, record.Piece, record.Namespace:
		return
	case record.ProcInst:
		name = record.CommentName
	}
	if path := c.enter(name, int(depth)); path >= 0 {
		c.paths[path].Count++
	} else {
		c.beyond[Edge{c.lineage[depth-1].name, name}]++
	}
}
