package write

import (
	"maps"

	"xpg/catalog"
)

// Deferrals is a transaction's foreign key checks that wait for its commit. The zero value has none.
type Deferrals struct {
	// modes has what SET CONSTRAINTS said of each constraint, and under 0 of all the others.
	modes   map[catalog.OID]bool
	pending []deferredCheck
}

// deferredCheck says that, by the end, a key must have a parent or no child. It
// holds of any state, so it does no harm once its cause has been rolled back.
type deferredCheck struct {
	child      catalog.OID
	constraint *catalog.Constraint
	keyChange
	// cause is the table whose change called for the check.
	cause keySide
}

// keySide is one of the two tables of a foreign key.
type keySide uint8

const (
	parentSide keySide = iota
	childSide
)

// Pending reports whether there is anything for CheckDeferred to do.
func (d *Deferrals) Pending() bool { return len(d.pending) > 0 }

// Set is SET CONSTRAINTS; no constraints means all. It leaves copies of d alone.
func (d *Deferrals) Set(constraints []catalog.OID, deferred bool) {
	modes := map[catalog.OID]bool{0: deferred}
	if len(constraints) > 0 {
		clear(modes)
		maps.Copy(modes, d.modes)
	}
	for _, oid := range constraints {
		modes[oid] = deferred
	}
	d.modes = modes
}

// MakeAllImmediate is SET CONSTRAINTS ALL IMMEDIATE.
func (d *Deferrals) MakeAllImmediate() { d.modes = map[catalog.OID]bool{0: false} }

func (d *Deferrals) defers(constraint *catalog.Constraint) bool {
	if !constraint.Deferrable {
		return false
	}
	for _, oid := range []catalog.OID{constraint.OID, 0} {
		if deferred, set := d.modes[oid]; set {
			return deferred
		}
	}
	return constraint.Deferred
}
