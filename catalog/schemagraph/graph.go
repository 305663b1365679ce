// Package schemagraph is the schema of an xml column, inferred from its data: which
// names occur under which, and how often. It is read from the path summary of one
// version of the column, so it is never out of date, and no DTD is trusted.
// It imports the store's trees and indexes. A Graph may be shared.
package schemagraph

import (
	"slices"

	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

type state struct {
	name  record.NameID
	count int64
	// path and depth are known if the state is one path.
	path              record.PathID
	depth             int
	parents, children []State
}

// Graph has an edge from each state to those of its nodes' children and attributes.
type Graph struct {
	// Tree is the version of the column that the graph describes.
	Tree *xmltree.Tree
	// HasPaths reports whether each state is one path, which makes the graph a tree.
	HasPaths bool
	// HasPathIDs reports whether, besides, the extents tell on which of them each node lies.
	HasPathIDs bool

	states   []state
	byName   map[record.NameID][]State
	names    []record.NameID
	nodes    int64
	lastPath record.PathID
}

// Of returns the graph of an indexed tree.
func Of(tree *xmltree.Tree) (*Graph, error) {
	summary, err := tree.Summary()
	if err != nil {
		return nil, err
	}
	return summary.Derived(func() any { return build(tree, summary) }).(*Graph), nil
}

func build(tree *xmltree.Tree, summary *index.Summary) *Graph {
	g := &Graph{Tree: tree, HasPaths: summary.Paths != nil, HasPathIDs: summary.HasPathIDs, byName: map[record.NameID][]State{}}
	if g.HasPaths {
		g.addPaths(summary.Paths)
	} else {
		g.add(record.DocumentName)
		g.states[0].count = int64(tree.Documents())
		stateOf := func(name record.NameID) State {
			if known := g.byName[name]; known != nil {
				return known[0]
			}
			return g.add(name)
		}
		for edge, count := range summary.Edges {
			g.connect(stateOf(edge.Parent), stateOf(edge.Child), count)
		}
	}
	slices.Sort(g.names)
	return g
}

// addPaths makes a state of each path. A column's graph is made anew after each write, so all
// the states' lists are cut from one allocation.
func (g *Graph) addPaths(paths []index.Path) {
	children, named := make([]int, len(paths)), map[record.NameID]int{}
	for i, path := range paths {
		named[path.Name]++
		if i > 0 {
			children[path.Parent]++
		}
	}
	room := make([]State, 3*len(paths))
	cut := func(size int) (empty []State) {
		empty, room = room[:0:size], room[size:]
		return empty
	}
	for name, count := range named {
		g.byName[name], g.names = cut(count), append(g.names, name)
	}
	g.states = make([]state, len(paths))
	g.states[0].count = paths[0].Count
	for i, path := range paths {
		s := &g.states[i]
		s.name, s.path, s.children = path.Name, path.ID, cut(children[i])
		g.byName[path.Name], g.lastPath = append(g.byName[path.Name], State(i)), max(g.lastPath, path.ID)
		if i > 0 {
			s.parents = cut(1)
			g.connect(State(path.Parent), State(i), path.Count)
		}
	}
}

func (g *Graph) add(name record.NameID) State {
	if g.byName[name] == nil {
		g.names = append(g.names, name)
	}
	added := State(len(g.states))
	g.states, g.byName[name] = append(g.states, state{name: name}), append(g.byName[name], added)
	return added
}

func (g *Graph) connect(parent, child State, count int64) {
	g.states[parent].children = append(g.states[parent].children, child)
	g.states[child].parents = append(g.states[child].parents, parent)
	g.states[child].count += count
	g.states[child].depth = g.states[parent].depth + 1
	g.nodes += count
}

// Nodes counts the nodes of all the states below the documents.
func (g *Graph) Nodes() int64 { return g.nodes }

// Names lists the names that occur.
func (g *Graph) Names() []record.NameID { return g.names }

// Named returns the states that have any of the names.
func (g *Graph) Named(names ...record.NameID) Set {
	if len(names) == 1 {
		return g.byName[names[0]]
	}
	var states Set
	for _, name := range names {
		states = append(states, g.byName[name]...)
	}
	slices.Sort(states)
	return states
}

// NamesOf returns the distinct names of some states, in order.
func (g *Graph) NamesOf(states Set) []record.NameID {
	names := make([]record.NameID, len(states))
	for i, s := range states {
		names[i] = g.states[s].name
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Count counts the nodes of some states.
func (g *Graph) Count(states Set) (nodes int64) {
	for _, s := range states {
		nodes += g.states[s].count
	}
	return nodes
}

// HasChild reports whether a node of the states has a child of a kind. A
// processing instruction counts as a comment.
func (g *Graph) HasChild(states Set, kind record.Kind) bool {
	return slices.ContainsFunc(states, func(s State) bool {
		return slices.ContainsFunc(g.states[s].children, func(child State) bool { return g.Tree.Name(g.states[child].name).Kind == kind })
	})
}
