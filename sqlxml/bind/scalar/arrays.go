package scalar

import (
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const maxDimensions = 6

// arrayExpr binds ARRAY[…]; typ and typmod are those of an enclosing cast, if typ is not nil.
func (b *Binder) arrayExpr(parsed *pg.A_ArrayExpr, typ *types.Type, typmod int32) plan.Expr {
	args := make([]plan.Expr, len(parsed.Elements))
	nested := false
	for i, node := range parsed.Elements {
		if inner := node.GetAArrayExpr(); inner != nil {
			args[i] = b.arrayExpr(inner, typ, typmod)
		} else {
			args[i] = b.Expr(node)
		}
		nested = nested || args[i].Type().IsArray()
	}
	switch {
	case typ != nil:
		element := typ.Elem
		if nested {
			element = typ
		}
		for i, arg := range args {
			args[i] = b.typer.Coerce(arg, element, typmod, builtin.Explicit, syntax.Locate(parsed.Elements[i]))
		}
	case len(args) == 0:
		fail.OnError(parsed.Location, sqlerr.New(sqlerr.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Explicitly cast to the desired type, for example ARRAY[]::integer[]."))
	default:
		typ = typing.ArrayOf(b.typer.Unify("ARRAY", args, parsed.Elements), parsed.Location)
	}
	return &plan.Special{Kind: plan.Array, Args: args, Typ: typ}
}

func (b *Binder) indirection(arg *pg.Node, steps []*pg.Node) plan.Expr {
	e, location := b.Expr(arg), syntax.Locate(arg)
	for len(steps) > 0 {
		count := 0
		for count < len(steps) && steps[count].GetAIndices() != nil {
			count++
		}
		switch {
		case count > 0:
			e = b.subscript(e, steps[:count], location)
		case steps[0].GetAStar() != nil:
			fail.At(location, sqlerr.FeatureNotSupported, `row expansion via "*" is not supported here`)
		default:
			e = typing.FieldNamed(e, steps[0].GetString_().Sval, location)
		}
		steps = steps[max(count, 1):]
	}
	return e
}

func (b *Binder) subscript(container plan.Expr, steps []*pg.Node, location int32) plan.Expr {
	typ := container.Type()
	sliced := slices.ContainsFunc(steps, func(step *pg.Node) bool { return step.GetAIndices().IsSlice })
	switch {
	case typ == types.JSONB && sliced:
		fail.At(location, sqlerr.DatatypeMismatch, "jsonb subscript does not support slices")
	case typ == types.JSONB:
		path := &plan.Special{Kind: plan.Array, Typ: types.TextType.Array}
		for _, step := range steps {
			key := b.Expr(step.GetAIndices().Uidx)
			if builtin.FindCast(key.Type(), types.Int4, builtin.Implicit) == nil && builtin.FindCast(key.Type(), types.TextType, builtin.Implicit) == nil {
				fail.At(syntax.Locate(step.GetAIndices().Uidx), sqlerr.DatatypeMismatch, "subscript type %s is not supported", key.Type())
			}
			path.Args = append(path.Args, b.typer.Convert(key, types.TextType))
		}
		return b.typer.Operator("#>", container, path, location)
	case typ == types.Name && !sliced && len(steps) == 1:
		// A name is an array of "char" from 0, which catalog queries rely on.
		position := b.typer.Operator("+", b.ArrayIndex(steps[0].GetAIndices().Uidx, 0), typing.Integer(1), location)
		return b.typer.Convert(b.typer.FunctionCall("substr", location, container, position, typing.Integer(1)), types.Char)
	case !typ.IsArray():
		fail.At(location, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", typ)
	case len(steps) > maxDimensions:
		fail.At(location, sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", len(steps), maxDimensions)
	}
	e := &plan.Special{Kind: plan.Subscript, Args: []plan.Expr{container}, Typ: typ.Elem}
	if sliced {
		e.Kind, e.Typ = plan.Slice, typ.Elem.Array
	}
	for _, step := range steps {
		indices := step.GetAIndices()
		if indices.IsSlice {
			e.Args = append(e.Args, b.ArrayIndex(indices.Lidx, math.MinInt32))
		} else if sliced {
			e.Args = append(e.Args, typing.Integer(1))
		}
		e.Args = append(e.Args, b.ArrayIndex(indices.Uidx, math.MaxInt32))
	}
	return e
}

// ArrayIndex binds a subscript. A nil node, which is a slice's missing bound, gives omitted.
func (b *Binder) ArrayIndex(node *pg.Node, omitted int64) plan.Expr {
	if node == nil {
		return typing.Integer(omitted)
	}
	e := b.Expr(node)
	if builtin.FindCast(e.Type(), types.Int4, builtin.Assignment) == nil {
		fail.At(syntax.Locate(node), sqlerr.DatatypeMismatch, "array subscript must have type integer")
	}
	return b.typer.Convert(e, types.Int4)
}
