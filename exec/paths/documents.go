package paths

import (
	"slices"

	"xpg/exec/paths/walk"
	"xpg/nativestore"
	"xpg/sqlxml/rewrite/twig"
)

// matches is a pattern's nodes in some documents.
type matches struct {
	documents []matchingDocument
	nodes     []region
}

type matchingDocument struct {
	start nativestore.Code
	owner uint64
	// first is the position of its first node.
	first int
}

// matchAll runs the pattern once over whole documents. It keeps their nodes only if asked.
func (p *Path) matchAll(keepNodes bool) (all matches) {
	parts := runAllRanges(p, func(r *runner, within span) (part matches, size int) {
		var document nativestore.DocumentInfo
		nodes := r.targets(within)
		for i, node := range nodes {
			if node.Start > document.End {
				document, _ = r.reader.DocumentAt(node.Start)
				part.documents = append(part.documents, matchingDocument{document.Start, document.Owner, i})
			}
		}
		if keepNodes {
			part.nodes = slices.Clone(nodes)
		}
		return part, len(nodes)
	})
	for _, part := range parts {
		for _, document := range part.documents {
			if last := len(all.documents) - 1; last < 0 || all.documents[last].start != document.start {
				document.first += len(all.nodes)
				all.documents = append(all.documents, document)
			}
		}
		all.nodes = append(all.nodes, part.nodes...)
	}
	return all
}

func (p *Path) goesOnlyDown() bool { return p.pattern.Descents() == len(p.pattern.Steps) }

// Owners returns, in order, the owners of all the documents of a column in which
// the path may find something. ok is false where trying each document costs less.
func (p *Path) Owners(tree *nativestore.Tree) (owners []uint64, ok bool) {
	if !p.FindsOwners(tree) {
		return nil, false
	}
	for _, document := range p.matchAll(false).documents {
		owners = append(owners, document.owner)
	}
	slices.Sort(owners)
	return slices.Compact(owners), true
}

// FindsOwners reports whether Owners would name the owners.
func (p *Path) FindsOwners(tree *nativestore.Tree) bool {
	// A fragment is an error that the caller must come to.
	if tree.Documents() < 2 || tree.HasFragments() || !p.plan(tree) {
		return false
	}
	p.begin(nativestore.Everything, p.goesOnlyDown())
	return p.pattern.IsEmpty || p.seeds != nil || p.isScoped() || p.narrowsRows()
}

// narrowsRows reports whether, without an index, it pays to find the documents first.
// The caller goes on to run the path on them, so they must be small and the minority.
func (p *Path) narrowsRows() bool {
	const smallRecords = 4
	documents := int64(p.tree.Documents())
	return int64(p.tree.Records()) <= smallRecords*documents && slices.ContainsFunc(p.pattern.Steps, func(step *twig.Step) bool {
		return p.pattern.Graph().Count(step.States)*rareShare <= documents
	})
}

// rareShare is how many documents there must be for each match. With fewer, a scan
// of the rows with a window over their documents does as well.
const rareShare = 4

// window runs the pattern ahead over small documents that are asked for in order,
// once for many of them.
type window struct {
	// codes is what matches covers, or else the last document that was asked for.
	codes    span
	isFilled bool
	matches
	next int
	// streak counts the documents that came close behind the one before.
	streak int
	size   int64
}

const (
	streakForWindow         = 8
	leastWindow, mostWindow = 1 << 12, 1 << 16
)

// Ahead returns the pattern's nodes in a document from a run over many documents,
// if the documents asked for so far make that worth it. Pass them to Finish.
func (p *Path) Ahead(tree *nativestore.Tree, document nativestore.Code) (nodes []nativestore.Region, ok bool) {
	w := &p.window
	if tree != p.tree || !w.isFilled || document < w.codes.Start || document > w.codes.End {
		if tree.Documents() <= streakForWindow || tree.HasFragments() || !p.plan(tree) || !p.advanceWindow(document) {
			return nil, false
		}
	}
	if w.next > 0 && w.documents[w.next-1].start >= document {
		w.next = 0
	}
	for w.next < len(w.documents) && w.documents[w.next].start < document {
		w.next++
	}
	if w.next == len(w.documents) || w.documents[w.next].start != document {
		return nil, true
	}
	end := len(w.nodes)
	if w.next+1 < len(w.documents) {
		end = w.documents[w.next+1].first
	}
	return w.nodes[w.documents[w.next].first:end], true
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
	w.matches, w.next = p.matchAll(true), 0
	w.isFilled = p.planner.Walker.Err() == nil
	return w.isFilled
}

// IsWhole reports whether the nodes that Ahead gave are the path's own.
func (p *Path) IsWhole() bool { return len(p.pattern.Rest) == 0 }

// Finish turns what Ahead gave into the path's nodes, which last until the next call.
func (p *Path) Finish(nodes []nativestore.Region) []walk.Node {
	if len(nodes) == 0 {
		return nil
	}
	r := p.runner(0)
	found := r.finish(nodes)
	p.planner.Walker.Fail(r.failure())
	return found
}
