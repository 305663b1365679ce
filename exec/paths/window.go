package paths

import (
	"math"

	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// window has the pattern's matches in many small documents, for a caller that asks for
// one at a time. It is a whole column's Selection, or else moves ahead of documents
// that are asked for in order.
type window struct {
	matches
	// codes is what matches covers, or else the last document that was asked for.
	codes    span
	isFilled bool
	size     int64
	// streak counts the documents that came close behind the one before, and run their nodes.
	streak, run int

	// at is the position of the current document, and from and to are those of its nodes.
	at, from, to int
	// The records of the nodes from readFrom up to readTo have been read.
	readFrom, readTo int
}

const (
	streakForWindow         = 8
	closeBehind             = 8
	leastWindow, mostWindow = 1 << 12, 1 << 16
)

func (w *window) isWholeColumn() bool { return w.codes == record.Everything }

// Ahead reports whether the pattern has nodes in a document, from a run over many
// documents. ok is false unless the documents asked for so far make that worth it.
func (p *Path) Ahead(tree *xmltree.Tree, document record.Code) (found, ok bool) {
	w := &p.window
	if tree != p.tree || !w.isFilled || document < w.codes.Start || document > w.codes.End {
		if tree.Documents() <= streakForWindow || tree.Indexes.HasFragments() || !p.plan(tree) || !p.advanceWindow(document) {
			return false, false
		}
	}
	before := w.at
	if w.at = w.seek(document, before); w.at < before || w.at > before+closeBehind {
		w.run = 0
	}
	if w.at == len(w.documents) || w.documents[w.at].Start != document {
		return false, true
	}
	w.from, w.to = w.positions(w.at)
	if w.at > before || w.at == 0 {
		w.run += w.to - w.from
	}
	return true, true
}

func (p *Path) advanceWindow(code record.Code) bool {
	w, reader := &p.window, p.runner(0).reader
	document, found := reader.DocumentAt(code)
	if !found || document.Start != code {
		p.planner.Walker.Fail(reader.Err())
		return false
	}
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
	p.findMatches(&w.matches, math.MaxInt)
	w.at, w.readFrom, w.readTo, w.isFilled = 0, 0, 0, p.planner.Walker.Err() == nil
	return w.isFilled
}

// IsWhole reports whether the pattern's nodes are the path's own.
func (p *Path) IsWhole() bool { return len(p.pattern.Rest) == 0 }

// Finish returns the path's nodes in the document that Ahead has just found some in.
// They last until the next call.
func (p *Path) Finish() (found []walk.Node) {
	w, r := &p.window, p.runner(0)
	// The next documents' nodes are read along with these, as that costs less for each.
	if w.from < w.readFrom || w.to > w.readTo {
		end := min(max(w.to, w.from+min(w.run, nodesAtATime)), len(w.nodes))
		r.ahead = r.reader.Nodes(r.ahead[:0], w.nodes[w.from:end])
		w.readFrom, w.readTo = w.from, w.from+len(r.ahead)
	}
	if r.nodes = r.nodes[:0]; len(r.ahead) > 0 {
		r.take(r.ahead[w.from-w.readFrom : w.to-w.readFrom])
		found = r.taken()
	}
	p.planner.Walker.Fail(r.Failure())
	return found
}
