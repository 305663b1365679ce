package nativestore

import (
	"cmp"
	"slices"
	"sync"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
)

// treeEditor makes the next version of a Tree by adding and removing whole
// subtrees. Its work depends on their size, and not on the Tree's. What it makes
// stays in memory until a commit writes it.
type treeEditor struct {
	treeVersion
	records, documents, extents, census *btree.Editor
	// newEntries are bound for the value index.
	newEntries []valueEntry
	err        error
}

func (t *Tree) edit() *treeEditor {
	e := &treeEditor{treeVersion: t.treeVersion}
	e.records, e.documents, e.extents, e.census = t.records.Edit(), t.documents.Edit(), t.extents.Edit(), t.census.Edit()
	e.edits, e.err = nil, t.unreadable
	return e
}

func (e *treeEditor) fail(err error) { e.err = cmp.Or(e.err, err) }

func (e *treeEditor) finish() (*Tree, error) {
	e.storeEntries()
	t := &Tree{treeVersion: e.treeVersion}
	t.records, t.documents, t.extents, t.census = e.records.Tree(), e.documents.Tree(), e.extents.Tree(), e.census.Tree()
	return t, cmp.Or(e.err, e.records.Err(), e.documents.Err(), e.extents.Err(), e.census.Err())
}

// read lends a Reader of the records so far, which use must not change.
func (e *treeEditor) read(use func(r *Reader)) {
	t := &Tree{treeVersion: e.treeVersion}
	t.records, t.documents = e.records.Peek(), e.documents.Peek()
	r := t.NewReader()
	use(r)
	e.fail(r.Err())
}

// nodeRun is some consecutive nodes of a record.
type nodeRun struct {
	record   *record
	from, to int
}

func whole(r *record) nodeRun { return nodeRun{r, 0, len(r.cells)} }

func (run nodeRun) size() int {
	r := run.record
	values := len(r.textOf(run.from, run.to)) + len(r.asideOf(run.from, run.to))
	return values + nodeBytes*(run.to-run.from) + noteBytes*len(r.notes)*(run.to-run.from)/len(r.cells)
}

func (run nodeRun) addTo(p *packer) {
	for i := run.from; i < run.to; i++ {
		n := run.record.node(i)
		p.add(&n)
	}
}

// packers spare each repacking the growth of its buffers.
var packers = sync.Pool{New: func() any { return new(packer) }}

// beginPacking readies p for nodes of a total size: one record if they fit, or
// else even shares, which leave room in each.
func (e *treeEditor) beginPacking(p *packer, ancestors []Code, total int) {
	p.begin(e.recordBytes, blocks.InMemory(), ancestors)
	if total <= e.recordBytes {
		p.target, p.limit = 4*e.recordBytes, 2*e.recordBytes
	} else {
		p.target = total / (total/e.recordBytes + 1)
		p.limit = min(p.limit, p.target*4/3)
	}
}

// repack makes records of runs that follow each other in document order.
// ancestors are those of the first node.
func (e *treeEditor) repack(ancestors []Code, runs ...nodeRun) []btree.Entry {
	total := 0
	for _, run := range runs {
		total += run.size()
	}
	p := packers.Get().(*packer)
	defer packers.Put(p)
	e.beginPacking(p, ancestors, total)
	for _, run := range runs {
		run.addTo(p)
	}
	p.cut()
	return p.directory
}

// repackStored is repack for runs that begin with a node that r can read.
func (e *treeEditor) repackStored(r *Reader, runs ...nodeRun) []btree.Entry {
	for len(runs) > 0 && runs[0].from == runs[0].to {
		runs = runs[1:]
	}
	if len(runs) == 0 {
		return nil
	}
	ancestors := r.lineage(Node{runs[0].record, runs[0].from})
	if r.Err() != nil {
		return nil
	}
	return e.repack(startsOf(ancestors), runs...)
}

func startsOf(nodes []Node) []Code {
	starts := make([]Code, len(nodes))
	for i, n := range nodes {
		starts[i] = n.Start()
	}
	return starts
}

func (e *treeEditor) replaceRecords(old []Code, packed []btree.Entry) {
	for _, start := range old {
		e.records.Delete(start.key())
	}
	for _, entry := range packed {
		e.records.Put(entry)
	}
}

func (e *treeEditor) add(added *addition) {
	if len(added.records) == 0 {
		return
	}
	var old []Code
	var packed []btree.Entry
	e.read(func(r *Reader) { old, packed = e.place(r, added) })
	e.replaceRecords(old, packed)
	e.list(added)
}

// list enters an addition, whose records are in place, in the directory and the indexes.
func (e *treeEditor) list(added *addition) {
	for _, document := range added.documents {
		e.documents.Put(document.entry())
	}
	if e.db == nil {
		return
	}
	e.storeNames()
	e.fragments += added.fragments
	for name, extent := range added.extents {
		if extent != nil {
			e.addToExtent(NameID(name), extent)
		}
	}
	for _, run := range added.values {
		e.addRun(run)
	}
	e.recount(added.census, 1)
}

