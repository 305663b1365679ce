package builtin

import (
	"slices"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// ResolveFunction chooses among a function's overloads. count(*) has no arguments.
func (r *Registry) ResolveFunction(call Signature) (Resolved, error) {
	var candidates []candidate
	for _, f := range r.functions.byName[call.Name] {
		if f.Schema == call.Schema || f.Schema == "" && call.Schema == "pg_catalog" {
			if c, ok := layOut(f, call); ok {
				candidates = append(candidates, c)
			}
		}
	}
	chosen := exactMatch(candidates, call.Args)
	if chosen == nil {
		if resolved, ok := r.castCall(call); ok {
			return resolved, nil
		}
		chosen = bestMatches(candidates, call.Args)
	}
	switch len(chosen) {
	case 0:
		if r.functions.byName[call.Name] == nil && absentFamilies.MatchString(call.Name) {
			return Resolved{}, sqlerr.Unsupported("function %s", call.Name)
		}
		return Resolved{}, sqlerr.New(sqlerr.UndefinedFunction, "function %s does not exist", call).
			WithHint("No function matches the given name and argument types. You might need to add explicit type casts.")
	case 1:
		resolved, err := chosen[0].instantiate(call.Args)
		if err != nil {
			return Resolved{}, err
		}
		return r.adapt(resolved, chosen[0].positions, call.Variadic)
	}
	return Resolved{}, sqlerr.New(sqlerr.AmbiguousFunction, "function %s is not unique", call).
		WithHint("Could not choose a best candidate function. You might need to add explicit type casts.")
}

// ResolveOperator chooses among an operator's overloads; left is nil for a prefix operator.
// When it resolves =, <>, <, <=, > or >= to two equal ArgTypes that are Orderable, the
// operator agrees with that type's Compare and AppendKey; so it does for two integer types.
func (r *Registry) ResolveOperator(name string, left, right *types.Type) (Resolved, error) {
	if name == "!=" {
		name = "<>"
	}
	args := []*types.Type{left, right}
	assumed := args
	switch {
	case left == nil:
		args, assumed = args[1:], args[1:]
	case left == types.Unknown:
		assumed = []*types.Type{right, right}
	case right == types.Unknown:
		assumed = []*types.Type{left, left}
	}
	overloads := r.operators.byName[name]
	candidates := make([]candidate, 0, len(overloads))
	for _, f := range overloads {
		if len(f.Args) == len(args) {
			candidates = append(candidates, candidate{function: f, declared: f.Args})
		}
	}
	chosen := exactMatch(candidates, assumed)
	if chosen == nil {
		chosen = bestMatches(candidates, args)
	}
	if len(chosen) == 1 {
		return chosen[0].instantiate(args)
	}
	written := name + " " + right.SQLName
	if left != nil {
		written = left.SQLName + " " + written
	}
	if len(chosen) == 0 {
		return Resolved{}, sqlerr.New(sqlerr.UndefinedFunction, "operator does not exist: %s", written).
			WithHint("No operator matches the given name and argument types. You might need to add explicit type casts.")
	}
	return Resolved{}, sqlerr.New(sqlerr.AmbiguousFunction, "operator is not unique: %s", written).
		WithHint("Could not choose a best candidate operator. You might need to add explicit type casts.")
}

func exactMatch(candidates []candidate, args []*types.Type) []candidate {
	for i, c := range candidates {
		if slices.Equal(c.declared, args) {
			return candidates[i : i+1]
		}
	}
	return nil
}

// bestMatches narrows the candidates by the steps of PostgreSQL's manual, chapter 10.
func bestMatches(candidates []candidate, args []*types.Type) []candidate {
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return !c.accepts(args) })
	candidates = keepMost(candidates, args, func(declared, actual *types.Type) bool { return declared == actual })
	candidates = keepMost(candidates, args, func(declared, actual *types.Type) bool {
		return declared == actual || declared.Preferred && declared.Category == actual.Category
	})
	if len(candidates) < 2 || !slices.Contains(args, types.Unknown) {
		return candidates
	}
	if narrowed := byUnknownCategories(candidates, args); len(narrowed) > 0 {
		candidates = narrowed
	}
	known := slices.Compact(slices.DeleteFunc(slices.Clone(args), func(t *types.Type) bool { return t == types.Unknown }))
	if len(candidates) > 1 && len(known) == 1 {
		assumed := slices.Repeat(known, len(args))
		if narrowed := slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return !c.accepts(assumed) }); len(narrowed) == 1 {
			return narrowed
		}
	}
	return candidates
}

// keepMost keeps the candidates with the most arguments that satisfy good.
func keepMost(candidates []candidate, args []*types.Type, good func(declared, actual *types.Type) bool) []candidate {
	kept, best := candidates[:0], 0
	for _, c := range candidates {
		score := 0
		for i, actual := range args {
			if actual != types.Unknown && good(c.declared[i], actual) {
				score++
			}
		}
		if score > best {
			kept, best = kept[:0], score
		}
		if score == best {
			kept = append(kept, c)
		}
	}
	return kept
}

// byUnknownCategories takes each unknown argument as a string if any candidate does, or
// else as the one category on offer; within the category a preferred type wins.
func byUnknownCategories(candidates []candidate, args []*types.Type) []candidate {
	kept := slices.Clone(candidates)
	for i, actual := range args {
		if actual != types.Unknown {
			continue
		}
		offered := func(test func(t *types.Type) bool) bool {
			return slices.ContainsFunc(candidates, func(c candidate) bool { return test(c.declared[i]) })
		}
		category := candidates[0].declared[i].Category
		if offered(func(t *types.Type) bool { return t.Category == types.StringCategory }) {
			category = types.StringCategory
		} else if offered(func(t *types.Type) bool { return t.Category != category }) {
			return nil
		}
		preferred := offered(func(t *types.Type) bool { return t.Category == category && t.Preferred })
		kept = slices.DeleteFunc(kept, func(c candidate) bool {
			return c.declared[i].Category != category || preferred && !c.declared[i].Preferred
		})
	}
	return kept
}
