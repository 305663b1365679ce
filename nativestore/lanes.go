package nativestore

import (
	"cmp"
	"fmt"
	"sync"

	"xpg/nativestore/fault"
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

// lease takes the first free lane that is at least half empty. lastStored tells how
// far the codes up to a limit were used before this process started.
func (l *lanes) lease(lastStored func(limit Code) (Code, error)) (*lane, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for number := range laneCount {
		if number == len(l.lanes) {
			first := Code(number) * laneCodes
			limit := first + laneCodes - stride
			last, err := lastStored(limit)
			if err != nil {
				return nil, err
			}
			l.lanes = append(l.lanes, &lane{last: max(first, last), limit: limit})
		}
		if free := l.lanes[number]; !free.busy && free.last+laneCodes/2 < free.limit {
			free.busy = true
			return free, nil
		}
	}
	return nil, fmt.Errorf("%w: the column has no node codes left; copy it to a new table", fault.ErrLimit)
}

func (l *lanes) release(leased *lane, last Code, idle *parser) {
	l.mu.Lock()
	defer l.mu.Unlock()
	leased.last, leased.busy, leased.idle = last, false, idle
}

// lastStored returns the end of a column's last document up to limit, in any snapshot in
// use: a load may be laid over one that still has documents that the latest has lost.
func (s *Store) lastStored(column ColumnID, limit Code) (last Code, err error) {
	s.mu.Lock()
	snapshots := s.inUse()
	for _, snapshot := range snapshots {
		s.pinned[snapshot]++
	}
	s.mu.Unlock()
	for _, snapshot := range snapshots {
		r := s.columnIn(snapshot, column).NewReader()
		document, _ := r.DocumentAt(limit)
		last, err = max(last, document.End), cmp.Or(err, r.Err())
		s.unpin(snapshot)
	}
	return last, err
}
