package types

import "xpg/internal/sqlerr"

// Typmod packs the numbers after a type's name, as the parser gives them (for an
// interval, the field mask and then the precision). None gives NoTypmod.
func (t *Type) Typmod(numbers []int32) (int32, error) {
	switch {
	case len(numbers) == 0:
		return NoTypmod, nil
	case t.Elem != nil && t.Elem.Array == t:
		return t.Elem.Typmod(numbers)
	case t.modifier == nil:
		return 0, sqlerr.New(sqlerr.SyntaxError, `type modifier is not allowed for type "%s"`, t.Name)
	}
	return t.modifier.encode(numbers)
}

// Format spells the type with its modifier, as format_type does.
func (t *Type) Format(typmod int32) string {
	switch {
	case t.Elem != nil && t.Elem.Array == t:
		return t.Elem.Format(typmod) + "[]"
	case typmod >= 0 && t.modifier != nil:
		return t.modifier.format(typmod)
	case t == Bit:
		return `"bit"` // without the quotes it would mean bit(1)
	case t == Bpchar:
		return t.Name // "character" would mean character(1)
	}
	return t.SQLName
}

// Explicitly fits a value to a modifier as a cast does, and AsAssigned as an assignment does.
const Explicitly, AsAssigned = true, false

// ApplyTypmod rounds, pads or cuts v, which may be NULL, to fit. An explicit cast
// cuts a long string where an assignment fails.
func (t *Type) ApplyTypmod(v Value, typmod int32, explicit bool) (Value, error) {
	switch {
	case typmod < 0 || v.IsNull():
		return v, nil
	case t.Elem != nil:
		return v.Array().Map(t.Elem, func(element Value) (Value, error) {
			return t.Elem.ApplyTypmod(element, typmod, explicit)
		})
	case t.modifier == nil:
		return v, nil
	}
	return t.modifier.apply(v, typmod, explicit)
}
