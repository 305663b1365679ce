package edit

import (
	"errors"
	"slices"

	"xpg/nativestore/fault"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Change is one step of a transaction in a column. It names codes and no block,
// so it fits any version in which its own documents are unchanged, and two
// transactions may change documents that share a record.
type Change interface{ applyTo(e *editor) }

// Apply returns the version of a column that some changes make of another.
func Apply(base *xmltree.Tree, changes []Change) (*xmltree.Tree, error) {
	e := newEditor(base)
	for len(changes) > 0 && e.err() == nil {
		deletions := leadingDeletions(changes)
		if deletions != nil {
			e.deleteDocuments(deletions)
		} else {
			changes[0].applyTo(e)
		}
		changes = changes[max(len(deletions), 1):]
	}
	return e.finish()
}

// RecordsChanged estimates how many records of base some changes rewrite. It stops counting past most.
func RecordsChanged(base *xmltree.Tree, changes []Change, most int64) (records int64) {
	const tagsPerRecord = 512
	documents := record.NewReader(&base.Forest)
	for _, c := range changes {
		switch c := c.(type) {
		case *Deletion:
			document, _ := documents.DocumentAt(c.Document)
			records += 1 + document.Size()/tagsPerRecord
		case *Revision:
			records += int64(len(c.Steps))
		}
		if records > most {
			break
		}
	}
	return records
}

// Load adds documents.
type Load struct {
	// Added is nil until they are parsed, and stays so if they are rolled back.
	Added *xmltree.Addition
}

func (l *Load) applyTo(e *editor) {
	if l.Added == nil {
		e.fail(errors.New("the documents to add were rolled back"))
		return
	}
	e.add(l.Added)
}

// Deletion removes a document.
type Deletion struct {
	Document record.Code
	surveyed *index.Removal
}

func (d *Deletion) applyTo(e *editor) { e.deleteDocuments([]*Deletion{d}) }

func leadingDeletions(changes []Change) (deletions []*Deletion) {
	for _, c := range changes {
		d, isDeletion := c.(*Deletion)
		if !isDeletion {
			break
		}
		deletions = append(deletions, d)
	}
	return deletions
}

// deleteDocuments removes several documents, each run of neighbours at one stroke.
func (e *editor) deleteDocuments(deletions []*Deletion) {
	var documents []record.Code
	for _, d := range deletions {
		documents = append(documents, d.Document)
	}
	slices.Sort(documents)
	var spans []record.Span
	e.read(func(r *record.Reader) {
		var following record.Code
		for _, start := range documents {
			document, found := r.DocumentAt(start)
			if !found || document.Start != start {
				r.Fail(fault.Damage("no document starts at code %d", start))
				return
			}
			if start == following {
				spans[len(spans)-1].End = document.End
			} else {
				spans = append(spans, document.Span)
			}
			next, _ := r.DocumentFrom(start + 1)
			following = next.Start
		}
	})
	for _, start := range documents {
		e.documents.Delete(start.Key())
	}
	for _, span := range spans {
		gone := deletions[0].surveyed
		if !gone.Covers(span) {
			gone = e.survey(span)
		}
		// Other commits can change what lies between documents, but not inside one.
		if len(documents) == 1 && e.err() == nil {
			deletions[0].surveyed = gone
		}
		e.remove(span, gone)
	}
}

// Revision updates a document in place, if it is still as it was.
type Revision struct {
	Document record.DocumentInfo
	Steps    []xmltree.Step
}

func (v *Revision) applyTo(e *editor) {
	e.read(func(r *record.Reader) {
		if found, _ := r.DocumentAt(v.Document.Start); found != v.Document {
			r.Fail(fault.ErrSerialization)
		}
	})
	for _, s := range v.Steps {
		e.applyStep(s)
	}
	e.setRevision(v.Document)
}

// Tidying puts better runs in the value index.
type Tidying struct{ Swap *index.RunSwap }

func (t *Tidying) applyTo(e *editor) {
	// A column that has been emptied meanwhile has no use for them.
	if e.records.Peek().Len() > 0 {
		e.indexes.SwapRuns(t.Swap)
	}
}

// WordChange adds a column's word index, or gives it up.
type WordChange struct{ index.WordIndexing }

func (w *WordChange) applyTo(e *editor) { e.indexes.SetWords(w.WordIndexing) }

// Upgrading gives a column of format 1, which has not changed since the upgrade was planned, the indexes of format 2.
type Upgrading struct{ Upgrade *index.Upgrade }

func (u *Upgrading) applyTo(e *editor) { e.indexes.Upgrade(u.Upgrade) }
