package exec

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"xpg/catalog"
	"xpg/exec/rows"
)

// Census is what Check went over.
type Census struct{ Tables, Rows, Documents int64 }

// Check verifies the store, and each table's rows against its documents and indexes.
func (e *Engine) Check(ctx context.Context) (census Census, err error) {
	t := e.server.DB.Begin()
	defer t.Rollback()
	snapshot, err := t.Latest()
	if err != nil {
		return census, err
	}
	faults := []error{e.store.Check(ctx)}
	for _, table := range snapshot.Catalog.Relations() {
		if table.Kind != catalog.KindTable || table.Storage == 0 {
			continue
		}
		documents, err := rows.Check(ctx, snapshot, table)
		if err != nil {
			faults = append(faults, fmt.Errorf("table %q (%s): %w", table.Name, rows.DescribeStorage(table), err))
		}
		census = Census{census.Tables + 1, census.Rows + rows.Count(snapshot, table), census.Documents + documents}
	}
	return census, cmp.Or(ctx.Err(), errors.Join(faults...))
}
