// Package standard puts the families of functions under builtin into one Registry,
// and fixes their order. It imports only those.
package standard

import (
	"slices"
	"strings"
	"sync"

	"xpg/internal/builtin"
	"xpg/internal/builtin/aggregates"
	"xpg/internal/builtin/arrays"
	"xpg/internal/builtin/compare"
	"xpg/internal/builtin/datetime"
	"xpg/internal/builtin/formatting"
	"xpg/internal/builtin/json"
	"xpg/internal/builtin/numbers"
	"xpg/internal/builtin/text"
)

// everything is in the order that gives each function its OID. Stored definitions and clients may
// hold OIDs, so neither this order nor that within a family may change.
var everything = sync.OnceValue(func() []builtin.Function {
	return slices.Concat(
		compare.Functions(), numbers.Functions(), text.Functions(), datetime.Functions(), formatting.Functions(), json.Functions(), arrays.Functions(), aggregates.Functions(),
	)
})

// Additions returns the functions that came after the first release, which take the OIDs after all others.
func Additions() []builtin.Function { return text.Unaccent() }

// NewRegistry returns a new registry that holds every family.
func NewRegistry() *builtin.Registry {
	r := &builtin.Registry{}
	for _, f := range everything() {
		if strings.ContainsAny(f.Name, "+-*/<>=~!@#%^&|?") {
			r.AddOperators(f)
		} else {
			r.Add(f)
		}
	}
	return r
}
