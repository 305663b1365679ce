package json

import (
	"slices"

	"xpg/internal/builtin"
)

// Functions returns the family, in the order of its OIDs.
func Functions() []builtin.Function {
	return slices.Concat(jsonConstructors(), jsonQueries(), jsonbEdits(), jsonPathFunctions())
}
