package paths

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// SoloTime is how long a plan runs on one goroutine. Waking others costs about a
// quarter of that, so a small query never pays it.
const SoloTime = 200 * time.Microsecond

// Crew lets the workers of a statement's paths run ahead while the caller uses what
// they have found. They never wait: a worker that is far enough ahead ends.
type Crew struct {
	stopped atomic.Bool
	running sync.WaitGroup
}

// Stop ends the workers for good. It must be called before their snapshot is released.
func (c *Crew) Stop() {
	c.stopped.Store(true)
	c.running.Wait()
}

// schedule is how far a path's ranges have been run.
type schedule struct {
	done     int
	spent    time.Duration
	claim    func() bool
	pipeline *pipeline
}

// Share makes a path that has just been opened, and has no workers, ask before each range whether to run it.
func (p *Path) Share(claim func() bool) { p.claim = claim }

// rangeFunc does the work of one range. No other range has the same slot until the
// caller has had the result and asked for another.
type rangeFunc func(r *runner, within span, slot int) outcome

type outcome struct {
	result any
	nodes  int
	err    error
}

// Slots is the number of results that a plan may have in hand.
func (p *Planner) Slots() int {
	const rangesAhead = 8
	return rangesAhead * (p.Workers() + 1)
}

// nextRange returns the result of the next range that has any nodes. It returns nil
// at the end, or after a failure.
func (p *Path) nextRange(run rangeFunc) any {
	w := p.planner.Walker
	for p.done < len(p.ranges) && w.Err() == nil {
		if p.claim != nil && !p.claim() {
			p.done++
			continue
		}
		if p.pipeline == nil && p.planner.Workers() > 0 && p.spent > SoloTime && p.done+1 < len(p.ranges) {
			p.pipeline = newPipeline(p)
		}
		var out outcome
		if p.pipeline != nil {
			out = p.pipeline.get(p.done, run)
		} else {
			began := time.Now()
			out = p.runner(0).runRange(run, p.ranges[p.done], 0)
			p.spent += time.Since(began)
		}
		p.done++
		p.counters.Ranges++
		if w.Fail(out.err); out.nodes > 0 && out.err == nil {
			return out.result
		}
	}
	p.stopWorkers()
	return nil
}

func (r *runner) runRange(run rangeFunc, within span, slot int) outcome {
	out := run(r, within, slot)
	out.err = r.failure()
	return out
}

func runAllRanges[T any](p *Path, run func(*runner, span) (result T, nodes int)) (all []T) {
	boxed := func(r *runner, within span, _ int) outcome {
		result, nodes := run(r, within)
		return outcome{result: result, nodes: nodes}
	}
	for result := p.nextRange(boxed); result != nil; result = p.nextRange(boxed) {
		all = append(all, result.(T))
	}
	return all
}

// stopWorkers leaves the path to the caller's goroutine. What has not been had is lost.
func (p *Path) stopWorkers() {
	if p.pipeline == nil {
		return
	}
	p.halted.Store(true)
	p.pipeline.running.Wait()
	p.halted.Store(false)
	p.pipeline, p.done = nil, len(p.ranges)
	// A worker that was stopped in mid-range is of no further use.
	for _, r := range p.runners[1:] {
		if r.failure() != nil {
			p.collectCounters()
			p.runners = p.runners[:1]
			return
		}
	}
}

var errHalted = errors.New("the path's caller has gone")

// haltedWorker stands for the caller's interruption in a worker, which must not ask the session.
func (p *Path) haltedWorker() error {
	if p.halted.Load() || p.planner.options.Crew.stopped.Load() {
		return errHalted
	}
	return nil
}

// pipeline hands out ranges in order to the caller and its workers, and keeps their outcomes in a ring.
type pipeline struct {
	path     *Path
	running  sync.WaitGroup
	progress chan struct{}

	mu sync.Mutex
	// The ranges from taken up to limit are free to take.
	taken, limit int
	slots        []*outcome
	idle         []*runner
}

func newPipeline(p *Path) *pipeline {
	l := &pipeline{path: p, progress: make(chan struct{}, 1), taken: p.done, slots: make([]*outcome, p.planner.Slots())}
	for number := range min(p.planner.options.Workers, len(p.ranges)-p.done-1) {
		l.idle = append(l.idle, p.runner(number+1))
	}
	return l
}

// get returns the outcome of a range, and runs later ones while it waits.
func (l *pipeline) get(number int, run rangeFunc) outcome {
	own, slot := l.path.runner(0), &l.slots[number%len(l.slots)]
	l.mu.Lock()
	defer l.mu.Unlock()
	// Waking a worker for every range would cost more than the wait for several.
	if l.limit = min(number+len(l.slots), len(l.path.ranges)); l.limit-l.taken >= len(l.slots)/2 || l.taken <= number+1 {
		l.startWorkers(run)
	}
	for *slot == nil && own.going() {
		if l.runNext(own, run) {
			continue
		}
		l.pause()
	}
	out := *slot
	if *slot = nil; out == nil {
		return outcome{err: own.failure()}
	}
	return *out
}

// pause lets go of the lock until a worker has progressed, or it is time to poll for an interruption.
func (l *pipeline) pause() {
	const pollInterval = 5 * time.Millisecond
	l.mu.Unlock()
	defer l.mu.Lock()
	select {
	case <-l.progress:
	case <-time.After(pollInterval):
	}
}

func (l *pipeline) startWorkers(run rangeFunc) {
	crew := l.path.planner.options.Crew
	for ; len(l.idle) > 0 && l.taken < l.limit; l.idle = l.idle[1:] {
		r := l.idle[0]
		crew.running.Add(1)
		l.running.Go(func() {
			defer crew.running.Done()
			l.mu.Lock()
			defer l.mu.Unlock()
			for r.going() && r.failure() == nil && l.runNext(r, run) {
				select {
				case l.progress <- struct{}{}:
				default:
				}
			}
			l.idle = append(l.idle, r)
		})
	}
}

// runNext runs the next free range, if there is one. It lets go of the lock meanwhile.
func (l *pipeline) runNext(r *runner, run rangeFunc) (ran bool) {
	if l.taken == l.limit {
		return false
	}
	number, out := l.taken, new(outcome)
	l.taken++
	l.mu.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			r.fail(fmt.Errorf("a path's plan panicked: %v\n%s", cause, debug.Stack()))
			out.err = r.err
		}
		l.mu.Lock()
		l.slots[number%len(l.slots)], ran = out, true
	}()
	*out = r.runRange(run, l.path.ranges[number], number%len(l.slots))
	return true
}
