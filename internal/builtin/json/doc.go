// Package json has the functions and operators on json and jsonb. It also evaluates jsonpath,
// where a path holds predicates, which hold paths.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package json

import "xpg/internal/types"

// value is short, for the tables.
type value = types.Value
