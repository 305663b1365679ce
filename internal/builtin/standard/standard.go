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

// NewRegistry returns a new registry that holds every family of the first release.
func NewRegistry() *builtin.Registry {
	r := &builtin.Registry{}
	add(r, everything())
	return r
}

// AddLater adds the families that came after the first release, whose OIDs follow all of its functions'.
func AddLater(r *builtin.Registry) { add(r, slices.Concat(text.Unaccent(), text.BitFunctions())) }

func add(r *builtin.Registry, functions []builtin.Function) {
	for _, f := range functions {
		if strings.ContainsAny(f.Name, "+-*/<>=~!@#%^&|?") {
			r.AddOperators(f)
		} else {
			r.Add(f)
		}
	}
}
