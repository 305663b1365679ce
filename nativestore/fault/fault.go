// Package fault names the failures of the store that callers tell apart, with errors.Is.
// The layer above gives each its SQLSTATE. It imports nothing of xpg's.
package fault

import (
	"errors"
	"fmt"
)

// Faults of the data folder.
var (
	ErrCorrupt  = errors.New("stored data is damaged")
	ErrDiskFull = errors.New("the disk is nearly full")
	ErrLocked   = errors.New("the data folder is in use by another process")
	ErrFormat   = errors.New("unknown storage format")
	// ErrBehind is the fault of a folder that lacks commits which it has acknowledged.
	ErrBehind = fmt.Errorf("%w: acknowledged commits are missing", ErrCorrupt)
	// ErrWritesStopped is the fault of a write that the disk failed, and of every later one.
	// Such a write can leave a hole in a log, and recovery would drop all that follows
	// the hole. Only the next start can tell that the folder is sound.
	ErrWritesStopped = errors.New("writes are stopped until a restart, after one that failed")
)

// Faults of a transaction.
var (
	ErrDeadlock      = errors.New("deadlock detected")
	ErrLockBusy      = errors.New("the lock is not available")
	ErrSerialization = errors.New("could not serialize access due to read/write dependencies among transactions")
)

// Faults of what the caller gave or asked for. Most come as the Cause of a Refusal.
var (
	ErrLimit       = errors.New("limit exceeded")
	ErrUnsupported = errors.New("not supported")
	ErrArgument    = errors.New("invalid argument")
	ErrDocument    = errors.New("invalid document")
	ErrContent     = errors.New("invalid content")
	ErrComment     = errors.New("invalid comment")
	ErrInstruction = errors.New("invalid processing instruction")
)

// Damage returns ErrCorrupt, with what is wrong.
func Damage(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// Refusal is a fault in words that are meant for the user.
type Refusal struct {
	Cause         error
	Message, Hint string
}

// Refuse returns a Refusal with one of this package's faults as its cause.
func Refuse(cause error, format string, args ...any) *Refusal {
	return &Refusal{Cause: cause, Message: fmt.Sprintf(format, args...)}
}

// WithHint sets the hint and returns r.
func (r *Refusal) WithHint(hint string) *Refusal {
	r.Hint = hint
	return r
}

func (r *Refusal) Error() string { return r.Message }

func (r *Refusal) Unwrap() error { return r.Cause }
