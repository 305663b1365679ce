package builtin

import (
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

// ResolveFunction chooses among a function's overloads. count(*) has no arguments.
func (r *Registry) ResolveFunction(call Signature) (Resolved, error) {
	return Resolved{}, sqlerr.New(sqlerr.UndefinedFunction, "function %s does not exist", call.Name)
}

// ResolveOperator chooses among an operator's overloads; left is nil for a prefix operator.
// When it resolves =, <>, <, <=, > or >= to two equal ArgTypes that are Orderable, the
// operator agrees with that type's Compare and AppendKey; so it does for two integer types.
func (r *Registry) ResolveOperator(name string, left, right *types.Type) (Resolved, error) {
	return Resolved{}, sqlerr.New(sqlerr.UndefinedFunction, "operator does not exist: %s %s %s", left, name, right)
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
	return common, nil
}
