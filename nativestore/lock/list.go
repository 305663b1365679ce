package lock

// State is one owner's hold on a lock, or its wait for one.
type State struct {
	Name    Name
	Owner   int32
	Mode    Mode
	Granted bool
	// Blockers are the owners that must go before one that waits.
	Blockers []int32
}

// List describes the locks that somebody waits for, and the others that are wanted.
func (table *Table) List(isWanted func(Name) bool) (states []State) {
	table.mu.Lock()
	defer table.mu.Unlock()
	for name, l := range table.locks {
		if len(l.queue) == 0 && !isWanted(name) {
			continue
		}
		for _, g := range l.granted {
			states = append(states, State{Name: name, Owner: g.owner.Label, Mode: g.mode, Granted: true})
		}
		for i, waiter := range l.queue {
			state := State{Name: name, Owner: waiter.Label, Mode: waiter.wanted}
			for _, blocker := range append(l.blockers(waiter, waiter.wanted), l.queue[:i]...) {
				state.Blockers = append(state.Blockers, blocker.Label)
			}
			states = append(states, state)
		}
	}
	return states
}
