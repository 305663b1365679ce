package expr

import (
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Collect returns the value of a scalar, EXISTS or ARRAY subquery whose root has been opened.
func Collect(e *plan.Subquery, root *execution.RowReader, value Eval, held *resultHold) (types.Value, error) {
	if e.Kind == plan.ArraySubquery {
		return collectArray(e, root, value, held)
	}
	found, err := root.Next()
	if e.Kind == plan.ExistsSubquery {
		return types.Bool(found), err
	}
	if !found || err != nil {
		return types.Null, err
	}
	v, err := value()
	if err == nil {
		found, err = root.Next()
		if found {
			err = sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression")
		}
	}
	return v, err
}

func collectArray(e *plan.Subquery, root *execution.RowReader, value Eval, held *resultHold) (types.Value, error) {
	var elements types.ArrayBuilder
	for {
		found, err := root.Next()
		if err != nil {
			return types.Null, err
		}
		if !found {
			break
		}
		v, err := value()
		if err == nil {
			err = elements.Add(v, held.env)
		}
		held.env.Settle()
		if err := cmp.Or(err, held.hold.Cover(elements.Footprint())); err != nil {
			return types.Null, err
		}
	}
	switch {
	case e.Value.Type() != e.Typ:
		return held.keep(elements.Array(e.Typ.Elem), nil)
	case slices.ContainsFunc(elements.Values(), types.Value.IsNull):
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
	}
	nested, err := types.NestArrays(e.Typ.Elem, elements.Values(), held.env)
	if err != nil {
		return types.Null, err
	}
	return held.keep(nested, nil)
}
