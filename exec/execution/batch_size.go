package execution

import "xpg/exec/vector"

const (
	// runValues bounds the values in all of a run's vectors, which are not charged to its memory.
	runValues = 128 << 10
	// bytesPerRow is how much text a vector may point at for each row that it may have.
	bytesPerRow = 64
)

// batchSize decides how large the batches of a run may be.
type batchSize struct {
	vectorCount int
	// hasEffects is set if a user could tell when, or for which rows, something is evaluated.
	hasEffects bool
	rows       int
}

// BatchRows is the most rows that anyone may ask for at once.
func (b *batchSize) BatchRows() int {
	if b.hasEffects {
		return 1
	}
	return b.rows
}

// BatchBytes is how much the values of a batch may point at before it is ended. So a huge value is the last of its batch.
func (b *batchSize) BatchBytes() int { return b.rows * bytesPerRow }

// MoreThan returns how many rows to ask for when want have not been enough.
func (b *batchSize) MoreThan(want int) int { return min(4*want, b.BatchRows()) }

// CountVectors notes that the run has more vectors with storage of their own. A very wide plan gets shorter batches.
func (b *batchSize) CountVectors(count int) {
	b.vectorCount += count
	b.rows = vector.MaxRows
	if b.vectorCount > runValues/vector.MaxRows {
		b.rows = max(runValues/b.vectorCount, 1)
	}
}

// NoteEffects makes every batch a single row, so that nothing is evaluated early or out of turn.
// It is for most volatile functions, row locks, and writes that a query reads.
func (b *batchSize) NoteEffects() { b.hasEffects = true }

// IgnoringEffects runs build, whose effects the caller itself will bring about in turn, a row at a time.
func (b *batchSize) IgnoringEffects(build func()) {
	before := b.hasEffects
	build()
	b.hasEffects = before
}
