package builtin

import (
	"slices"
	"strings"
	"sync"
)

// firstOID lies above the OIDs that PostgreSQL fixes, and below those of users' objects.
const firstOID = 10000

// Registry is a set of functions and operators.
type Registry struct {
	functions, operators catalogue
	// adapted keeps the functions that resolution makes, so that equal calls resolve
	// to the same *Function.
	adapted sync.Map
}

type catalogue struct {
	all    []*Function
	byName map[string][]*Function
}

func (c *catalogue) add(functions []Function) {
	if c.byName == nil {
		c.byName = map[string][]*Function{}
	}
	for _, f := range functions {
		f.OID = firstOID + uint32(len(c.all))
		c.all = append(c.all, &f)
		c.byName[f.Name] = append(c.byName[f.Name], &f)
	}
}

var everything = sync.OnceValue(func() []Function {
	return slices.Concat(
		comparisons(), integerFunctions(), floatFunctions(), numericFunctions(),
		textFunctions(), textFormatFunctions(), byteFunctions(), likeFunctions(), regexpFunctions(),
		dateTimeFunctions(), dateFieldFunctions(), pictureFunctions(),
		jsonConstructors(), jsonQueries(), jsonbEdits(), jsonPathFunctions(),
		arrayFunctions(), seriesFunctions(), aggregates(), statisticalAggregates(), orderedSetAggregates(), windowFunctions(),
	)
})

// NewRegistry returns a new registry that holds everything in this package.
func NewRegistry() *Registry {
	r := &Registry{}
	for _, f := range everything() {
		if strings.ContainsAny(f.Name, "+-*/<>=~!@#%^&|?") {
			r.AddOperators(f)
		} else {
			r.Add(f)
		}
	}
	return r
}

// Add adds functions.
func (r *Registry) Add(functions ...Function) { r.functions.add(functions) }

// AddOperators adds operators.
func (r *Registry) AddOperators(operators ...Function) { r.operators.add(operators) }

// Functions returns every function, in the order of their OIDs.
func (r *Registry) Functions() []*Function { return slices.Clip(r.functions.all) }

// Operators returns every operator, in the order of their OIDs.
func (r *Registry) Operators() []*Function { return slices.Clip(r.operators.all) }

// Named returns the overloads of a function.
func (r *Registry) Named(name string) []*Function { return slices.Clip(r.functions.byName[name]) }
