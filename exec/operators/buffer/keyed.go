package buffer

import (
	"cmp"
	"slices"
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
)

// KeyedInput reads partitions of rows with their keys, and looks those up in a table.
type KeyedInput struct {
	*Partitions
	Encoder *expr.KeyEncoder
	// KeyBatch is that of the last batch. Numbers has what the table then had for each of its keys, which the reader may change.
	expr.KeyBatch
	Numbers []int32

	table *keytable.Table
	rest  vector.Batch
}

// NewKeyedInput returns an input whose keys will be looked up in table. The layout must have the key's columns.
func NewKeyedInput(run *execution.State, input execution.Operator, l *Layout, key *expr.KeyEncoder, table *keytable.Table) *KeyedInput {
	return &KeyedInput{Partitions: newPartitions(run, input, l), Encoder: key, table: table}
}

// Open starts on the first partition, which is the input.
func (in *KeyedInput) Open() error {
	in.rest = vector.Batch{}
	return in.Partitions.Open()
}

// Next reads the current partition.
func (in *KeyedInput) Next(want int) vector.Batch {
	if len(in.rest.Rows) == 0 {
		in.rest = in.Partitions.Next(want)
	}
	if err := cmp.Or(in.Fill(in.Encoder, in.rest.Rows, in.run.BatchBytes()), in.run.Interrupted()); err != nil {
		return vector.Failed(err)
	}
	in.Numbers = slices.Grow(in.Numbers[:0], len(in.Keys))[:len(in.Keys)]
	in.table.FindAll(in.Keys, in.Numbers)
	batch := vector.Batch{Rows: in.rest.Rows[:len(in.KeyOf)]}
	in.rest.Rows = in.rest.Rows[len(in.KeyOf):]
	if len(in.rest.Rows) == 0 {
		batch.Err = in.rest.Err
	}
	return batch
}

// Key returns the key of a row, by its place in the last batch.
func (in *KeyedInput) Key(place int) *keytable.Key { return &in.Keys[in.KeyOf[place]] }
