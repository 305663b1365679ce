package nativestore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Check verifies the latest commit. It reports the first fault of each space and
// of each column.
func (s *Store) Check(ctx context.Context) error {
	snapshot := s.pin(nil)
	defer s.unpin(snapshot)
	faults := []error{snapshot.roots.Check()}
	for _, id := range slices.Sorted(maps.Keys(snapshot.spaces)) {
		if err := snapshot.spaces[id].Check(); err != nil {
			faults = append(faults, fmt.Errorf("space %d: %w", id, err))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(snapshot.columns)) {
		if err := snapshot.columns[id].Check(ctx); err != nil {
			faults = append(faults, fmt.Errorf("column %d: %w", id, err))
		}
	}
	return cmp.Or(ctx.Err(), errors.Join(faults...))
}
