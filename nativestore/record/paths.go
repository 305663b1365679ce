package record

import (
	"maps"
	"math"
	"slices"
	"sync"
)

// PathID stands for the names that lead from a document to an element or an attribute.
type PathID uint16

const (
	// NoPath is the id of each path that a full PathTable lacks.
	NoPath PathID = iota
	// DocumentPath leads to the documents themselves.
	DocumentPath
	// FixedPaths counts those two.
	FixedPaths
)

// PathStep is the last step of a path.
type PathStep struct {
	Parent PathID
	Name   NameID
}

func (s PathStep) key() uint64 { return uint64(s.Parent)<<32 | uint64(s.Name) }

// PathTable numbers the paths of a column, and may be shared. Like the names, it only
// grows, so a path that it once refuses never gets an id.
type PathTable struct {
	mu    sync.RWMutex
	ids   map[uint64]PathID
	steps []PathStep
}

// Steps returns the last step of each path, by its id less FixedPaths. The slice must not be changed.
func (t *PathTable) Steps() []PathStep {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.steps
}

// Lookup returns the id of a path, or NoPath.
func (t *PathTable) Lookup(step PathStep) PathID {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.ids[step.key()]
}

// Intern returns the id of a path, which it adds if there is room.
func (t *PathTable) Intern(step PathStep) PathID {
	t.mu.Lock()
	defer t.mu.Unlock()
	id, next := t.ids[step.key()], len(t.steps)+int(FixedPaths)
	if id != NoPath || step.Parent == NoPath || next > math.MaxUint16 {
		return id
	}
	if t.ids == nil {
		t.ids = map[uint64]PathID{}
	}
	t.ids[step.key()], t.steps = PathID(next), append(t.steps, step)
	return PathID(next)
}

func (t *PathTable) copyFrom(other *PathTable) {
	other.mu.RLock()
	defer other.mu.RUnlock()
	t.ids, t.steps = maps.Clone(other.ids), slices.Clip(other.steps)
}

// PathSet has a bit for each of some paths.
type PathSet []uint64

// Add adds a path that the set has room for.
func (set PathSet) Add(id PathID) { set[id/64] |= 1 << (id % 64) }

// Has reports whether a path is in the set.
func (set PathSet) Has(id PathID) bool {
	return int(id/64) < len(set) && set[id/64]>>(id%64)&1 != 0
}
