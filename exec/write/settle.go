package write

import (
	"maps"
	"slices"

	"xpg/catalog"
	"xpg/exec/rows"
)

// Finish carries out the foreign keys' checks and actions, which may lead to more of both.
func (s *Statement) Finish() error {
	for len(s.unsettled) > 0 {
		key := s.unsettled[0]
		s.unsettled = s.unsettled[1:]
		if err := s.refresh(); err != nil {
			return err
		}
		if err := key.settle(); err != nil {
			return err
		}
	}
	return nil
}

// refresh lets the statement see its own writes so far, and change those rows again.
func (s *Statement) refresh() error {
	next, err := s.txn.Snapshot()
	if err == nil {
		s.held, s.snapshot = append(s.held, next), next
		clear(s.touched)
	}
	return err
}

// CheckDeferred makes the checks of the constraints that are no longer deferred.
func (s *Statement) CheckDeferred() error {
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
	snapshot, err := k.statement.holdLatest()
	if err != nil {
		return err
	}
	row := rows.NewRow(k.child)
	if _, err := rows.NewReader(snapshot, k.child).Get(ids[0], row); err != nil {
		return err
	}
	key, _ := k.keyOf(k.child, k.childPositions, row)
	if slices.ContainsFunc(checks, func(c deferredCheck) bool { return c.key == key && c.cause == childSide }) {
		return k.errOrphan(valuesAt(k.childPositions, row))
	}
	return k.errReferenced(parentless[key].values)
}
