package paths

import (
	"xpg/exec/paths/driam"
	"xpg/exec/paths/walk"
	"xpg/internal/spare"
	"xpg/nativestore/record"
)

var (
	spareBuffers    spare.Pool[buffers]
	spareParts      spare.Pool[[]matches]
	spareSelections spare.Pool[Selection]
)

// buffers is the memory that a runner works in.
type buffers struct {
	nodes   []walk.Node
	stored  []record.Node
	found   []region
	matched []bool
	hits    []record.Code
	// ahead belongs to the path's lookahead.
	ahead []record.Node

	idleJoins   []*driam.Join
	idleBuffers [][]region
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
