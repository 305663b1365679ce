package disk

import (
	"fmt"
	"log/slog"
	"sync"

	"xpg/nativestore/fault"
)

// failureLatch remembers the first failed write.
type failureLatch struct {
	log     *slog.Logger
	once    sync.Once
	cause   error
	tripped chan struct{}
}

func newFailureLatch(log *slog.Logger) *failureLatch {
	return &failureLatch{log: log, tripped: make(chan struct{})}
}

func (l *failureLatch) trip(cause error) {
	l.once.Do(func() {
		l.cause = fmt.Errorf("%w: %w", fault.ErrWritesStopped, cause)
		l.log.Error("a write failed, so writes are stopped until a restart", "error", cause)
		close(l.tripped)
	})
}

// err returns nil until a write has failed.
func (l *failureLatch) err() error {
	select {
	case <-l.tripped:
		return l.cause
	default:
		return nil
	}
}

// guard runs a step that writes, unless a write has failed. It returns as soon as one
// does, because the step may then never end: see badgerLog.Errorf.
func (l *failureLatch) guard(step func() error) error {
	if err := l.err(); err != nil {
		return err
	}
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer recoverDamage(&err)
		err = step()
	}()
	select {
	case err := <-done:
		if err != nil {
			l.trip(err)
		}
	case <-l.tripped:
	}
	return l.err()
}
