package builtin

import (
	"slices"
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
