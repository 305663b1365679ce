package paths

import (
	"time"

	"xpg/exec/parallel"
)

// schedule is how far a path's ranges have been run.
type schedule struct {
	done       int
	claim      func() bool
	isBackward bool
	spent      time.Duration
	pipeline   *parallel.Pipeline[*runner, outcome]
}

// RunOnly makes a path that has just been opened, and has no workers, ask before each range whether to run it.
func (p *Path) RunOnly(claim func() bool) { p.claim = claim }

// RunBackward makes a path give its ranges from the last to the first. The pairs in each stay in order.
func (p *Path) RunBackward() { p.isBackward = true }

// restart forgets the ranges. The time spent on batches of documents adds up, since each may be too little to share.
func (p *Path) restart() {
	p.stopWorkers()
	p.seeds, p.ranges, p.done = nil, p.ranges[:0], 0
	if len(p.contexts) <= 1 {
		p.spent = 0
	}
}

func (p *Path) isDone() bool { return p.done == len(p.ranges) && p.pipeline == nil }

// rangeAt returns a range by its place in the order of work.
func (p *Path) rangeAt(number int) span {
	if p.isBackward && p.isSeparable {
		return p.ranges[len(p.ranges)-1-number]
	}
	return p.ranges[number]
}

// rangeFunc does the work of one range. No other range has the same slot until the
// caller has had the result and asked for another.
type rangeFunc func(r *runner, within span, slot int) outcome

type outcome struct {
	result any
	nodes  int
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
		if p.pipeline == nil && p.planner.Workers() > 0 && p.spent > parallel.SoloTime && p.done+1 < len(p.ranges) {
			p.pipeline = p.newPipeline()
		}
		out, err := p.runRange(p.done, run)
		p.done++
		p.counters.Ranges++
		w.Fail(err)
		if out.nodes > 0 && err == nil {
			return out.result
		}
	}
	p.stopWorkers()
	return nil
}

// runRange returns the outcome of one range, which a worker may have run already.
func (p *Path) runRange(number int, run rangeFunc) (outcome, error) {
	if p.pipeline != nil {
		return p.pipeline.Get(number, func(r *runner, number, slot int) outcome { return run(r, p.rangeAt(number), slot) })
	}
	own := p.runner(0)
	if len(p.ranges) == 1 {
		return run(own, p.ranges[0], 0), own.Failure()
	}
	began := time.Now()
	out := run(own, p.rangeAt(number), 0)
	p.spent += time.Since(began)
	return out, own.Failure()
}

func (p *Path) newPipeline() *parallel.Pipeline[*runner, outcome] {
	var helpers []*runner
	for number := range min(p.planner.Workers(), len(p.ranges)-p.done-1) {
		helpers = append(helpers, p.runner(number+1))
	}
	return parallel.NewPipeline[*runner, outcome](&p.crew, p.runner(0), helpers, p.done, len(p.ranges), p.planner.Slots())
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
	p.crew.Recall()
	p.pipeline, p.done = nil, len(p.ranges)
	// A worker that was stopped in mid-range is of no further use.
	for _, r := range p.runners[1:] {
		if r.Failure() != nil {
			p.collectCounters()
			p.runners = p.runners[:1]
			return
		}
	}
}
