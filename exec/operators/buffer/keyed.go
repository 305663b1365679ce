package buffer

import (
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/operators/paged"
	"xpg/internal/types"
)

// KeyedInput reads partitions of rows, each with its key and hash, for an operator that looks them up in a table.
// Once the table has outgrown the cache, it reads some rows ahead and warms their places all at once.
type KeyedInput struct {
	*Partitions
	*expr.KeyEncoder
	table *keytable.Table
	// WarmKeys, if set, reads what the operator keeps for the keys with these numbers, and returns any sum of it.
	WarmKeys func(numbers []int32) uint64

	values  []types.Value
	keys    []byte
	ahead   []aheadRow
	hashes  []uint64
	numbers []int32
	next    int
	// ended and err are what the input gave after the rows that were read ahead.
	ended bool
	err   error
	sum   uint64
}

type aheadRow struct {
	keyStart, keyEnd int
	hasNull          bool
}

// NewKeyedInput returns an input whose keys will be looked up in table.
func NewKeyedInput(run *execution.State, input execution.Operator, l *Layout, key *expr.KeyEncoder, table *keytable.Table) *KeyedInput {
	return &KeyedInput{Partitions: newPartitions(run, input, l), KeyEncoder: key, table: table}
}

// Open starts on the first partition, which is the input.
func (in *KeyedInput) Open() error {
	in.ahead, in.next, in.ended, in.err = in.ahead[:0], 0, false, nil
	return in.Partitions.Open()
}

// Next reads the current partition.
func (in *KeyedInput) Next() (bool, error) {
	if in.next == len(in.ahead) {
		if in.ended {
			in.ended = false
			return false, in.err
		}
		if in.table.Len() < paged.CachedKeys {
			return in.read()
		}
		in.readAhead()
		return in.Next()
	}
	// The last row to be repeated is the input's last, so its slots end up as it left them.
	row := &in.ahead[in.next]
	in.Layout.load(in.values[in.next*len(in.Layout.Slots):])
	in.Bytes, in.Hash, in.HasNull = in.keys[row.keyStart:row.keyEnd], in.hashes[in.next], row.hasNull
	in.next++
	return true, nil
}

func (in *KeyedInput) read() (bool, error) {
	if ok, err := in.Partitions.Next(); !ok || err != nil {
		return false, err
	}
	err := in.EncodeHashed()
	return err == nil, err
}

func (in *KeyedInput) readAhead() {
	const maxBytes = 256 << 10
	rowBytes := 0
	clear(in.values)
	in.values, in.keys, in.ahead, in.hashes, in.next = in.values[:0], in.keys[:0], in.ahead[:0], in.hashes[:0], 0
	for len(in.ahead) < paged.ReadAheadRows && len(in.keys)+rowBytes < maxBytes {
		if ok, err := in.read(); !ok {
			in.ended, in.err = true, err
			break
		}
		for _, slot := range in.Layout.Slots {
			in.values = append(in.values, *slot)
			rowBytes += slot.Footprint()
		}
		in.ahead = append(in.ahead, aheadRow{len(in.keys), len(in.keys) + len(in.Bytes), in.HasNull})
		in.keys, in.hashes = append(in.keys, in.Bytes...), append(in.hashes, in.Hash)
	}
	in.numbers, in.sum = in.table.Warm(in.hashes, in.numbers[:0])
	if in.WarmKeys != nil {
		in.sum += in.WarmKeys(in.numbers)
	}
}

// PostponeRow moves the current row to a later partition.
func (in *KeyedInput) PostponeRow() error { return in.postpone(in.Hash) }
