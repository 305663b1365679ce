package plan

import "xpg/internal/types"

// Bool makes a boolean constant.
func Bool(b bool) *Const { return NewConst(types.Boolean, types.Bool(b)) }

// Predicate makes a boolean Special that needs no function.
func Predicate(kind SpecialKind, args ...Expr) Expr {
	if (kind == And || kind == Or) && len(args) <= 1 {
		if len(args) == 0 {
			return Bool(kind == And)
		}
		return args[0]
	}
	return &Special{Kind: kind, Args: args, Typ: types.Boolean}
}

// Conjuncts splits e at its ANDs, and drops those that are the constant true.
func Conjuncts(e Expr) []Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case *Const:
		if e.Value.Bool() {
			return nil
		}
	case *Special:
		if e.Kind == And {
			var all []Expr
			for _, arg := range e.Args {
				all = append(all, Conjuncts(arg)...)
			}
			return all
		}
	}
	return []Expr{e}
}
