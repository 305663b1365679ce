package index

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/record"
)

// extentBuilder gathers the extents of a stream of nodes.
type extentBuilder struct {
	stager  *blocks.Stager
	limit   int
	filling []*extentDraft  // by name
	done    [][]btree.Entry // by name
	open    []openRegion
}

// extentDraft is a block that is filling, or waiting for the ends of its elements.
type extentDraft struct {
	regions []record.Region
	open    int
	ref     *blocks.Ref
}

type openRegion struct {
	draft    *extentDraft
	position int
}

func (b *extentBuilder) add(n *record.NodeData) {
	for int(n.Name) >= len(b.filling) {
		b.filling, b.done = append(b.filling, nil), append(b.done, nil)
	}
	draft := b.filling[n.Name]
	if draft == nil {
		draft = &extentDraft{}
		if b.done[n.Name] != nil {
			draft.regions = make([]record.Region, 0, b.limit)
		}
		b.filling[n.Name] = draft
	}
	if n.Kind == record.Element {
		b.open = append(b.open, openRegion{draft, len(draft.regions)})
		draft.open++
	}
	draft.regions = append(draft.regions, record.Region{Start: n.Start, End: n.End, Depth: n.Depth})
	if len(draft.regions) == b.limit {
		b.seal(n.Name)
		b.release(draft)
	}
}

func (b *extentBuilder) seal(name record.NameID) {
	entry := extentEntry(name, b.filling[name].regions)
	b.filling[name].ref, b.filling[name] = entry.Block, nil
	b.done[name] = append(b.done[name], entry)
}

func (b *extentBuilder) release(draft *extentDraft) {
	if draft.ref != nil && draft.open == 0 {
		b.stager.Stage(draft.ref)
	}
}

func (b *extentBuilder) close(end record.Code) {
	element := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]
	element.draft.regions[element.position].End = end
	element.draft.open--
	b.release(element.draft)
}

func (b *extentBuilder) finish() [][]btree.Entry {
	for name, draft := range b.filling {
		if draft != nil {
			b.seal(record.NameID(name))
		}
	}
	return b.done
}
