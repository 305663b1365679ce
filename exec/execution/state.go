package execution

import (
	"context"
	"slices"

	"xpg/exec/spill"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/memory"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Context is what any operator or expression may need from its session.
type Context struct {
	// Ctx cancels the run; the error is its cause. It may be replaced between rows.
	Ctx    context.Context
	Params []types.Value
	// KeyLists has the value of each plan.KeyList.
	KeyLists []types.Value
	Env      *types.Env
	// WorkMem is how many bytes an operator may hold before it spills to Spill.
	WorkMem int64
	Spill   *spill.File
	// Services is handed to the functions that need something of the session.
	Services *builtin.Services
}

// State is what the operators and expressions of one run share.
type State struct {
	*Context
	// Memory is what the run holds, within its session's account.
	Memory memory.Account

	batchSize

	vectors  map[*plan.Column]*vector.Vector
	free     []vector.Vector
	cleanups []func()
	buffers  []*spill.Buffer
	err      error
	ticks    uint32
}

// Begin makes a State ready for use. It must not be copied afterwards, and must be released.
func (s *State) Begin(ctx *Context) {
	s.Context, s.vectors, s.rows = ctx, map[*plan.Column]*vector.Vector{}, vector.MaxRows
	s.Memory.Open(ctx.Env.Account())
}

// Vector returns where a column's values are.
func (s *State) Vector(column *plan.Column) *vector.Vector {
	values := s.vectors[column]
	if values == nil {
		if len(s.free) == 0 {
			s.free = make([]vector.Vector, 8+len(s.vectors))
		}
		values, s.free = &s.free[0], s.free[1:]
		*values, s.vectors[column] = vector.Null, values
	}
	return values
}

// Vectors returns the vector of each column.
func (s *State) Vectors(columns []*plan.Column) []*vector.Vector {
	vectors := make([]*vector.Vector, len(columns))
	for i, column := range columns {
		vectors[i] = s.Vector(column)
	}
	return vectors
}

// Fail records that something could not be built. What is built from then on must not be run.
func (s *State) Fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// Err returns the first error given to Fail.
func (s *State) Err() error { return s.err }

// ShouldGiveUp reports whether building should stop, as it has failed or been cancelled.
func (s *State) ShouldGiveUp() bool {
	s.Fail(s.Interrupted())
	return s.err != nil
}

// OnClose registers work for Release, which does it in reverse order.
func (s *State) OnClose(cleanup func()) { s.cleanups = append(s.cleanups, cleanup) }

// NewSpillBuffer returns disk space that lasts as long as the run.
func (s *State) NewSpillBuffer() *spill.Buffer {
	buffer := s.Spill.NewBuffer()
	s.buffers = append(s.buffers, &buffer)
	return &buffer
}

// Release frees the run's cursors, memory and spilled rows. It may be called twice.
func (s *State) Release() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
	for _, spilled := range s.buffers {
		spilled.Reset()
	}
	s.cleanups, s.buffers = nil, nil
	s.Memory.Close()
	s.Env.Settle()
}

// Tick is called for each row in any loop that may be long, and reports a cancellation.
func (s *State) Tick() error {
	const interval = 32
	s.ticks++
	if s.ticks%interval != 0 {
		return nil
	}
	return s.Interrupted()
}

// Interrupted returns the cause of the run's cancellation, or nil.
func (s *State) Interrupted() error {
	if ctx := s.Ctx; ctx != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return nil
}
