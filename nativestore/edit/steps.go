package edit

import (
	"cmp"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

func (e *editor) applyStep(s xmltree.Step) {
	if e.err() != nil {
		return
	}
	switch s := s.(type) {
	case *xmltree.Splice:
		e.splice(s)
	case *xmltree.Restatement:
		e.restate(s)
	case *xmltree.Relabelling:
		e.relabel(s)
	}
}

// setRevision marks a document as the successor of old.
func (e *editor) setRevision(old record.DocumentInfo) {
	old.Revision++
	e.documents.Put(old.Entry())
}

func (e *editor) splice(s *xmltree.Splice) {
	var ancestors []record.Node
	var splicing index.Splicing
	e.read(func(r *record.Reader) {
		if parent := r.Node(s.Parent); parent.Exists() {
			ancestors = append(r.Lineage(parent), parent)
		}
	})
	e.readForIndexes(func(r *record.Reader) { splicing = index.BeginSplice(r, s.Parent) })
	if e.err() != nil {
		return
	}
	added := e.additionOf(ancestors, s.Nodes)
	if s.Removes {
		e.replace(s.Gap, added)
	} else {
		e.add(added)
	}
	e.readForIndexes(func(r *record.Reader) { e.indexes.Spliced(r, splicing, s.Gap, ancestors[0].Span()) })
}

func (e *editor) replace(span record.Span, added *xmltree.Addition) {
	gone := e.survey(span)
	if e.swapInRecord(span, added) {
		e.unlist(gone)
		e.list(added)
	} else {
		e.remove(span, gone)
		e.add(added)
	}
}

// additionOf has the records of some nodes.
func (e *editor) additionOf(ancestors []record.Node, nodes []record.NodeData) *xmltree.Addition {
	added := &xmltree.Addition{Ancestors: record.StartsOf(ancestors)}
	p := packers.Get().(*record.Packer)
	defer packers.Put(p)
	p.Begin(e.forest.RecordBytes, blocks.InMemory(), added.Ancestors)
	for i := range nodes {
		p.Add(&nodes[i])
	}
	p.Cut()
	added.Records = p.Records()
	return added
}

func (e *editor) restate(s *xmltree.Restatement) {
	var records []record.Code
	var renamed []record.Node
	var textParents []record.Code
	e.read(func(r *record.Reader) {
		for _, n := range s.Nodes {
			if rec := r.RecordAt(n.Start); rec != nil {
				records = append(records, rec.FirstStart())
				if old := rec.At(rec.Search(n.Start)); old.Name() != n.Name {
					renamed = append(renamed, old)
				} else if old.Name() == record.TextName {
					if parent := r.Parent(old); parent.Exists() {
						textParents = append(textParents, parent.Start())
					}
				}
			}
		}
	})
	var renaming index.Renaming
	e.readForIndexes(func(r *record.Reader) { renaming = e.indexes.BeginRenaming(r, renamed) })
	e.rewriteRecords(records, func(n *record.NodeData) {
		at, found := slices.BinarySearchFunc(s.Nodes, n.Start, func(n record.NodeData, start record.Code) int { return cmp.Compare(n.Start, start) })
		if found {
			*n = s.Nodes[at]
		}
	})
	if e.err() == nil {
		e.readForIndexes(func(r *record.Reader) {
			e.indexes.Renamed(r, renaming)
			for _, parent := range textParents {
				e.indexes.ContentChanged(r, parent)
			}
		})
	}
}

func (e *editor) relabel(s *xmltree.Relabelling) {
	stretch := record.Span{Start: s.From[0], End: s.From[len(s.From)-1]}
	var records []record.Code
	var listed []record.Node
	e.read(func(r *record.Reader) {
		reach := stretch.End
		eachTouching(r, stretch, func(n record.Node) {
			if first := n.Record().FirstStart(); len(records) == 0 || records[len(records)-1] != first {
				records = append(records, first)
			}
			reach = max(reach, n.End())
			if n.Kind() == record.Element || n.Kind() == record.Attribute {
				listed = append(listed, n)
			}
		})
		r.Scan(record.Span{Start: stretch.End, End: reach}, func(rec *record.Record, _, _ int) bool {
			if slices.ContainsFunc(rec.Jumps(), func(jump record.Code) bool { return s.Moved(jump) != jump }) {
				records = append(records, rec.FirstStart())
			}
			return true
		})
		if document, _ := r.DocumentAt(stretch.End); document.End == stretch.End {
			document.End = s.Moved(document.End)
			e.documents.Put(document.Entry())
		}
	})
	e.rewriteRecords(records, func(n *record.NodeData) { n.Start, n.End = s.Moved(n.Start), s.Moved(n.End) })
	e.readForIndexes(func(r *record.Reader) {
		e.indexes.Relabelled(r, listed, s.Moved, record.Span{Start: s.To[0], End: s.To[len(s.To)-1]})
	})
}
