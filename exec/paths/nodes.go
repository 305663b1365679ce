package paths

import (
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/exec/paths/follow"
	"xpg/exec/paths/walk"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// Pairs is some of a path's nodes, in order, each with the position of its context among those that were opened.
// They come as Nodes if their records have been read, and else as Regions.
type Pairs struct {
	Contexts []int32
	Nodes    []walk.Node
	Regions  []record.Region
	// Graph and States tell where the Regions lie.
	Graph  *schemagraph.Graph
	States schemagraph.Set
	// Texts, unless it is empty, has the string values. The nodes are then attributes, or texts with no CDATA section.
	Texts []string
	// AreTexts says that each of the Regions stands for its only child.
	AreTexts bool
}

// Len counts the pairs.
func (pairs *Pairs) Len() int { return len(pairs.Contexts) }

// Slice returns the pairs from one position up to another.
func (pairs Pairs) Slice(from, to int) Pairs {
	pairs.Contexts, pairs.Nodes = pairs.Contexts[from:to], sliceOf(pairs.Nodes, from, to)
	pairs.Regions, pairs.Texts = sliceOf(pairs.Regions, from, to), sliceOf(pairs.Texts, from, to)
	return pairs
}

func sliceOf[T any](all []T, from, to int) []T {
	if len(all) == 0 {
		return nil
	}
	return all[from:to]
}

// CopyTo returns a copy in the storage of dst.
func (pairs Pairs) CopyTo(dst Pairs) Pairs {
	pairs.Contexts, pairs.Nodes = append(dst.Contexts[:0], pairs.Contexts...), append(dst.Nodes[:0], pairs.Nodes...)
	pairs.Regions, pairs.Texts = append(dst.Regions[:0], pairs.Regions...), append(dst.Texts[:0], pairs.Texts...)
	return pairs
}

// Reverse turns the order round, in place.
func (pairs *Pairs) Reverse() {
	slices.Reverse(pairs.Contexts)
	slices.Reverse(pairs.Nodes)
	slices.Reverse(pairs.Regions)
	slices.Reverse(pairs.Texts)
}

// AppendNodes appends the nodes, and reads their records if need be. It appends fewer only if the reader fails.
func (pairs *Pairs) AppendNodes(dst []walk.Node, reader *record.Reader) []walk.Node {
	var stored [nodesAtATime]record.Node
	for some := range slices.Chunk(pairs.Regions, nodesAtATime) {
		for _, n := range reader.Nodes(stored[:0], some) {
			if pairs.AreTexts {
				n = reader.FirstContent(n)
			}
			if !n.Exists() {
				return dst
			}
			dst = append(dst, walk.At(n))
		}
	}
	return append(dst, pairs.Nodes...)
}

// followed is the storage of pairs that the extents have given.
type followed struct {
	rows    []int32
	regions []record.Region
	texts   []string
}

// pairsOf returns the hits of a path as pairs, whose contexts are the rows that it began at.
func (f *followed) pairsOf(hits []follow.Hit, path *follow.Path, graph *schemagraph.Graph) Pairs {
	hasTexts := path.EndsInText || path.EndsInAttribute
	f.rows, f.regions, f.texts = f.rows[:0], f.regions[:0], f.texts[:0]
	for _, hit := range hits {
		f.rows, f.regions = append(f.rows, hit.Row), append(f.regions, hit.Region())
		if hasTexts {
			value := hit.Value()
			f.texts, hasTexts = append(f.texts, value.Text), value.Holding != extent.NotHeld
		}
	}
	pairs := Pairs{Contexts: f.rows, Regions: f.regions, Graph: graph, States: path.States, AreTexts: path.EndsInText}
	if hasTexts {
		pairs.Texts = f.texts
	}
	return pairs
}
