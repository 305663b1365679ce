// Package text has the functions and operators on text and bytea, with LIKE and regular expressions.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package text

import "xpg/internal/types"

// value is short, for the tables.
type value = types.Value
