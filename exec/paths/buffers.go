package paths

import (
	"xpg/exec/paths/driam"
	"xpg/exec/paths/follow"
	"xpg/exec/paths/walk"
	"xpg/internal/spare"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

var (
	spareBuffers spare.Pool[buffers]
	spareParts   spare.Pool[[]matches]
	spareLocated spare.Pool[Located]
)

// buffers is the memory that a runner works in.
type buffers struct {
	nodes   []walk.Node
	stored  []record.Node
	found   []region
	matched []bool
	// owners has the context of each node, and finished the nodes of several documents.
	owners   []int32
	finished []walk.Node
	// located has the adopted matches in the open contexts.
	located []region

	followed followed
	hits     []follow.Hit

	sources  map[sourceKey]*source
	tests    map[*twig.Condition]*follow.Test
	compiled map[xpath.Expr]*walk.Expr

	idleJoins   []*driam.Join
	idleBuffers [][]region
}

// forget drops what was made for a pattern.
func (b *buffers) forget() {
	if b.sources == nil {
		b.sources, b.tests, b.compiled = map[sourceKey]*source{}, map[*twig.Condition]*follow.Test{}, map[xpath.Expr]*walk.Expr{}
	}
	clear(b.sources)
	clear(b.tests)
	clear(b.compiled)
}

func (r *runner) borrowJoin() (join *driam.Join) {
	if last := len(r.idleJoins) - 1; last >= 0 {
		join, r.idleJoins = r.idleJoins[last], r.idleJoins[:last]
	} else {
		join = new(driam.Join)
	}
	join.Budget, join.Spill = r.options.WorkMem, r.options.Spill
	return join
}

func (r *runner) returnJoin(join *driam.Join) {
	r.counters.Spills += int64(join.Spills())
	join.Reset()
	r.idleJoins = append(r.idleJoins, join)
}

func (r *runner) borrowBuffer() (buffer []region) {
	if last := len(r.idleBuffers) - 1; last >= 0 {
		buffer, r.idleBuffers = r.idleBuffers[last][:0], r.idleBuffers[:last]
	}
	return buffer
}

func (r *runner) returnBuffer(buffer *[]region) { r.idleBuffers = append(r.idleBuffers, *buffer) }
