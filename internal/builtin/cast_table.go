package builtin

import (
	"math"
	"slices"
	"strconv"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
	"xpg/internal/types/jsontext"
)

// FindCast returns the cast that the context allows, or nil. It covers a type to
// itself, unknown to anything, arrays by element, and conversions through text.
func FindCast(from, to *types.Type, context CastContext) *Cast {
	if cast := castsByPair[[2]*types.Type{from, to}]; cast != nil && cast.Context <= context {
		return cast
	}
	return nil
}

// ListedCasts returns the casts that pg_cast shows: those that no general rule gives.
func ListedCasts() []*Cast { return slices.Clip(listedCasts) }

var listedCasts = slices.Concat(numberCasts(), stringCasts(), catalogCasts(), dateTimeCasts(), bitCasts())

// castsByPair holds every cast, so that equal casts have one address.
var castsByPair = func() map[[2]*types.Type]*Cast {
	casts := map[[2]*types.Type]*Cast{}
	for _, cast := range listedCasts {
		casts[[2]*types.Type{cast.From, cast.To}] = cast
	}
	all := types.All()
	for _, toArrays := range []bool{false, true} {
		for _, to := range all {
			for _, from := range all {
				if pair := [2]*types.Type{from, to}; to.IsArray() == toArrays && casts[pair] == nil {
					if cast := generalCast(from, to, casts[[2]*types.Type{from.Elem, to.Elem}]); cast != nil {
						casts[pair] = cast
					}
				}
			}
		}
	}
	return casts
}()

func generalCast(from, to *types.Type, ofElements *Cast) *Cast {
	cast := &Cast{From: from, To: to, Volatility: max(textVolatility(from), textVolatility(to))}
	switch {
	case from == to:
		cast.Volatility = Immutable
	case ofElements != nil && to == to.Elem.Array:
		cast.Context, cast.Volatility = ofElements.Context, ofElements.Volatility
		cast.Convert = func(v value, env *types.Env) (value, error) {
			if ofElements.Convert == nil {
				return (&types.ArrayData{Elem: to.Elem, Dims: v.Array().Dims, Values: v.Array().Values}).Value(), nil
			}
			return v.Array().Convert(to.Elem, env, ofElements.Convert)
		}
	case from == types.Unknown:
		cast.Convert = parser(to)
	case to.Category == types.StringCategory:
		cast.Context = Assignment
		cast.Convert = func(v value, env *types.Env) (value, error) {
			text, err := from.Text(v, env)
			if err != nil {
				return types.Null, err
			}
			return to.Parse(text, types.NoTypmod, env)
		}
	case from.Category == types.StringCategory:
		cast.Context, cast.Convert = Explicit, parser(to)
	default:
		return nil
	}
	return cast
}

func parser(to *types.Type) conversion {
	return func(v value, env *types.Env) (value, error) { return to.Parse(v.Text(), types.NoTypmod, env) }
}

// textVolatility is Stable for a type whose text depends on the session.
func textVolatility(t *types.Type) Volatility {
	switch {
	case t.IsArray():
		return textVolatility(t.Elem)
	case t.Category == types.DateTimeCategory, t == types.Interval, t == types.XML, t == types.Record, slices.Contains(types.RegTypes, t):
		return Stable
	}
	return Immutable
}

func numberCasts() []*Cast {
	casts := []*Cast{
		{From: types.Boolean, To: types.Int4, Context: Explicit},
		{From: types.Int4, To: types.Boolean, Context: Explicit, Convert: func(v value, _ *types.Env) (value, error) {
			return types.Bool(v.Int() != 0), nil
		}},
		{From: types.JSONB, To: types.Boolean, Context: Explicit, Convert: fromJSONB(jsontext.Boolean, types.Boolean, parser(types.Boolean))},
	}
	for i, to := range NumberTypes {
		for j, from := range NumberTypes {
			if j < i {
				casts = append(casts, &Cast{From: from, To: to, Convert: numberConversion(from, to)})
			} else if j > i {
				casts = append(casts, &Cast{From: from, To: to, Context: Assignment, Convert: numberConversion(from, to)})
			}
		}
		fromNumeric := numberConversion(types.Numeric, to)
		casts = append(casts, &Cast{From: types.JSONB, To: to, Context: Explicit,
			Convert: fromJSONB(jsontext.Number, to, func(v value, env *types.Env) (value, error) {
				v, err := parser(types.Numeric)(v, env)
				if err != nil || fromNumeric == nil {
					return v, err
				}
				return fromNumeric(v, env)
			})})
	}
	return casts
}

