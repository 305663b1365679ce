package paths

import (
	"xpg/exec/paths/walk"
	"xpg/nativestore"
)

// window runs the pattern ahead over small documents that are asked for in order,
// once for many of them.
type window struct {
	// codes is what matches covers, or else the last document that was asked for.
	codes    span
	isFilled bool
	matches
	next int
	// from and to are the positions of the current document's nodes.
	from, to int
	// read has the nodes from the position readFrom on, whose records have been read.
	read     []nativestore.Node
	readFrom int
	// streak counts the documents that came close behind the one before.
	streak int
	size   int64
}

const (
	streakForWindow         = 8
	leastWindow, mostWindow = 1 << 12, 1 << 16
)

// Ahead reports whether the pattern has nodes in a document, from a run over many
// documents. ok is false unless the documents asked for so far make that worth it.
func (p *Path) Ahead(tree *nativestore.Tree, document nativestore.Code) (found, ok bool) {
	w := &p.window
	if tree != p.tree || !w.isFilled || document < w.codes.Start || document > w.codes.End {
		if tree.Documents() <= streakForWindow || tree.HasFragments() || !p.plan(tree) || !p.advanceWindow(document) {
			return false, false
		}
	}
	if w.next > 0 && w.documents[w.next-1].start >= document {
		w.next = 0
	}
	for w.next < len(w.documents) && w.documents[w.next].start < document {
		w.next++
	}
	if w.next == len(w.documents) || w.documents[w.next].start != document {
		w.from = w.to
		return false, true
	}
	if w.from, w.to = w.documents[w.next].first, len(w.nodes); w.next+1 < len(w.documents) {
		w.to = w.documents[w.next+1].first
	}
	return true, true
}

func (p *Path) advanceWindow(code nativestore.Code) bool {
	w, reader := &p.window, p.runner(0).reader
	document, found := reader.DocumentAt(code)
	if !found || document.Start != code {
		p.planner.Walker.Fail(reader.Err())
		return false
	}
	const closeBehind = 8
	if code > w.codes.End && code <= w.codes.Widened(closeBehind*document.Size()).End && document.Size() < mostWindow/4 {
		w.streak++
	} else {
		w.streak, w.size = 0, 0
	}
	if w.codes, w.isFilled = document.Span, false; w.streak < streakForWindow {
		return false
	}
	w.size = min(max(2*w.size, leastWindow), mostWindow)
	if last, _ := reader.DocumentAt(document.Widened(w.size).End); last.Size() > w.size && last.Start > code {
		w.codes.End = last.Start - 1
	} else {
		w.codes.End = max(last.End, document.End)
	}
	p.begin(w.codes, p.goesOnlyDown())
	w.matches, w.next, w.read = matches{w.documents[:0], w.nodes[:0]}, 0, w.read[:0]
	p.eachMatch(true, w.add)
	w.isFilled = p.planner.Walker.Err() == nil
	return w.isFilled
}

// IsWhole reports whether the pattern's nodes are the path's own.
func (p *Path) IsWhole() bool { return len(p.pattern.Rest) == 0 }

// Finish returns the path's nodes in the document of the last Ahead. They last until the next call.
func (p *Path) Finish() (found []walk.Node) {
	w, r := &p.window, p.runner(0)
	if w.from == w.to {
		return nil
	}
	// The next documents' nodes are read along with these, as that costs less for each.
	if w.from < w.readFrom || w.to > w.readFrom+len(w.read) {
		w.read, w.readFrom = r.reader.Nodes(w.read[:0], w.nodes[w.from:min(max(w.to, w.from+nodesAtATime), len(w.nodes))]), w.from
	}
	if r.nodes = r.nodes[:0]; len(w.read) > 0 {
		r.take(w.read[w.from-w.readFrom : w.to-w.readFrom])
		found = r.taken()
	}
	p.planner.Walker.Fail(r.failure())
	return found
}
