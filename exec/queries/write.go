package queries

import (
	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/exec/write"
)

// WithLatestRows runs writes on the newest rows, the transaction's own included.
func (q *Runner) WithLatestRows(work func(*write.Statement) error) error {
	snapshot, err := q.Session.Transaction.Latest()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	return q.WriteOn(snapshot, work)
}

// WriteOn runs writes that come from no plan as one statement.
func (q *Runner) WriteOn(snapshot *txn.Snapshot, work func(*write.Statement) error) error {
	writes := q.newWrites(new(q.OperatorContext(snapshot, nil)), snapshot)
	defer writes.Close()
	if err := work(writes); err != nil {
		return err
	}
	return writes.Finish()
}

// Fill inserts a query's rows into a table that has its columns.
func (q *Runner) Fill(table *catalog.Relation, run *Run) (count int64, err error) {
	err = q.WriteOn(run.snapshot, func(w *write.Statement) error {
		writer, err := w.Table(table)
		for ; err == nil; count++ {
			values, ok, failure := run.Next()
			if !ok {
				return failure
			}
			row := writer.NewRow()
			copy(row.Values, values)
			err = writer.Insert(row)
		}
		return err
	})
	return count, err
}
