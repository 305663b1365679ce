package paths

import (
	"cmp"
	"slices"

	"xpg/nativestore/record"
)

type (
	region = record.Region
	span   = record.Span
)

// consumer takes a batch of nodes in document order. It must neither keep nor change it.
type consumer = func(batch []region)

func pass(batch []region, take consumer) {
	if len(batch) > 0 {
		take(batch)
	}
}

// inOrder sorts nodes and drops repeats, in place.
func inOrder(nodes []region) []region {
	slices.SortFunc(nodes, func(a, b region) int { return cmp.Compare(a.Start, b.Start) })
	return slices.Compact(nodes)
}

func covering(sorted []region) span {
	all := span{Start: sorted[0].Start}
	for _, node := range sorted {
		all.End = max(all.End, node.End)
	}
	return all
}
