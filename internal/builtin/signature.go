package builtin

import (
	"cmp"
	"slices"
	"strings"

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

func (s Signature) String() string {
	arguments := make([]string, len(s.Args))
	for i, t := range s.Args {
		arguments[i] = t.SQLName
		if s.ArgNames != nil && s.ArgNames[i] != "" {
			arguments[i] = s.ArgNames[i] + " => " + t.SQLName
		}
	}
	return strings.TrimPrefix(s.Schema+"."+s.Name, ".") + "(" + strings.Join(arguments, ", ") + ")"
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
