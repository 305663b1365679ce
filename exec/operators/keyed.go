package operators

import "xpg/internal/types"

const (
	// cachedKeys is about how many keys a table can have, with their rows, and stay in the processor's cache.
	cachedKeys    = 8 << 10
	readAheadRows = 128
)

// keyedInput reads batches of rows, each with its key and hash, for an operator that looks them up in a table.
// Once the table has outgrown the cache, it reads some rows ahead and warms their places all at once.
type keyedInput struct {
	*batches
	*keyEncoder
	table *keyTable
	// warmKeys, if set, reads what the operator keeps for the keys with these numbers, and returns any sum of it.
	warmKeys func(numbers []int32) uint64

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

func (b *Builder) keyedInput(input Operator, l *layout, key *keyEncoder, table *keyTable) *keyedInput {
	return &keyedInput{batches: b.batches(input, l), keyEncoder: key, table: table}
}

func (in *keyedInput) Open() error {
	in.ahead, in.next, in.ended, in.err = in.ahead[:0], 0, false, nil
	return in.batches.Open()
}

// Next reads the current batch.
func (in *keyedInput) Next() (bool, error) {
	if in.next == len(in.ahead) {
		if in.ended {
			in.ended = false
			return false, in.err
		}
		if in.table.len() < cachedKeys {
			return in.read()
		}
		in.readAhead()
		return in.Next()
	}
	// The last row to be repeated is the input's last, so its slots end up as it left them.
	row := &in.ahead[in.next]
	in.layout.load(in.values[in.next*len(in.layout.slots):])
	in.key, in.hash, in.hasNull = in.keys[row.keyStart:row.keyEnd], in.hashes[in.next], row.hasNull
	in.next++
	return true, nil
}

func (in *keyedInput) read() (bool, error) {
	if ok, err := in.batches.Next(); !ok || err != nil {
		return false, err
	}
	err := in.encodeHashed()
	return err == nil, err
}

func (in *keyedInput) readAhead() {
	const maxBytes = 256 << 10
	rowBytes := 0
	clear(in.values)
	in.values, in.keys, in.ahead, in.hashes, in.next = in.values[:0], in.keys[:0], in.ahead[:0], in.hashes[:0], 0
	for len(in.ahead) < readAheadRows && len(in.keys)+rowBytes < maxBytes {
		if ok, err := in.read(); !ok {
			in.ended, in.err = true, err
			break
		}
		for _, slot := range in.layout.slots {
			in.values = append(in.values, *slot)
			rowBytes += slot.Footprint()
		}
		in.ahead = append(in.ahead, aheadRow{len(in.keys), len(in.keys) + len(in.key), in.hasNull})
		in.keys, in.hashes = append(in.keys, in.key...), append(in.hashes, in.hash)
	}
	if in.numbers, in.sum = in.table.warm(in.hashes, in.numbers[:0]); in.warmKeys != nil {
		in.sum += in.warmKeys(in.numbers)
	}
}

// postponeRow moves the current row to a later batch.
func (in *keyedInput) postponeRow() error { return in.postpone(in.hash) }