// place is OrientStore+'s Algorithm 1. New nodes go into the record that has their
// neighbours on both sides, which splits if it overflows; else into the fuller of
// the neighbouring records that has room; else into their parent's, which splits.
// A record is a run in document order, so where the parent's is not the one before
// them they get a proxy record of their own. It returns the records to drop, and those to add.
func (e *treeEditor) place(r *Reader, added *addition) (old []Code, packed []btree.Entry) {
	start := codeOfKey(added.records[0].Key)
	left, small := r.recordAt(start), added.onlyRecord(r)
	if left != nil && left.lastStart() > start {
		before, after := nodeRun{left, 0, left.search(start)}, nodeRun{left, left.search(start), len(left.cells)}
		if small != nil {
			return left.starts[:1], e.repackStored(r, before, whole(small), after)
		}
		return left.starts[:1], append(append(e.repackStored(r, before), added.records...), e.repackStored(r, after)...)
	}
	if small == nil {
		return nil, added.records
	}
	right := r.landed(r.directory.Seek(start.key()))
	hasRoom := func(neighbour *record) bool {
		return neighbour != nil && neighbour.size()+small.size() <= e.recordBytes
	}
	switch {
	case hasRoom(left) && (!hasRoom(right) || left.size() >= right.size()):
		return left.starts[:1], e.repackStored(r, whole(left), whole(small))
	case hasRoom(right):
		return right.starts[:1], e.repack(added.ancestors, whole(small), whole(right))
	case len(added.ancestors) > 0 && left != nil && left.starts[0] <= added.ancestors[len(added.ancestors)-1]:
		return left.starts[:1], e.repackStored(r, whole(left), whole(small))
	}
	return nil, added.records
}

// swapInRecord puts new nodes in the place of those in span with one repacking, if
// one record has nodes on both sides.
func (e *treeEditor) swapInRecord(span Span, added *addition) (done bool) {
	var old []Code
	var packed []btree.Entry
	e.read(func(r *Reader) {
		if rec, small := r.recordAt(span.Start-1), added.onlyRecord(r); rec != nil && small != nil && rec.lastStart() > span.End {
			before, after := nodeRun{rec, 0, rec.search(span.Start)}, nodeRun{rec, rec.search(span.End + 1), len(rec.cells)}
			old, packed = rec.starts[:1], e.repackStored(r, before, whole(small), after)
		}
	})
	e.replaceRecords(old, packed)
	return old != nil
}

func (added *addition) onlyRecord(r *Reader) *record {
	if len(added.records) != 1 {
		return nil
	}
	content, err := added.records[0].Block.Load(r.tree.db, decodeRecord)
	r.fail(err)
	only, _ := content.(*record)
	return only
}

// removal is what a run of whole subtrees holds. It stays true for as long as
// their document is locked, so a commit that must start again need not recount.
type removal struct {
	span              Span
	names             map[NameID]bool
	census            *pathCounter
	values, fragments int
}

func (e *treeEditor) survey(span Span) *removal {
	gone := &removal{span: span, names: map[NameID]bool{}}
	e.read(func(r *Reader) {
		first := r.First(span)
		if !first.Exists() || e.db == nil {
			return
		}
		gone.census = newPathCounter(r.lineage(first))
		r.scan(span, func(rec *record, from, to int) bool {
			for i := from; i < to && r.err == nil; i++ {
				if kind := rec.cells[i].kind; kind == Element || kind == Attribute {
					gone.names[rec.cells[i].name] = true
					gone.values++
				} else if (Node{rec, i}).IsFragment() {
					gone.fragments++
				} else if rec.cells[i].name == TextName && e.words {
					const bytesPerWord = 8
					gone.values += 1 + len(rec.value(i))/bytesPerWord
				}
				gone.census.count(rec.cells[i].kind, rec.cells[i].name, rec.depths[i])
			}
			return true
		})
	})
	return gone
}

func (e *treeEditor) remove(gone *removal) {
	var old []Code
	var packed []btree.Entry
	e.read(func(r *Reader) { old, packed = e.cutOut(r, gone.span) })
	e.replaceRecords(old, packed)
	e.unlist(gone)
}

func (e *treeEditor) unlist(gone *removal) {
	if gone.census == nil {
		return
	}
	for name := range gone.names {
		e.removeFromExtent(name, gone.span)
	}
	e.recount(gone.census, -1)
	e.staleValues, e.fragments = e.staleValues+gone.values, e.fragments-gone.fragments
	if e.records.Peek().Len() == 0 {
		e.values, e.newEntries, e.staleValues, e.edgesOnly = nil, nil, 0, false
	}
}

// cutOut returns the records to drop and to add so that no node starts in span.
// A small remainder joins the record before it.
func (e *treeEditor) cutOut(r *Reader, span Span) (old []Code, packed []btree.Entry) {
	first, last := r.First(span), r.recordAt(span.End)
	if !first.Exists() || last == nil {
		return nil, nil
	}
	for found := r.directory.Seek(first.record.starts[0].key()); found; found = r.directory.Next() {
		start := codeOf(r.directory.Entry())
		if start > span.End {
			break
		}
		old = append(old, start)
	}
	r.fail(r.directory.Err())
	before, after := nodeRun{first.record, 0, first.position}, nodeRun{last, last.search(span.End + 1), len(last.cells)}
	if kept := before.size() + after.size(); kept > 0 && kept < e.recordBytes/4 {
		if left := r.recordAt(first.record.starts[0] - 1); left != nil && left.size()+kept <= e.recordBytes {
			return append(old, left.starts[0]), e.repackStored(r, whole(left), before, after)
		}
	}
	return old, e.repackStored(r, before, after)
}

// addRegions adds codes to an extent that has none among them.
func (e *treeEditor) addRegions(name NameID, regions []Region) {
	var entries []btree.Entry
	for block := range slices.Chunk(regions, e.extentEntries()) {
		entries = append(entries, extentEntry(name, block))
	}
	e.addToExtent(name, entries)
}
