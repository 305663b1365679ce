package parallel

import (
	"sync"
	"time"
)

// Worker is the state that one goroutine does units with.
type Worker interface {
	// Going polls for an interruption, and reports whether to go on.
	Going() bool
	// Fail records an error.
	Fail(error)
	// Failure returns the first error that the worker has met.
	Failure() error
}

// Work does one unit, and leaves any error with the worker. No other unit has the same
// slot until the caller has had this result and asked for another.
type Work[W Worker, T any] func(worker W, unit, slot int) T

// Slots is the number of results that a Pipeline with some helpers may have in hand.
func Slots(helpers int) int {
	const unitsAhead = 8
	return unitsAhead * (helpers + 1)
}

// Pipeline hands out units in order to the caller and its helpers, and keeps their
// results in a ring. A helper that is far enough ahead ends, and is started again later.
type Pipeline[W Worker, T any] struct {
	crew     *Crew
	own      W
	end      int
	progress chan struct{}

	mu sync.Mutex
	// The units from taken up to limit are free to take.
	taken, limit int
	slots        []*outcome[T]
	idle         []W
}

type outcome[T any] struct {
	result T
	err    error
}

// NewPipeline is for the units from first up to end. own is the caller's worker, and
// the helpers run in crew. At most slots results are in hand at once.
func NewPipeline[W Worker, T any](crew *Crew, own W, helpers []W, first, end, slots int) *Pipeline[W, T] {
	return &Pipeline[W, T]{
		crew: crew, own: own, idle: helpers, taken: first, end: end,
		slots: make([]*outcome[T], slots), progress: make(chan struct{}, 1),
	}
}

// Get returns the result of a unit, and does later ones while it waits. Units must be
// asked for in order, and work may be called for later ones after Get has returned.
func (p *Pipeline[W, T]) Get(unit int, work Work[W, T]) (result T, err error) {
	slot := &p.slots[unit%len(p.slots)]
	p.mu.Lock()
	defer p.mu.Unlock()
	p.limit = min(unit+len(p.slots), p.end)
	// Waking a helper for every unit would cost more than the wait for several.
	if p.limit-p.taken >= len(p.slots)/2 || p.taken <= unit+1 {
		p.startHelpers(work)
	}
	for *slot == nil && p.own.Going() {
		if !p.doNext(p.own, work) {
			p.pause()
		}
	}
	out := *slot
	if out == nil {
		return result, p.own.Failure()
	}
	*slot = nil
	return out.result, out.err
}

// pause lets go of the lock until a helper has progressed, or it is time to poll for an interruption.
func (p *Pipeline[W, T]) pause() {
	const pollInterval = 5 * time.Millisecond
	p.mu.Unlock()
	defer p.mu.Lock()
	select {
	case <-p.progress:
	case <-time.After(pollInterval):
	}
}

func (p *Pipeline[W, T]) startHelpers(work Work[W, T]) {
	for ; len(p.idle) > 0 && p.taken < p.limit; p.idle = p.idle[1:] {
		helper := p.idle[0]
		p.crew.Go(func() {
			p.mu.Lock()
			defer p.mu.Unlock()
			for helper.Going() && helper.Failure() == nil && p.doNext(helper, work) {
				select {
				case p.progress <- struct{}{}:
				default:
				}
			}
			p.idle = append(p.idle, helper)
		})
	}
}

// doNext does the next free unit, and reports whether there was one. It lets go of the lock meanwhile.
func (p *Pipeline[W, T]) doNext(worker W, work Work[W, T]) bool {
	if p.taken == p.limit {
		return false
	}
	unit, slot, out := p.taken, p.taken%len(p.slots), new(outcome[T])
	p.taken++
	p.mu.Unlock()
	if err := CatchPanic(func() { out.result = work(worker, unit, slot) }); err != nil {
		worker.Fail(err)
	}
	out.err = worker.Failure()
	p.mu.Lock()
	p.slots[slot] = out
	return true
}
