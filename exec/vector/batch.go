package vector

import "slices"

// MaxRows is the most rows in a batch.
const MaxRows = 1024

// Selection lists positions in vectors, in ascending order. Only its maker may change it.
type Selection []int32

var everyRow = func() (rows [MaxRows]int32) {
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}()

// First selects the first count positions.
func First(count int) Selection { return everyRow[:count:count] }

// Before returns the positions that are less than row.
func (s Selection) Before(row int32) Selection {
	count, _ := slices.BinarySearch(s, row)
	return s[:count]
}

// Batch is some rows, and the error that comes after them, if any. So an error in one row
// takes nothing from the rows before it, and a reader that stops sooner never meets it.
type Batch struct {
	Rows Selection
	Err  error
}

// Failed returns a batch that has only an error, or the end of the rows for nil.
func Failed(err error) Batch { return Batch{Err: err} }

// IsLast reports whether no batch follows: this one has an error, or no rows.
func (b Batch) IsLast() bool { return len(b.Rows) == 0 || b.Err != nil }

// Cut ends the batch with an error in the place of a row.
func (b *Batch) Cut(row int32, err error) { b.Rows, b.Err = b.Rows.Before(row), err }
