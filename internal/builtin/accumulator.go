package builtin

import (
	"reflect"
	"xpg/internal/types"
)

// Reversible is an Accumulator that can forget a row, so that a sliding window frame need not start over.
type Reversible interface {
	// Remove undoes the Add of args, which must not be the only row. If the result could differ
	// from that of the other rows alone, it reports false, and the accumulator must be dropped.
	Remove(args []types.Value) bool
}

// BulkAccumulator is an Accumulator with a loop of its own for a batch of rows.
type BulkAccumulator interface {
	// AddEach adds row i to states[groups[i]]. The states are all of the receiver's type. args has the rows' arguments, row after row.
	AddEach(c *Call, states []Accumulator, groups []int32, args []types.Value) error
}

// Discard frees what an accumulator that will not be used again holds. Dropping it
// is not enough, since it shares a block with others (see StartWith).
func Discard(state Accumulator) {
	if pointer := reflect.ValueOf(state); pointer.Kind() == reflect.Pointer {
		pointer.Elem().SetZero()
	}
}

// StartWith starts each group with a copy of an accumulator. The copies of one call are allocated in ever larger blocks.
func StartWith[T any, P interface {
	*T
	Accumulator
}](initial T) func(*Call) Accumulator {
	const largestBlock = 256
	return func(c *Call) Accumulator {
		block, _ := c.accumulators.(*[]T)
		if block == nil {
			block = new([]T)
			c.accumulators = block
		}
		if len(*block) == cap(*block) {
			*block = make([]T, 0, min(2*cap(*block)+1, largestBlock))
		}
		*block = append(*block, initial)
		return P(&(*block)[len(*block)-1])
	}
}
