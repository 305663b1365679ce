package ingest

import (
	"fmt"
	"sync"

	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// Lanes hands out the codes of one column, outside transactions. It may be shared.
type Lanes struct {
	mu    sync.Mutex
	lanes []*lane
}

type lane struct {
	// last is the last code given out, and limit the last that may be.
	last, limit record.Code
	busy        bool
	// idle is a parser kept for the lane's next load.
	idle *parser
}

// lease takes the first free lane that is at least half empty. lastStored tells how
// far the codes up to a limit were used before this process started.
func (l *Lanes) lease(lastStored func(limit record.Code) (record.Code, error)) (*lane, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for number := range laneCount {
		if number == len(l.lanes) {
			first := record.Code(number) * laneCodes
			limit := first + laneCodes - record.Stride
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

func (l *Lanes) release(leased *lane, last record.Code, idle *parser) {
	l.mu.Lock()
	defer l.mu.Unlock()
	leased.last, leased.busy, leased.idle = last, false, idle
}
