package index

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// Addition is the part of each index that some new documents have.
type Addition struct {
	extents   extent.Addition
	values    []*Run
	census    *pathCounter
	fragments int
}

// AddRuns adds to the part of the value index.
func (a *Addition) AddRuns(runs []*Run) { a.values = append(a.values, runs...) }

// CountFragments notes that some of the values are content and not documents.
func (a *Addition) CountFragments(count int) { a.fragments += count }

// Builder indexes a stream of documents. Finished blocks go to its stager at once.
type Builder struct {
	extents *extent.Builder
	values  valueBuilder
	mixed   mixedBuilder
	census  *pathCounter
}

// NewBuilder returns a builder for new documents of the column.
func (s *Set) NewBuilder(paths *record.PathTable, stager *blocks.Stager) *Builder {
	b := &Builder{
		extents: s.Extents.NewBuilder(stager),
		values:  valueBuilder{db: s.db, stager: stager, blockEntries: s.valueEntries()},
		census:  newPathCounter(paths, nil),
	}
	b.mixed.emit = b.values.append
	return b
}

// Add takes the next node. An element's end comes later, with CloseElement.
func (b *Builder) Add(n record.Node) {
	b.values.add(n)
	b.mixed.add(n)
	b.extents.Add(n, b.census.count(n))
}

// CloseElement ends the innermost open element.
func (b *Builder) CloseElement(end record.Code) {
	b.extents.Close(end)
	b.values.closeElement()
	b.mixed.close()
}

// Finish returns what has been built.
func (b *Builder) Finish() *Addition {
	b.mixed.close()
	return &Addition{extents: b.extents.Finish(), values: b.values.finish(), census: b.census}
}

// Abandon waits for the builder's background work to end.
func (b *Builder) Abandon() { b.values.sorting.Wait() }
