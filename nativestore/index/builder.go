package index

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/record"
)

// Addition is the part of each index that some new subtrees have.
type Addition struct {
	extents   [][]btree.Entry // by name
	values    []*Run
	census    *pathCounter
	fragments int
}

// AddRuns adds to the part of the value index.
func (a *Addition) AddRuns(runs []*Run) { a.values = append(a.values, runs...) }

// CountSubtrees returns the counts, for the summary, of some nodes under their ancestors.
// Their other entries come with Editor.Spliced.
func CountSubtrees(ancestors []record.Node, nodes []record.NodeData) *Addition {
	census := newPathCounter(ancestors)
	for i := range nodes {
		census.count(nodes[i].Kind, nodes[i].Name, nodes[i].Depth)
	}
	return &Addition{census: census}
}

// Builder indexes a stream of documents. Finished blocks go to its stager at once.
type Builder struct {
	extents extentBuilder
	values  valueBuilder
	// mixed is nil if the column does not list mixed texts.
	mixed     *mixedBuilder
	census    *pathCounter
	fragments int
}

// NewBuilder returns a builder for new documents of the column.
func (s *Set) NewBuilder(stager *blocks.Stager) *Builder {
	b := &Builder{
		extents: extentBuilder{stager: stager, limit: s.extentEntries()},
		values:  valueBuilder{db: s.db, stager: stager, blockEntries: s.valueEntries()},
		census:  newPathCounter(nil),
	}
	if s.mixedTexts {
		b.mixed = &mixedBuilder{emit: b.values.append}
	}
	return b
}

// Add takes the next node. An element's end comes later, with CloseElement.
func (b *Builder) Add(n *record.NodeData) {
	b.values.add(n.Kind, n.Name, n.Start, n.Value)
	if b.mixed != nil {
		b.mixed.add(n)
	}
	if n.Kind == record.Text || n.Kind == record.Piece {
		return
	}
	b.census.count(n.Kind, n.Name, n.Depth)
	if n.Kind == record.Element || n.Kind == record.Attribute {
		b.extents.add(n)
	}
}

// CloseElement ends the innermost open element.
func (b *Builder) CloseElement(end record.Code) {
	b.extents.close(end)
	b.values.closeElement()
	b.closeMixed()
}

func (b *Builder) closeMixed() {
	if b.mixed != nil {
		b.mixed.close()
	}
}

// CountFragment notes that the last value was content and not a document.
func (b *Builder) CountFragment() { b.fragments++ }

// Finish returns what has been built.
func (b *Builder) Finish() *Addition {
	b.closeMixed()
	return &Addition{extents: b.extents.finish(), values: b.values.finish(), census: b.census, fragments: b.fragments}
}

// Abandon waits for the builder's background work to end.
func (b *Builder) Abandon() { b.values.sorting.Wait() }
