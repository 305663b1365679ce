// Package numbers has the arithmetic and mathematics of integers, floats and numerics.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package numbers

import "xpg/internal/types"

// value is short, for the tables.
type value = types.Value
