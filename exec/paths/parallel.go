package paths

import (
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// SoloTime is how long a plan runs on one goroutine. Waking others costs about a
// quarter of that, so a small query never pays it.
const SoloTime = 200 * time.Microsecond

// schedule is how far a path's ranges have been run.
type schedule struct {
	done  int
	spent time.Duration
	claim func() bool
}

// Share makes a path that has just been opened, and has no workers, ask before each range whether to run it.
func (p *Path) Share(claim func() bool) { p.claim = claim }

// runRanges runs more of a path's ranges, until their sizes reach enough, and returns
// the results of those with any size in order. It returns none only at the end, or
// after a failure.
func runRanges[T any](p *Path, enough int, run func(*runner, span) (result T, size int)) (results []T) {
	for len(results) == 0 && p.done < len(p.ranges) && p.planner.Walker.Err() == nil {
		if p.claim != nil && !p.claim() {
			p.done++
			continue
		}
		rest := p.ranges[p.done:]
		workers := min(p.planner.options.Workers, len(rest)-1)
		if workers > 0 && p.spent > SoloTime {
			results = runInParallel(p, workers, enough, run)
			continue
		}
		began, r := time.Now(), p.runner(0)
		result, size := run(r, rest[0])
		if p.finished(1, size); size > 0 {
			results = append(results, result)
		}
		p.spent += time.Since(began)
		p.planner.Walker.Fail(r.failure())
	}
	if p.planner.Walker.Err() != nil {
		return nil
	}
	return results
}

func runAllRanges[T any](p *Path, run func(*runner, span) (result T, size int)) (all []T) {
	for more := runRanges(p, math.MaxInt, run); more != nil; more = runRanges(p, math.MaxInt, run) {
		all = append(all, more...)
	}
	return all
}

func (p *Path) finished(ranges, nodes int) {
	p.done += ranges
	p.counters.Ranges += int64(ranges)
	p.counters.Nodes += int64(nodes)
}

func runInParallel[T any](p *Path, workers, enough int, run func(*runner, span) (result T, size int)) (results []T) {
	const rangesPerRound = 256
	ranges := p.ranges[p.done:min(len(p.ranges), p.done+rangesPerRound)]
	outputs, sizes := make([]T, len(ranges)), make([]int, len(ranges))
	var taken, total atomic.Int64
	work := func(r *runner) {
		defer func() {
			if cause := recover(); cause != nil {
				r.fail(fmt.Errorf("a path worker panicked: %v\n%s", cause, debug.Stack()))
			}
		}()
		for total.Load() < int64(enough) && r.failure() == nil {
			i := int(taken.Add(1)) - 1
			if i >= len(ranges) {
				return
			}
			outputs[i], sizes[i] = run(r, ranges[i])
			total.Add(int64(sizes[i]))
		}
	}
	var running sync.WaitGroup
	for number := 1; number <= workers; number++ {
		r := p.runner(number)
		running.Go(func() { work(r) })
	}
	work(p.runner(0))
	running.Wait()

	for _, r := range p.runners {
		p.planner.Walker.Fail(r.failure())
	}
	p.finished(min(int(taken.Load()), len(ranges)), int(total.Load()))
	for i, size := range sizes {
		if size > 0 {
			results = append(results, outputs[i])
		}
	}
	return results
}
