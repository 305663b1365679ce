// Package aggregates has the aggregates, their division into two stages, and the
// signatures of the window functions.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package aggregates

import "xpg/internal/types"

// value is short, for the tables.
type value = types.Value
