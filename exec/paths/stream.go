package paths

import (
	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Stream is Gather for small documents that are asked for in order: the path's workers
// run ahead over the column, and the caller picks each document's nodes from their batches.
type Stream[T any] struct {
	path *Path
	use  func(Worker, []walk.Node) T
	// codes is what the plan covers from the current document on.
	codes    span
	document record.Code
	part     *streamPart[T]
	// next is the position of the first of the part's documents that has not been passed.
	next int
}

type streamPart[T any] struct {
	matches
	result T
}

// IsStreamable reports whether Ahead has long been asked for documents in order, and
// workers could take over at this one.
func (p *Path) IsStreamable(tree *xmltree.Tree, document record.Code) bool {
	ahead := &p.lookahead
	isLong := ahead.size >= mostLookahead || ahead.isWholeColumn() && ahead.run >= nodesPerRange
	return isLong && tree == p.tree && ahead.codes.Start <= document && document <= ahead.codes.End && p.isSeparable && p.planner.Workers() > 0
}

// NewStream starts at a document that IsStreamable.
func NewStream[T any](p *Path, document record.Code, use func(Worker, []walk.Node) T) *Stream[T] {
	s := &Stream[T]{path: p, use: use, codes: span{Start: document, End: record.Everything.End}, part: &streamPart[T]{}}
	if ahead := &p.lookahead; ahead.isWholeColumn() {
		ahead.run = 0
		p.beginFound(ahead.nodes[record.SearchRegions(ahead.nodes, document):])
		return s
	}
	const streamSize = 1 << 24
	last, _ := p.runner(0).reader.DocumentAt(span{Start: document, End: document}.Widened(streamSize).End)
	s.codes.End, p.lookahead = last.End, lookahead{}
	const mayCut = true
	p.begin(s.codes, mayCut)
	return s
}

// Seek moves to a document. It reports false, for good, if that does not lie a little way ahead.
func (s *Stream[T]) Seek(tree *xmltree.Tree, document record.Code) bool {
	const mostSkipped = 4
	p := s.path
	far := p.done + mostSkipped
	if tree != p.tree || document < s.codes.Start || document > s.codes.End || far < len(p.ranges) && document > p.ranges[far].End {
		p.stopWorkers()
		return false
	}
	s.document, s.codes.Start = document, document+1
	return true
}

// Next returns a batch, and the positions in it of more of the document's nodes. At the
// document's end, or after a failure, there are none.
func (s *Stream[T]) Next() (result T, from, to int) {
	for s.part != nil {
		documents := s.part.documents
		for s.next < len(documents) && documents[s.next].Start < s.document {
			s.next++
		}
		if s.next == len(documents) {
			s.part, _ = s.path.nextRange(s.run).(*streamPart[T])
			s.next = 0
			continue
		}
		if documents[s.next].Start > s.document {
			break
		}
		from, to = s.part.positions(s.next)
		s.next++
		return s.part.result, from, to
	}
	return result, 0, 0
}

func (s *Stream[T]) run(r *runner, within span, slot int) outcome {
	nodes := r.finish(r.targets(within))
	if len(nodes) == 0 {
		return outcome{}
	}
	part := &streamPart[T]{result: s.use(Worker{r.number, r.walker(), slot}, nodes)}
	for _, n := range nodes {
		part.note(r.reader, n.Stored().Start())
	}
	return outcome{result: part, nodes: len(nodes)}
}
