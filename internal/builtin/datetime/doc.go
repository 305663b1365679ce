// Package datetime has the arithmetic, constructors and fields of dates, times and intervals.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package datetime

import "xpg/internal/types"

// value is short, for the tables.
type value = types.Value
