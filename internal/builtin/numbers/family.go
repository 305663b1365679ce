package numbers

import (
	"slices"

	"xpg/internal/builtin"
)

// Functions returns the family, in the order of its OIDs.
func Functions() []builtin.Function {
	return slices.Concat(integerFunctions(), floatFunctions(), numericFunctions())
}