func fromJSONB(kind jsontext.Kind, to *types.Type, convert conversion) conversion {
	return func(v value, env *types.Env) (value, error) {
		if actual := jsontext.KindOf(v.Text()); actual != kind {
			return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, "cannot cast jsonb %s to type %s", actual, to)
		}
		return convert(v, env)
	}
}

func numberConversion(from, to *types.Type) conversion {
	switch {
	case from == to, from == types.Float4 && to == types.Float8, IsInteger(from) && IsInteger(to) && from.Size < to.Size:
		return nil
	case IsInteger(from) && IsInteger(to):
		return func(v value, _ *types.Env) (value, error) { return NarrowInteger(to, v.Int()) }
	case IsInteger(from) && to == types.Numeric:
		return func(v value, _ *types.Env) (value, error) { return types.Decimal(decimal.FromInt(v.Int())), nil }
	case IsInteger(from) && to == types.Float4:
		return func(v value, _ *types.Env) (value, error) { return types.Float(float64(float32(v.Int()))), nil }
	case IsInteger(from):
		return func(v value, _ *types.Env) (value, error) { return types.Float(float64(v.Int())), nil }
	case from == types.Numeric && IsInteger(to):
		return func(v value, _ *types.Env) (value, error) { return DecimalToInteger(v.Decimal(), to) }
	case from == types.Numeric:
		return func(v value, env *types.Env) (value, error) {
			if _, narrow := v.Decimal().Narrow(); narrow && to == types.Float8 && v.Decimal().Scale() < 300 {
				return types.Float(v.Decimal().Float64()), nil
			}
			return to.Parse(v.Decimal().String(), types.NoTypmod, env)
		}
	case IsInteger(to):
		return func(v value, _ *types.Env) (value, error) {
			f := math.RoundToEven(v.Float())
			return FitInteger(to, int64(f), f >= math.MinInt64 && f < math.MaxInt64)
		}
	case to == types.Numeric:
		digits := map[*types.Type]int{types.Float4: 6, types.Float8: 15}[from]
		return func(v value, _ *types.Env) (value, error) {
			return types.Decimal(decimal.FromFloat(v.Float(), digits)), nil
		}
	}
	return func(v value, _ *types.Env) (value, error) {
		return CheckFloat(float64(float32(v.Float())), math.IsInf(v.Float(), 0), v.Float() == 0)
	}
}

func stringCasts() []*Cast {
	unpad := func(v value, _ *types.Env) (value, error) { return types.Text(types.TrimPadding(v.Text())), nil }
	casts := []*Cast{
		{From: types.TextType, To: types.Varchar},
		{From: types.TextType, To: types.Bpchar},
		{From: types.Varchar, To: types.TextType},
		{From: types.Varchar, To: types.Bpchar},
		{From: types.Bpchar, To: types.TextType, Convert: unpad},
		{From: types.Bpchar, To: types.Varchar, Convert: unpad},
		{From: types.Name, To: types.TextType},
		{From: types.TextType, To: types.Name, Convert: parser(types.Name)},
		{From: types.Varchar, To: types.Name, Convert: parser(types.Name)},
		{From: types.Bpchar, To: types.Name, Convert: func(v value, _ *types.Env) (value, error) {
			return types.Text(types.TrimPadding(types.TruncateName(v.Text()))), nil
		}},
		{From: types.JSON, To: types.JSONB, Context: Assignment, Convert: parser(types.JSONB)},
		{From: types.JSONB, To: types.JSON, Context: Assignment},
	}
	for _, t := range []*types.Type{types.TextType, types.Varchar, types.Bpchar} {
		casts = append(casts,
			&Cast{From: t, To: types.Char, Context: Assignment, Convert: parser(types.Char)},
			&Cast{From: types.XML, To: t, Context: Assignment, Convert: func(v value, _ *types.Env) (value, error) {
				text, err := v.XMLText()
				return types.Text(text), err
			}},
			&Cast{From: types.Boolean, To: t, Context: Assignment, Convert: func(v value, _ *types.Env) (value, error) {
				return types.Text([...]string{"false", "true"}[v.Int()]), nil
			}},
			&Cast{From: types.Inet, To: t, Context: Assignment, Convert: func(v value, _ *types.Env) (value, error) {
				return types.Text(v.Address().String()), nil
			}})
	}
	return casts
}

