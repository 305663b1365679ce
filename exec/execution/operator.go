package execution

import (
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Operator yields batches in its columns' vectors (see State.Vector).
// Whoever replaces the vectors of an input must restore them before asking it for more.
type Operator interface {
	// Open starts the rows, or starts them again for a new enclosing row.
	Open() error
	// Next returns the next rows, which last until the next call. After the last batch, only
	// Open may follow. want, from 1 to State.BatchRows, is about how many the caller can use.
	Next(want int) vector.Batch
}

// Drain calls each for every remaining batch of input.
func (s *State) Drain(input Operator, each func(rows vector.Selection) error) error {
	for {
		batch := input.Next(s.BatchRows())
		if len(batch.Rows) > 0 {
			if err := each(batch.Rows); err != nil {
				return err
			}
		}
		if batch.IsLast() {
			return batch.Err
		}
	}
}

// Output makes the batches of an operator that does not pass on those of its input.
type Output struct {
	vector.Builder
	run      *State
	hasEnded bool
	// parsedBefore is what Env.ParsedBytes was when the batch began.
	parsedBefore int
}

// NewOutput returns the output of some columns.
func (s *State) NewOutput(columns []*plan.Column) Output {
	s.CountVectors(len(columns))
	return Output{Builder: vector.NewBuilder(s.Vectors(columns)), run: s}
}

// Begin starts a batch, and gives the columns back what Publish took from them.
func (o *Output) Begin() {
	o.Builder.Begin()
	o.parsedBefore = o.run.Env.ParsedBytes()
}

// IsFull reports whether the batch has as many rows as are wanted, or as many bytes as it may hold.
func (o *Output) IsFull(want int) bool {
	return o.Len() >= want || o.Len() > 0 && o.Bytes()+o.run.Env.ParsedBytes()-o.parsedBefore > o.run.BatchBytes()
}

// Restart lets Fill ask for rows again after their end.
func (o *Output) Restart() { o.hasEnded = false }

// Fill makes a batch of the rows that next returns, until ok is false.
func (o *Output) Fill(want int, next func() (row []types.Value, ok bool, err error)) vector.Batch {
	o.Begin()
	for !o.hasEnded && !o.IsFull(want) {
		if err := o.run.Tick(); err != nil {
			return vector.Failed(err)
		}
		row, ok, err := next()
		if !ok || err != nil {
			o.hasEnded = true
			return o.Publish(err)
		}
		o.AddRow(row)
	}
	return o.Publish(nil)
}
