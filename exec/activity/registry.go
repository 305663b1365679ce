package activity

import (
	"cmp"
	"crypto/subtle"
	"maps"
	"slices"
	"sync"

	"xpg/catalog"
	"xpg/internal/sqlerr"
)

// Registry has the backends of a server.
type Registry struct {
	mu       sync.Mutex
	backends map[int32]*Backend
	lastPID  int32
}

// NewRegistry returns an empty registry.
func NewRegistry() *Registry { return &Registry{backends: map[int32]*Backend{}} }

// Find returns the backend with a process id, or nil.
func (r *Registry) Find(pid int32) *Backend {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.backends[pid]
}

// Register gives a backend its process id, if its role's limit allows another.
func (r *Registry) Register(b *Backend, role *catalog.Role) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if role.ConnectionLimit >= 0 && !role.Superuser {
		connected := 0
		for _, other := range r.backends {
			if other.Role == role.OID {
				connected++
			}
		}
		if connected >= role.ConnectionLimit {
			return sqlerr.New(sqlerr.TooManyConnections, `too many connections for role "%s"`, role.Name)
		}
	}
	for b.PID == 0 || r.backends[b.PID] != nil {
		r.lastPID = r.lastPID%(1<<31-1) + 1
		b.PID = r.lastPID
	}
	r.backends[b.PID] = b
	return nil
}

// Unregister frees a backend's process id.
func (r *Registry) Unregister(b *Backend) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.backends, b.PID)
}

// Cancel stops the statement that a backend is running, if the key is the backend's.
func (r *Registry) Cancel(pid int32, key uint32) {
	if b := r.Find(pid); b != nil && subtle.ConstantTimeEq(int32(b.CancelKey), int32(key)) == 1 {
		b.CancelStatement()
	}
}

// List returns the rows of pg_stat_activity for a scope's user, by process id.
func (r *Registry) List(scope *catalog.Scope) []catalog.Backend {
	r.mu.Lock()
	backends := slices.Collect(maps.Values(r.backends))
	r.mu.Unlock()
	slices.SortFunc(backends, func(a, b *Backend) int { return cmp.Compare(a.PID, b.PID) })
	rows := make([]catalog.Backend, len(backends))
	for i, b := range backends {
		rows[i] = b.shownTo(scope)
	}
	return rows
}