func bitCasts() []*Cast {
	casts := []*Cast{{From: types.Bit, To: types.Varbit}, {From: types.Varbit, To: types.Bit}}
	for _, t := range []*types.Type{types.Int4, types.Int8} {
		width := 8 * int(t.Size)
		casts = append(casts,
			&Cast{From: t, To: types.Bit, Context: Explicit, Convert: func(v value, _ *types.Env) (value, error) {
				return types.Text(strconv.FormatInt(v.Int()&1, 2)), nil
			}},
			&Cast{From: types.Bit, To: t, Context: Explicit, Convert: func(v value, _ *types.Env) (value, error) {
				if len(v.Text()) > width {
					return types.Null, errOutOfRange(t)
				}
				n, err := strconv.ParseUint("0"+v.Text(), 2, 64)
				return types.Int(int64(n) << (64 - width) >> (64 - width)), err
			}})
	}
	return casts
}

func catalogCasts() []*Cast {
	casts := []*Cast{
		{From: types.NodeTree, To: types.TextType},
		{From: types.TextType, To: types.Regclass, Volatility: Stable, Convert: parser(types.Regclass)},
		{From: types.Varchar, To: types.Regclass, Volatility: Stable, Convert: parser(types.Regclass)},
		{From: types.Regproc, To: types.Regprocedure},
		{From: types.Regprocedure, To: types.Regproc},
		{From: types.Regoper, To: types.Regoperator},
		{From: types.Regoperator, To: types.Regoper},
		{From: types.Char, To: types.TextType, Convert: func(v value, env *types.Env) (value, error) {
			text, err := types.Char.Text(v, env)
			return types.Text(text), err
		}},
		{From: types.Char, To: types.Int4, Context: Explicit, Convert: func(v value, _ *types.Env) (value, error) {
			return types.Int(int64(int8((v.Text() + "\x00")[0]))), nil
		}},
		{From: types.Int4, To: types.Char, Context: Explicit, Convert: func(v value, env *types.Env) (value, error) {
			if v.Int() != int64(int8(v.Int())) {
				return types.Null, errOutOfRange(types.Char)
			}
			return types.Char.ParseBinary([]byte{byte(v.Int())}, types.NoTypmod, env)
		}},
	}
	unsigned := func(v value, _ *types.Env) (value, error) { return types.Int(int64(uint32(v.Int()))), nil }
	for _, t := range append([]*types.Type{types.OID}, types.RegTypes...) {
		casts = append(casts,
			&Cast{From: types.Int2, To: t, Convert: unsigned},
			&Cast{From: types.Int4, To: t, Convert: unsigned},
			&Cast{From: types.Int8, To: t, Convert: func(v value, _ *types.Env) (value, error) {
				if v.Int() < 0 || v.Int() > math.MaxUint32 {
					return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "OID out of range")
				}
				return v, nil
			}},
			&Cast{From: t, To: types.Int8, Context: Assignment},
			&Cast{From: t, To: types.Int4, Context: Assignment, Convert: func(v value, _ *types.Env) (value, error) {
				return types.Int(int64(int32(v.Int()))), nil
			}})
		if t != types.OID {
			casts = append(casts, &Cast{From: t, To: types.OID}, &Cast{From: types.OID, To: t})
		}
	}
	return casts
}
