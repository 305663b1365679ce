package builtin

import (
	"cmp"
	"slices"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// binding is what the polymorphic types of a signature stand for in one call.
type binding struct {
	// element serves anyelement and its kin. array is nil unless an argument gave it.
	element, array *types.Type
	compatible     *types.Type
}

// bind fails when the arguments cannot fit the declared types by implicit casts.
func bind(declared, args []*types.Type) (b binding, ok bool) {
	var compatible []*types.Type
	for i, actual := range args {
		switch want := declared[i]; {
		case actual == types.Unknown || want == types.Any:
		case !want.IsPolymorphic():
			if FindCast(actual, want, Implicit) == nil {
				return b, false
			}
		case (want == types.AnyArray || want == types.AnyCompatibleArray) && !actual.IsArray(), want == types.AnyNonArray && actual.IsArray():
			return b, false
		case want == types.AnyCompatible:
			compatible = append(compatible, actual)
		case want == types.AnyCompatibleArray:
			compatible = append(compatible, actual.Elem)
		default:
			if want == types.AnyArray {
				b.array, actual = cmp.Or(b.array, actual), actual.Elem
			}
			b.element = cmp.Or(b.element, actual)
			if b.element != actual {
				return b, false
			}
		}
	}
	var err error
	b.compatible, err = CommonType("argument", compatible)
	return b, err == nil
}

func (c candidate) accepts(args []*types.Type) bool {
	_, ok := bind(c.declared, args)
	return ok
}

func (b binding) concrete(declared *types.Type) (*types.Type, error) {
	if !declared.IsPolymorphic() {
		return declared, nil
	}
	element, array := b.element, b.array
	if declared == types.AnyCompatible || declared == types.AnyCompatibleArray {
		element, array = b.compatible, nil
	}
	switch {
	case element == nil:
		return nil, sqlerr.New(sqlerr.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
	case declared != types.AnyArray && declared != types.AnyCompatibleArray:
		return element, nil
	case element.Array == nil:
		return nil, sqlerr.New(sqlerr.UndefinedObject, "could not find array type for data type %s", element)
	}
	return cmp.Or(array, element.Array), nil
}

// instantiate replaces the polymorphic types of the chosen overload.
func (c candidate) instantiate(args []*types.Type) (resolved Resolved, err error) {
	b, _ := bind(c.declared, args)
	f := c.function
	resolved = Resolved{Function: f, ArgTypes: slices.Clone(args)}
	for i, declared := range c.declared {
		if declared != types.Any {
			if resolved.ArgTypes[i], err = b.concrete(declared); err != nil {
				return resolved, err
			}
		} else if args[i] == types.Unknown && f.Result != types.Regtype {
			resolved.ArgTypes[i] = types.TextType // pg_typeof alone must see unknown
		}
	}
	if f.comparesElements && !resolved.ArgTypes[0].Orderable() {
		return resolved, sqlerr.New(sqlerr.UndefinedFunction, "could not identify an equality operator for type %s",
			cmp.Or(resolved.ArgTypes[0].Elem, resolved.ArgTypes[0]))
	}
	if f.OrderedSet && f.Variadic {
		if err = matchHypotheticalRow(f.Name, args, resolved.ArgTypes); err != nil {
			return resolved, err
		}
	}
	resolved.Result, err = b.concrete(f.Result)
	return resolved, err
}

// matchHypotheticalRow gives each direct argument the type of its ordering expression.
func matchHypotheticalRow(name string, args, resolved []*types.Type) error {
	half := len(args) / 2
	if len(args)%2 != 0 {
		return sqlerr.New(sqlerr.UndefinedFunction, "function %s does not exist", Signature{Name: name, Args: args}).
			WithHint("The number of hypothetical direct arguments must match the number of ordering columns.")
	}
	for i := range half {
		common, err := CommonType("WITHIN GROUP", []*types.Type{args[half+i], args[i]})
		if err != nil {
			return err
		}
		resolved[i], resolved[half+i] = common, common
	}
	return nil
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
