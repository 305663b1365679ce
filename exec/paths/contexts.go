package paths

import (
	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Batch is some context nodes.
type Batch interface {
	Len() int
	// At returns the tree and the start of a context that is a whole document, or else no tree.
	At(position int) (*xmltree.Tree, record.Code)
}

const (
	// fewestTogether small documents cost about as much to walk as joins do to begin.
	fewestTogether = 8
	// largeDocument is the size from which a document is opened alone, so that a caller can stop early in it.
	largeDocument = 1 << 14
	// mostTogether bounds the size of the documents that are opened together.
	mostTogether = 1 << 18
	// farBehind is how many times its own size may lie between a document and the one before. Joins read that too.
	farBehind = 8
)

// Open starts on the document that holds context, if that is stored and is larger
// than a record.
func (p *Path) Open(context walk.Node) bool {
	w := p.planner.Walker
	var root record.Node
	if w.Reader().Tree().Indexed() {
		root = w.Root(context).Stored()
	}
	if !root.Exists() || root.Kind() != record.Document || w.Reader().InOneRecord(root) || !p.plan(w.Reader().Tree()) {
		p.history.hasDeclined = true
		return false
	}
	p.dropContexts()
	p.contexts, p.isWaiting = append(p.contexts, root.Span()), true
	return true
}

// IsWorthOpeningWhole reports whether a column has enough documents for OpenColumn, and no fragment, which is an
// error that the caller must come to.
func IsWorthOpeningWhole(tree *xmltree.Tree) bool {
	return tree.Documents() >= fewestTogether && !tree.Indexes.HasFragments()
}

// TakesColumn reports whether OpenColumn may follow, in a column that is worth it.
func (p *Path) TakesColumn(tree *xmltree.Tree) bool { return p.plan(tree) && p.isSeparable }

// OpenColumn starts on all of a column's documents as one context, for a caller that need not tell them apart.
func (p *Path) OpenColumn() {
	p.dropContexts()
	p.contexts, p.isWaiting = append(p.contexts, record.Everything), true
}

// OpenBatch starts on as many of a batch's leading contexts as lie close together, and in
// order, in one column. It returns their number, or 0 if the first is better opened alone or walked.
func (p *Path) OpenBatch(batch Batch) int {
	tree, _ := batch.At(0)
	switch {
	case tree == nil || !tree.Indexed():
		return 0
	case p.knows(tree) && p.located.hasNodes():
		return p.openLocated(batch)
	case batch.Len() < fewestTogether || tree.Indexes.HasFragments() || !p.plan(tree):
		// A fragment is an error that the caller must come to.
		return 0
	}
	p.dropContexts()
	p.takeNeighbours(batch)
	if len(p.contexts) < fewestTogether {
		return 0
	}
	p.isWaiting = true
	return len(p.contexts)
}

func (p *Path) dropContexts() {
	p.stopWorkers()
	p.contexts, p.isWaiting, p.claim = p.contexts[:0], false, nil
}

func (p *Path) takeNeighbours(batch Batch) {
	reader := p.runner(0).reader
	var first, last span
	for i := range batch.Len() {
		tree, code := batch.At(i)
		if tree != p.tree || code <= last.End {
			break
		}
		document, _ := reader.DocumentAt(code)
		if i == 0 {
			first, last = document.Span, document.Span
		}
		size := document.Size()
		if document.Start != code || size >= largeDocument || code > last.Widened(farBehind*size).End || code > first.Widened(mostTogether).End {
			break
		}
		last = document.Span
		p.contexts = append(p.contexts, last)
	}
	p.planner.Walker.Fail(reader.Err())
}

// openLocated is OpenBatch for a path whose pattern has been run over the whole column.
func (p *Path) openLocated(batch Batch) int {
	p.dropContexts()
	r := p.runner(0)
	r.located = r.located[:0]
	var previous record.Code
	for i := range batch.Len() {
		tree, code := batch.At(i)
		if tree != p.tree || code <= previous {
			break
		}
		if p.seekLocated(code) {
			from, to := p.located.positions(p.locatedAt)
			r.located = append(r.located, p.located.nodes[from:to]...)
		}
		// None of those nodes lies between the contexts, so their ends do not matter.
		p.contexts, previous = append(p.contexts, span{Start: code, End: record.Everything.End}), code
	}
	p.beginFound(r.located)
	return len(p.contexts)
}

// beginContexts plans the work on the contexts, when their nodes are first asked for.
func (p *Path) beginContexts() {
	if p.isWaiting {
		p.isWaiting = false
		p.begin(span{Start: p.contexts[0].Start, End: p.contexts[len(p.contexts)-1].End}, p.goesOnlyDown())
	}
}

// contextAt returns the position of the last context that starts at or before a code, which is not before the first.
// It is fastest when that is near, or just after it.
func contextAt(contexts []span, code record.Code, near int) int {
	low, step := near, 1
	for ; low+step < len(contexts) && contexts[low+step].Start <= code; step *= 2 {
		low += step
	}
	for step /= 2; step > 0; step /= 2 {
		if low+step < len(contexts) && contexts[low+step].Start <= code {
			low += step
		}
	}
	return low
}
