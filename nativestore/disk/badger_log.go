package disk

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
)

// badgerLog is Badger's logger. Badger reports some failures in no other way.
type badgerLog struct {
	failure *failureLatch
	// isOpen is false while Badger opens, when it may be waiting for any of its goroutines.
	isOpen atomic.Bool
	// step is the merge that is running, if one is.
	step atomic.Pointer[mergeStep]
}

// These are the starts of Badger's messages. Tests that fail real system calls hold it to them.
const (
	valueSyncFailed = "Error while curlf sync"
	flushFailed     = "error flushing memtable"
	mergeStarts     = "Attempting to compact"
	tableGathered   = "[%d] LOG Compact. Added %d keys"
)

// harmlessMessages are about reads, whose callers find the fault by our checksums, and
// about a failed Open, which returns its error. Any other message is taken for a failed write.
var harmlessMessages = []string{"Unable to read: Key", "Key: ", "Invalid read", "MANIFEST delete", "Received err"}

// Errorf never returns after two of Badger's errors, which is the only way to keep it
// from going on. After a failed sync of the value log, it would log a root that points
// at values which are not on the disk, or delete the file that it had copied them from.
// After a failed flush, it would append to a MANIFEST that may be torn. Badger holds no
// lock that readers need at either place.
func (l *badgerLog) Errorf(format string, args ...any) {
	l.Warningf(format, args...)
	mustStop := strings.HasPrefix(format, valueSyncFailed) || strings.HasPrefix(format, flushFailed)
	if mustStop && l.isOpen.Load() {
		select {}
	}
}

func (l *badgerLog) Warningf(format string, args ...any) {
	if !slices.ContainsFunc(harmlessMessages, func(start string) bool { return strings.HasPrefix(format, start) }) {
		// A failed merge is followed by a dump of Badger's own state.
		message, _, _ := strings.Cut(fmt.Sprintf(format, args...), ": {")
		l.failure.trip(errors.New(strings.TrimSpace(message)))
	}
}

func (l *badgerLog) Infof(format string, _ ...any) {
	if step := l.step.Load(); step != nil && strings.HasPrefix(format, mergeStarts) {
		step.hearStart()
	}
}

func (l *badgerLog) Debugf(format string, args ...any) {
	if step := l.step.Load(); step != nil && strings.HasPrefix(format, tableGathered) {
		step.hearKeys(args[1].(uint64))
	}
}
