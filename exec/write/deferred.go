package write

import (
	"maps"
	"slices"

	"xpg/catalog"
	"xpg/exec/rows"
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
	// orphan says that the cause was a child's change, and not a parent's.
	orphan bool
}

// Pending reports whether there is anything for Settle to do.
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

func (k *foreignKey) deferCheck(change keyChange, orphan bool) bool {
	d := k.statement.deferrals
	if !d.defers(k.constraint) {
		return false
	}
	d.pending = append(d.pending, deferredCheck{k.childOID, k.constraint, change, orphan})
	return true
}

// Settle makes the checks of the constraints that are no longer deferred.
func (s *Statement) Settle() error {
	var kept []deferredCheck
	due := map[catalog.OID][]deferredCheck{}
	for _, check := range s.deferrals.pending {
		if s.deferrals.defers(check.constraint) {
			kept = append(kept, check)
		} else {
			due[check.constraint.OID] = append(due[check.constraint.OID], check)
		}
	}
	for _, oid := range slices.Sorted(maps.Keys(due)) {
		key := &foreignKey{statement: s, childOID: due[oid][0].child, constraint: due[oid][0].constraint}
		if err := key.checkDeferred(due[oid]); err != nil {
			return err
		}
	}
	s.deferrals.pending = kept
	return nil
}

func (k *foreignKey) checkDeferred(checks []deferredCheck) error {
	if exists, err := k.open(); !exists {
		return err
	}
	parentless := map[string]keyChange{}
	for _, check := range checks {
		if found, err := k.parentHas(check.key); err != nil {
			return err
		} else if !found {
			parentless[check.key] = check.keyChange
		}
	}
	if len(parentless) == 0 {
		return nil
	}
	ids, err := k.childrenOf(parentless)
	if err != nil || len(ids) == 0 {
		return err
	}
	snapshot, err := k.statement.latest()
	if err != nil {
		return err
	}
	row := rows.NewRow(k.child)
	if _, err := rows.NewReader(snapshot, k.child).Get(ids[0], row); err != nil {
		return err
	}
	key, _ := keyOf(k.child, k.near, row)
	if slices.ContainsFunc(checks, func(c deferredCheck) bool { return c.key == key && c.orphan }) {
		return k.errOrphan(valuesAt(k.near, row))
	}
	return k.errReferenced(parentless[key].values)
}
