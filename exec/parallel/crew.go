package parallel

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// SoloTime is how long work runs on one goroutine before it calls for help. Waking
// others costs about a quarter of that.
const SoloTime = 200 * time.Microsecond

// ErrStopped tells a worker that nobody wants its results any more.
var ErrStopped = errors.New("the worker's caller has gone")

// Crew is a set of workers that can be ended together. The zero Crew is ready for use.
type Crew struct {
	// Parent, if set, is a crew that these workers belong to as well.
	Parent  *Crew
	stopped atomic.Bool
	running sync.WaitGroup
}

// Go starts a worker, which should poll Err.
func (c *Crew) Go(work func()) {
	for crew := c; crew != nil; crew = crew.Parent {
		crew.running.Add(1)
	}
	go func() {
		work()
		for crew := c; crew != nil; crew = crew.Parent {
			crew.running.Done()
		}
	}()
}

// Err returns ErrStopped if the workers should end. Any goroutine may call it.
func (c *Crew) Err() error {
	for crew := c; crew != nil; crew = crew.Parent {
		if crew.stopped.Load() {
			return ErrStopped
		}
	}
	return nil
}

// Wait returns when all the workers have ended.
func (c *Crew) Wait() { c.running.Wait() }

// Stop ends the workers for good. It must be called before their snapshot is released.
func (c *Crew) Stop() {
	c.stopped.Store(true)
	c.Wait()
}

// Recall ends the workers that are running, and lets others be started afterwards.
func (c *Crew) Recall() {
	c.Stop()
	c.stopped.Store(false)
}

// CatchPanic runs work, and returns its panic, if any, as an error. On a worker's
// goroutine there is no session to recover, so a panic would end the server.
func CatchPanic(work func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a parallel worker panicked: %v\n%s", cause, debug.Stack())
		}
	}()
	work()
	return nil
}
