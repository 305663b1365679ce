package txn

import "time"

// LockMode is Shared or Exclusive, with NoWait added to fail rather than wait.
type LockMode uint8

// Whoever writes a table's rows has the table Shared, and DDL has it Exclusive.
const (
	Shared LockMode = 1 << iota
	Exclusive
	NoWait
)

// Waiter is told when a transaction waits for a lock.
type Waiter interface {
	// StartWait returns the longest wait allowed, or 0 for no limit.
	StartWait() time.Duration
	EndWait()
}
