package nativestore

import (
	"cmp"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/fault"
)

// step is one part of a node update. Like any change it names codes and no block.
type step interface {
	change
	// translated returns the step with its nodes passed through translate.
	translated(translate func([]nodeData) []nodeData) step
}

// pendingEdits is how a version made by node updates came from a stored one.
type pendingEdits struct {
	origin *Tree
	// document is as origin has it.
	document DocumentInfo
	steps    []step
}

// revision updates a document in place.
type revision struct {
	document DocumentInfo
	steps    []step
}

func (v *revision) applyTo(e *treeEditor) {
	e.read(func(r *Reader) {
		if found, _ := r.DocumentAt(v.document.Start); found != v.document {
			r.fail(fault.ErrSerialization)
		}
	})
	for _, s := range v.steps {
		if e.err == nil {
			s.applyTo(e)
		}
	}
	e.setRevision(v.document)
}

// setRevision marks a document as the successor of old.
func (e *treeEditor) setRevision(old DocumentInfo) {
	old.revision++
	e.documents.Put(old.entry())
}

// ReplaceDocument updates a document in place, if the one at its code in next is the
// same or came of it by Updated. current has the document as it now stands. Where
// it reports false, the caller must delete the document and add the new one.
func (t *Txn) ReplaceDocument(column ColumnID, document Code, current, next *Tree) (inPlace bool, err error) {
	edits := next.edits
	if edits == nil && next.Indexed() {
		unchanged, _ := next.NewReader().DocumentAt(document)
		edits = &pendingEdits{origin: next, document: unchanged}
	}
	if edits == nil || edits.origin.column != current.column || edits.document.Start != document {
		return false, t.failure
	}
	r := current.NewReader()
	if info, _ := r.DocumentAt(document); info != edits.document || t.failure != nil {
		return false, cmp.Or(t.failure, r.Err())
	}
	if edits.steps == nil {
		return true, nil
	}
	v := &revision{edits.document, edits.steps}
	if next.column != current.column {
		if v.steps, t.failure = translateSteps(v.steps, next.dictionary, current.dictionary); t.failure != nil {
			return false, t.failure
		}
	}
	earlier := t.columns[column]
	t.log(column, v)
	t.supersedes = true
	if next.column != current.column {
		return true, nil
	}
	// Unless another commit comes between, next is what a replay would make.
	if len(earlier) == 0 {
		t.remember(column, replay{edits.origin, next.withoutEdits(), t.columns[column]})
	} else if last := t.replayed[column]; last.result == edits.origin && len(last.changes) == len(earlier) && last.leadsTo(earlier) {
		t.remember(column, replay{last.base, next.withoutEdits(), t.columns[column]})
	}
	return true, nil
}

func (t *Tree) withoutEdits() *Tree {
	plain := &Tree{treeVersion: t.treeVersion}
	plain.edits = nil
	return plain
}

func translateSteps(steps []step, from, to *dictionary) (translated []step, err error) {
	translate := func(nodes []nodeData) []nodeData {
		nodes = slices.Clone(nodes)
		for i := 0; i < len(nodes) && err == nil; i++ {
			nodes[i].name, err = to.intern(from.all()[nodes[i].name])
		}
		return nodes
	}
	for _, s := range steps {
		translated = append(translated, s.translated(translate))
	}
	return translated, err
}

// splice replaces the children of a parent that lie in a gap with whole subtrees.
type splice struct {
	parent  Code
	gap     Span
	removes bool
	nodes   []nodeData
}

func (s splice) translated(translate func([]nodeData) []nodeData) step {
	s.nodes = translate(s.nodes)
	return &s
}

func (s *splice) applyTo(e *treeEditor) {
	var ancestors []Node
	e.read(func(r *Reader) {
		if parent := r.Node(s.parent); parent.Exists() {
			ancestors = append(r.lineage(parent), parent)
		}
	})
	if e.err != nil {
		return
	}
	before := e.entriesOf(s.parent)
	if added := e.additionOf(ancestors, s.nodes); !s.removes {
		e.add(added)
	} else if gone := e.survey(s.gap); e.swapInRecord(s.gap, added) {
		e.unlist(gone)
		e.list(added)
	} else {
		e.remove(gone)
		e.add(added)
	}
	e.listRegions(s.nodes)
	// The parent may have become a leaf, ceased to be one, or changed its text.
	if after := e.entriesOf(s.parent); !slices.Equal(before, after) {
		e.newEntries, e.staleValues = append(e.newEntries, after...), e.staleValues+len(before)
	}
	e.index(s.gap)
	if e.words {
		e.indexJointAfter(s.gap.End, ancestors[0].End())
	}
}

