package index

import (
	"cmp"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// Editor makes the next version of a column's indexes, in memory. After a failure to
// read, Finish says why.
type Editor struct {
	Set
	extents *extent.Editor
	census  *btree.Editor
	// dictionary is the column's, which it stores as it grows.
	dictionary *record.Dictionary
	// newEntries are bound for the value index.
	newEntries []valueEntry
	err        error
}

// Edit starts from s, which stays as it is.
func (s *Set) Edit(dictionary *record.Dictionary) *Editor {
	return &Editor{Set: *s, extents: s.Extents.Edit(), census: s.census.Edit(), dictionary: dictionary}
}

// UseDictionary puts a copy of the column's dictionary in its place.
func (e *Editor) UseDictionary(copied *record.Dictionary) { e.dictionary = copied }

// Err returns the first failure.
func (e *Editor) Err() error { return cmp.Or(e.err, e.extents.Err(), e.census.Err()) }

func (e *Editor) fail(err error) { e.err = cmp.Or(e.err, err) }

// Finish returns the version so far, which later edits leave alone.
func (e *Editor) Finish() (Set, error) {
	e.storeEntries()
	finished := e.Set
	finished.Extents, finished.census = e.extents.Extents(), e.census.Tree()
	return finished, e.Err()
}

func (e *Editor) addEntry(entry valueEntry) { e.newEntries = append(e.newEntries, entry) }

// storeEntries makes a run of the entries gathered so far.
func (e *Editor) storeEntries() {
	if len(e.newEntries) == 0 {
		return
	}
	slices.SortFunc(e.newEntries, compareValueEntries)
	writer := newRunWriter(e.db, blocks.InMemory(), e.valueEntries())
	for _, entry := range e.newEntries {
		writer.add(entry)
	}
	e.addRun(writer.finish())
	e.newEntries = nil
}

// addRun adds a run, folding a small one into the newest while they fit a block.
func (e *Editor) addRun(run *Run) {
	runs := slices.Clip(e.values)
	if last := len(runs) - 1; last >= 0 && runs[last].entries+run.entries < e.valueEntries() {
		merged, err := e.mergeRuns([]*Run{runs[last], run}, blocks.InMemory())
		e.fail(err)
		if err == nil {
			runs, run = runs[:last:last], merged
		}
	}
	e.values = append(runs, run)
}
