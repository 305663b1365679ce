package buffer

import (
	"cmp"
	"slices"
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/operators/paged"
	"xpg/exec/vector"
)

// KeyedInput reads partitions of rows, each with its key and hash, for an operator that looks them up in a table.
// Once the table has outgrown the cache, it warms the places of a batch's keys all at once.
type KeyedInput struct {
	*Partitions
	Encoder *expr.KeyEncoder
	// Keys has the key of each row of the last batch, in their order.
	Keys []keytable.Key

	table   *keytable.Table
	rest    vector.Batch
	bytes   []byte
	numbers []int32
	sum     uint64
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
	if err := cmp.Or(in.encodeKeys(), in.run.Interrupted()); err != nil {
		return vector.Failed(err)
	}
	if in.table.Len() >= paged.CachedKeys {
		in.numbers, in.sum = in.table.Warm(in.Keys, in.numbers[:0])
	}
	batch := vector.Batch{Rows: in.rest.Rows[:len(in.Keys)]}
	in.rest.Rows = in.rest.Rows[len(in.Keys):]
	if len(in.rest.Rows) == 0 {
		batch.Err = in.rest.Err
	}
	return batch
}

// encodeKeys makes the keys of as many of the waiting rows as fit.
func (in *KeyedInput) encodeKeys() (err error) {
	keys, bytes := slices.Grow(in.Keys[:0], len(in.rest.Rows)), in.bytes[:0]
	for _, row := range in.rest.Rows {
		start, hasNull := len(bytes), false
		if start > in.run.BatchBytes() {
			break
		}
		if bytes, hasNull, err = in.Encoder.Append(bytes, row); err != nil {
			return err
		}
		keys = append(keys, keytable.Key{Bytes: bytes[start:], Hash: keytable.Hash(bytes[start:]), HasNull: hasNull})
	}
	in.Keys, in.bytes = keys, bytes
	return nil
}