// additionOf has the records of some nodes, and their counts for the summary.
func (e *treeEditor) additionOf(ancestors []Node, nodes []nodeData) *addition {
	added := &addition{ancestors: startsOf(ancestors), census: newPathCounter(ancestors)}
	p := packers.Get().(*packer)
	defer packers.Put(p)
	p.begin(e.recordBytes, blocks.InMemory(), added.ancestors)
	for i := range nodes {
		n := &nodes[i]
		p.add(n)
		added.census.count(n.kind, n.name, n.depth)
	}
	p.cut()
	added.records = p.directory
	return added
}

func (e *treeEditor) listRegions(nodes []nodeData) {
	regions := map[NameID][]Region{}
	for _, n := range nodes {
		if e.db != nil && (n.kind == Element || n.kind == Attribute) {
			regions[n.name] = append(regions[n.name], Region{n.start, n.end, n.depth})
		}
	}
	for name, all := range regions {
		e.addRegions(name, all)
	}
}

// restatement changes the names or the spelling of nodes, which are in order.
type restatement struct{ nodes []nodeData }

func (s *restatement) translated(translate func([]nodeData) []nodeData) step {
	return &restatement{translate(s.nodes)}
}

func (s *restatement) applyTo(e *treeEditor) {
	var records []Code
	var renamed []Node
	e.read(func(r *Reader) {
		for _, n := range s.nodes {
			if rec := r.recordAt(n.start); rec != nil {
				records = append(records, rec.starts[0])
				if old := (Node{rec, rec.search(n.start)}); old.Name() != n.name && e.db != nil {
					renamed = append(renamed, old)
				}
			}
		}
	})
	// A new name moves the whole subtree to other paths.
	var subtrees []*removal
	for _, old := range renamed {
		if last := len(subtrees) - 1; last < 0 || subtrees[last].span.End < old.Start() {
			subtrees = append(subtrees, e.survey(old.Span()))
		}
		e.staleValues += len(e.entriesOf(old.Start()))
	}
	restated := func(start Code) (int, bool) {
		return slices.BinarySearchFunc(s.nodes, start, func(n nodeData, start Code) int { return cmp.Compare(n.start, start) })
	}
	e.rewriteRecords(records, func(n *nodeData) {
		if at, found := restated(n.start); found {
			*n = s.nodes[at]
		}
	})
	for _, old := range renamed {
		at, _ := restated(old.Start())
		e.removeFromExtent(old.Name(), Span{old.Start(), old.Start()})
		e.addRegions(s.nodes[at].name, []Region{old.Region()})
		e.newEntries = append(e.newEntries, e.entriesOf(old.Start())...)
	}
	for _, before := range subtrees {
		if after := e.survey(before.span); e.err == nil {
			e.storeNames()
			e.recount(before.census, -1)
			e.recount(after.census, 1)
		}
		if e.words {
			e.indexJoints(before.span)
		}
	}
}

// rewriteRecords passes the nodes of some records, and their ancestors, through change.
func (e *treeEditor) rewriteRecords(starts []Code, change func(*nodeData)) {
	slices.Sort(starts)
	starts = slices.Compact(starts)
	p := packers.Get().(*packer)
	defer packers.Put(p)
	var packed []btree.Entry
	e.read(func(r *Reader) {
		for _, start := range starts {
			rec := r.recordAt(start)
			if rec == nil {
				return
			}
			var ancestors []Code
			for _, ancestor := range r.lineage(Node{rec, 0}) {
				n := ancestor.record.node(ancestor.position)
				change(&n)
				ancestors = append(ancestors, n.start)
			}
			if r.Err() != nil {
				return
			}
			e.beginPacking(p, ancestors, rec.size())
			for i := range rec.cells {
				n := rec.node(i)
				change(&n)
				p.add(&n)
			}
			p.cut()
			packed = append(packed, p.directory...)
		}
	})
	e.replaceRecords(starts, packed)
}
