package builtin

import (
	"cmp"
	"slices"
	"strings"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Signature is a call as written. A literal or a parameter without a type is types.Unknown.
type Signature struct {
	// Schema is "" when the name is not qualified.
	Schema, Name string
	Args         []*types.Type
	// ArgNames is nil, or has "" for each positional argument.
	ArgNames []string
	// Variadic is set when VARIADIC stands before the last argument.
	Variadic bool
}

// Resolved is the outcome of resolution. The caller casts argument i, as written, to
// ArgTypes[i], and calls Function with just those: defaults, named arguments and
// VARIADIC are already dealt with inside it. No type in it is polymorphic. An
// unknown argument for "any" becomes text.
type Resolved struct {
	Function *Function
	ArgTypes []*types.Type
	Result   *types.Type
}

// candidate is an overload laid out for one call.
type candidate struct {
	function *Function
	// declared has the declared type of each argument as written.
	declared []*types.Type
	// positions has the parameter that each argument fills, for a call with names.
	positions []int
}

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

func (s Signature) String() string {
	arguments := make([]string, len(s.Args))
	for i, t := range s.Args {
		if arguments[i] = t.SQLName; s.ArgNames != nil && s.ArgNames[i] != "" {
			arguments[i] = s.ArgNames[i] + " => " + t.SQLName
		}
	}
	return strings.TrimPrefix(s.Schema+"."+s.Name, ".") + "(" + strings.Join(arguments, ", ") + ")"
}

func layOut(f *Function, call Signature) (candidate, bool) {
	given, required := len(call.Args), len(f.Args)-len(f.Defaults)
	c := candidate{function: f}
	switch {
	case slices.ContainsFunc(call.ArgNames, func(name string) bool { return name != "" }):
		for i, name := range call.ArgNames {
			if name != "" {
				i = slices.Index(f.ArgNames, name)
			}
			if i < 0 || i >= len(f.Args) || slices.Contains(c.positions, i) {
				return c, false
			}
			if i < len(f.Args)-len(f.Defaults) {
				required--
			}
			c.positions, c.declared = append(c.positions, i), append(c.declared, f.Args[i])
		}
		return c, required == 0
	case f.Variadic && given >= len(f.Args):
		repeated := f.Args[len(f.Args)-1]
		if call.Variadic {
			repeated = cmp.Or(repeated.Array, repeated)
		}
		c.declared = slices.Concat(f.Args[:len(f.Args)-1], slices.Repeat([]*types.Type{repeated}, given-len(f.Args)+1))
		return c, !call.Variadic || given == len(f.Args)
	}
	c.declared = f.Args[:min(given, len(f.Args))]
	return c, given >= required && given <= len(f.Args)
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

// CommonType is the type of a UNION column, a CASE, an ARRAY and the like. The
// construct's name goes into the error. All unknown gives text.
func CommonType(construct string, inputs []*types.Type) (*types.Type, error) {
	var common *types.Type
	for _, t := range inputs {
		switch {
		case t == types.Unknown || t == common:
		case common == nil:
			common = t
		case t.Category != common.Category:
			return nil, sqlerr.New(sqlerr.DatatypeMismatch, "%s types %s and %s cannot be matched", construct, common, t)
		case !common.Preferred && FindCast(common, t, Implicit) != nil && FindCast(t, common, Implicit) == nil:
			common = t
		}
	}
	if common == nil {
		return types.TextType, nil
	}
	for _, t := range inputs {
		if FindCast(t, common, Implicit) == nil {
			return nil, sqlerr.New(sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, t, common)
		}
	}
	return common, nil
}
