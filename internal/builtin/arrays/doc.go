// Package arrays has the functions and operators on arrays, and the generators of series.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package arrays

import "xpg/internal/types"

// value is short, for the tables.
type value = types.Value
