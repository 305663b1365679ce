package parallel_test

import (
	"cmp"
	"errors"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"xpg/exec/parallel"
)

type worker struct {
	crew *parallel.Crew
	err  error
}

func (w *worker) Fail(err error) { w.err = cmp.Or(w.err, err) }
func (w *worker) Failure() error { return w.err }

func (w *worker) Going() bool {
	if w.crew != nil {
		w.Fail(w.crew.Err())
	}
	return w.err == nil
}

const helpers, units = 3, 1000

func newPipeline(t *testing.T) (*parallel.Pipeline[*worker, int], *parallel.Crew) {
	crew := &parallel.Crew{}
	t.Cleanup(crew.Stop)
	var workers []*worker
	for range helpers {
		workers = append(workers, &worker{crew: crew})
	}
	return parallel.NewPipeline[*worker, int](crew, &worker{}, workers, 0, units, parallel.Slots(helpers)), crew
}

func TestPipelineKeepsOrderAndLendsEachSlotToOneUnit(t *testing.T) {
	pipeline, _ := newPipeline(t)
	slots := make([]atomic.Int64, parallel.Slots(helpers))
	work := func(_ *worker, unit, slot int) int {
		slots[slot].Store(int64(unit))
		runtime.Gosched()
		return slot
	}
	for unit := range units {
		slot, err := pipeline.Get(unit, work)
		runtime.Gosched()
		if got := slots[slot].Load(); err != nil || got != int64(unit) {
			t.Fatalf("unit %d: its slot holds %d (error %v)", unit, got, err)
		}
	}
}

func TestHelpersEndWhenFarEnoughAhead(t *testing.T) {
	pipeline, crew := newPipeline(t)
	var done atomic.Int64
	_, err := pipeline.Get(0, func(*worker, int, int) int { return int(done.Add(1)) })
	crew.Wait()
	if want := int64(parallel.Slots(helpers)); err != nil || done.Load() != want {
		t.Errorf("%d units were done for an idle caller, want %d (error %v)", done.Load(), want, err)
	}
}

func TestPipelineReportsFailuresAndPanics(t *testing.T) {
	const bad = 100
	for name, fail := range map[string]func(*worker){
		"failure": func(w *worker) { w.Fail(errors.New("broken")) },
		"panic":   func(*worker) { panic("broken") },
	} {
		t.Run(name, func(t *testing.T) {
			pipeline, _ := newPipeline(t)
			work := func(w *worker, unit, _ int) int {
				if unit == bad {
					fail(w)
				}
				return unit
			}
			var err error
			for unit := 0; unit <= bad && err == nil; unit++ {
				_, err = pipeline.Get(unit, work)
			}
			if err == nil || !strings.Contains(err.Error(), "broken") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestStoppingReachesInnerCrewsAndRecallDoesNotLast(t *testing.T) {
	outer := &parallel.Crew{}
	inner := &parallel.Crew{Parent: outer}
	ended := 0
	work := func() {
		for inner.Err() == nil {
			runtime.Gosched()
		}
		ended++
	}
	inner.Go(work)
	inner.Recall()
	if ended != 1 || inner.Err() != nil {
		t.Fatalf("after Recall, %d workers have ended, and Err is %v", ended, inner.Err())
	}
	inner.Go(work)
	outer.Stop()
	if ended != 2 || !errors.Is(inner.Err(), parallel.ErrStopped) {
		t.Errorf("after Stop, %d workers have ended, and Err is %v", ended, inner.Err())
	}
}

func TestEachUnitFallsToOnePortion(t *testing.T) {
	var all parallel.Units
	var crew parallel.Crew
	claims := make([]atomic.Int64, units)
	for range helpers {
		portion := all.NewPortion()
		crew.Go(func() {
			for unit := range claims {
				if portion.Claim() {
					claims[unit].Add(1)
					runtime.Gosched()
				}
			}
		})
	}
	crew.Wait()
	for unit := range claims {
		if got := claims[unit].Load(); got != 1 {
			t.Fatalf("unit %d was claimed %d times", unit, got)
		}
	}
}

func TestClosedUnitsAreNotClaimed(t *testing.T) {
	var all parallel.Units
	portion := all.NewPortion()
	before := portion.Claim()
	all.Close()
	if after := portion.Claim(); !before || after {
		t.Errorf("claimed before Close: %v, and after: %v", before, after)
	}
}
