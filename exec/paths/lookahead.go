package paths

import (
	"math"

	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// lookahead has the pattern's matches in many small documents, for a caller that asks for
// one at a time. It is a whole column's Selection, or else moves ahead of documents
// that are asked for in order.
type lookahead struct {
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
	streakForLookahead            = 8
	closeBehind                   = 8
	leastLookahead, mostLookahead = 1 << 12, 1 << 16
)

func (ahead *lookahead) isWholeColumn() bool { return ahead.codes == record.Everything }

// Ahead reports whether the pattern has nodes in a document, from a run over many
// documents. ok is false unless the documents asked for so far make that worth it.
func (p *Path) Ahead(tree *xmltree.Tree, document record.Code) (found, ok bool) {
	ahead := &p.lookahead
	if tree != p.tree || !ahead.isFilled || document < ahead.codes.Start || document > ahead.codes.End {
		if tree.Documents() <= streakForLookahead || tree.Indexes.HasFragments() || !p.plan(tree) || !p.advanceLookahead(document) {
			return false, false
		}
	}
	before := ahead.at
	ahead.at = ahead.seek(document, before)
	if ahead.at < before || ahead.at > before+closeBehind {
		ahead.run = 0
	}
	if ahead.at == len(ahead.documents) || ahead.documents[ahead.at].Start != document {
		return false, true
	}
	ahead.from, ahead.to = ahead.positions(ahead.at)
	if ahead.at > before || ahead.at == 0 {
		ahead.run += ahead.to - ahead.from
	}
	return true, true
}

func (p *Path) advanceLookahead(code record.Code) bool {
	ahead, reader := &p.lookahead, p.runner(0).reader
	document, found := reader.DocumentAt(code)
	if !found || document.Start != code {
		p.planner.Walker.Fail(reader.Err())
		return false
	}
	if code > ahead.codes.End && code <= ahead.codes.Widened(closeBehind*document.Size()).End && document.Size() < mostLookahead/4 {
		ahead.streak++
	} else {
		ahead.streak, ahead.size = 0, 0
	}
	ahead.codes, ahead.isFilled = document.Span, false
	if ahead.streak < streakForLookahead {
		return false
	}
	ahead.size = min(max(2*ahead.size, leastLookahead), mostLookahead)
	if last, _ := reader.DocumentAt(document.Widened(ahead.size).End); last.Size() > ahead.size && last.Start > code {
		ahead.codes.End = last.Start - 1
	} else {
		ahead.codes.End = max(last.End, document.End)
	}
	p.begin(ahead.codes, p.goesOnlyDown())
	p.findMatches(&ahead.matches, math.MaxInt)
	ahead.at, ahead.readFrom, ahead.readTo, ahead.isFilled = 0, 0, 0, p.planner.Walker.Err() == nil
	return ahead.isFilled
}

// Finish returns the path's nodes in the document that Ahead has just found some in.
// They last until the next call.
func (p *Path) Finish() (found []walk.Node) {
	ahead, r := &p.lookahead, p.runner(0)
	// The next documents' nodes are read along with these, as that costs less for each.
	if ahead.from < ahead.readFrom || ahead.to > ahead.readTo {
		end := min(max(ahead.to, ahead.from+min(ahead.run, nodesAtATime)), len(ahead.nodes))
		r.ahead = r.reader.Nodes(r.ahead[:0], ahead.nodes[ahead.from:end])
		ahead.readFrom, ahead.readTo = ahead.from, ahead.from+len(r.ahead)
	}
	r.nodes = r.nodes[:0]
	if len(r.ahead) > 0 {
		r.take(r.ahead[ahead.from-ahead.readFrom : ahead.to-ahead.readFrom])
		found = r.taken()
	}
	p.planner.Walker.Fail(r.Failure())
	return found
}
