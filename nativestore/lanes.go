package nativestore

import (
	"fmt"
	"sync"
)

// A column's codes are divided into lanes. A load has a lane to itself while it
// runs, so it needs no size in advance; the next load goes on where it stopped.
const (
	laneCodes Code = 1 << 49
	laneCount      = 1 << 14
)

// lanes hands out codes outside transactions.
type lanes struct {
	mu    sync.Mutex
	lanes []*lane
}

type lane struct {
	// last is the last code given out, and limit the last that may be.
	last, limit Code
	busy        bool
	// idle is a parser kept for the lane's next load.
	idle *parser
}

// lease takes the first free lane that is at least half empty. committed tells how
// far a lane was used before this process started.
func (l *lanes) lease(committed *Tree) (*lane, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for number := range laneCount {
		if number == len(l.lanes) {
			first := Code(number) * laneCodes
			next := &lane{last: first, limit: first + laneCodes - stride}
			r := committed.NewReader()
			if document, found := r.DocumentAt(next.limit); found {
				next.last = max(first, document.End)
			} else if r.Err() != nil {
				return nil, r.Err()
			}
			l.lanes = append(l.lanes, next)
		}
		if free := l.lanes[number]; !free.busy && free.last+laneCodes/2 < free.limit {
			free.busy = true
			return free, nil
		}
	}
	return nil, fmt.Errorf("%w: the column has no node codes left; copy it to a new table", ErrLimit)
}

func (l *lanes) release(leased *lane, last Code, idle *parser) {
	l.mu.Lock()
	defer l.mu.Unlock()
	leased.last, leased.busy, leased.idle = last, false, idle
}
