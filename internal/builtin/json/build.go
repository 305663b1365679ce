package json

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/jsontext"
)

// jsonTypes share most of their functions: a T in a signature is either.
var jsonTypes = []*types.Type{types.JSON, types.JSONB}

// forJSON declares a family for both json and jsonb.
func forJSON(family builtin.Family) []builtin.Function {
	both := builtin.Family{}
	for _, t := range jsonTypes {
		builtin.AddForTypes(both, family, t, t, t)
	}
	return builtin.Scalars(both)
}

// jsonResult makes JSON text a value of the call's result type.
func jsonResult(c *builtin.Call, built []byte, err error) (value, error) {
	v, err := c.TextResult(built, err)
	if err != nil || c.Result == types.JSON {
		return v, err
	}
	return types.JSONB.Parse(v.Text(), types.NoTypmod, c.Env)
}

// appendJSON converts any value; separator goes between the outermost items.
func appendJSON(dst []byte, t *types.Type, v value, separator string, env *types.Env) ([]byte, error) {
	switch {
	case v.IsNull():
		return append(dst, "null"...), nil
	case t == types.JSON || t == types.JSONB:
		return env.Append(dst, v.Text())
	case t == types.Boolean:
		return append(dst, [...]string{"false", "true"}[v.Int()]...), nil
	case t == types.Date || t == types.Timestamp || t == types.Timestamptz:
		return append(t.AppendXSD(append(dst, '"'), v, env), '"'), nil
	case t == types.Record:
		return appendRecordJSON(dst, v.Record(), separator, env)
	case t.IsArray():
		dims, values := v.Array().Dims, v.Array().Values
		appendElement := func(dst []byte, element value) ([]byte, error) {
			return appendJSON(dst, t.Elem, element, ",", env)
		}
		if len(dims) < 2 {
			return types.AppendNested(dst, dims, values, "[", separator, "]", env, appendElement)
		}
		rows, size := values, len(values)/dims[0].Length
		return types.AppendNested(dst, dims[:1], values[:dims[0].Length], "[", separator, "]", env, func(dst []byte, _ value) ([]byte, error) {
			row := rows[:size]
			rows = rows[size:]
			return types.AppendNested(dst, dims[1:], row, "[", ",", "]", env, appendElement)
		})
	}
	text, err := t.Text(v, env)
	if err != nil {
		return nil, err
	}
	if slices.Contains(builtin.NumberTypes, t) && jsontext.IsNumber(text) {
		return env.Append(dst, text)
	}
	if len(dst)+len(text) >= types.LargeValue {
		if dst, err = env.Extend(dst, jsontext.QuotedLength(text)); err != nil {
			return nil, err
		}
	}
	return jsontext.AppendQuoted(dst, text), nil
}

func appendRecordJSON(dst []byte, record *types.RecordData, separator string, env *types.Env) (_ []byte, err error) {
	dst = append(dst, '{')
	for i, field := range record.Fields {
		if i > 0 {
			dst = append(dst, separator...)
		}
		if dst, err = appendJSON(append(jsontext.AppendQuoted(dst, record.Name(i)), ':'), record.Types[i], field, ",", env); err != nil {
			return nil, err
		}
	}
	return env.Append(dst, "}")
}

func errNullKey() error {
	return sqlerr.New(sqlerr.NullValueNotAllowed, "null value not allowed for object key")
}

// appendMember writes the key and the value at args[i] and args[i+1].
func appendMember(c *builtin.Call, dst []byte, args []value, i int) ([]byte, error) {
	t := c.ArgTypes[i]
	switch {
	case args[i].IsNull() && c.Result == types.JSON:
		return nil, errNullKey()
	case args[i].IsNull():
		return nil, builtin.ErrParameter("key must not be null")
	case t.IsArray() || t == types.Record || slices.Contains(jsonTypes, t):
		return nil, builtin.ErrParameter("key value must be scalar, not array, composite, or json")
	}
	start := len(dst)
	dst, err := appendJSON(dst, t, args[i], ",", c.Env)
	if err != nil {
		return nil, err
	}
	if dst[start] != '"' {
		dst = append(slices.Insert(dst, start, '"'), '"')
	}
	return appendJSON(append(dst, " : "...), c.ArgTypes[i+1], args[i+1], ",", c.Env)
}

func toJSON(c *builtin.Call, args []value) (value, error) {
	separator := ","
	if builtin.OptionalArg(args, 1, types.Null).Bool() {
		separator = ",\n "
	}
	built, err := appendJSON(c.Scratch(), c.ArgTypes[0], args[0], separator, c.Env)
	return jsonResult(c, built, err)
}

func jsonConstructors() []builtin.Function {
	functions := append(forJSON(builtin.Family{
		"to_T(anyelement) T stable": toJSON,
		"T_build_array() T stable; T_build_array(variadic any) T stable nulls": func(c *builtin.Call, args []value) (_ value, err error) {
			out, separator := append(c.Scratch(), '['), ""
			for i := 0; i < len(args) && err == nil; i, separator = i+1, ", " {
				out, err = appendJSON(append(out, separator...), c.ArgTypes[i], args[i], ",", c.Env)
			}
			return jsonResult(c, append(out, ']'), err)
		},
		"T_build_object() T stable; T_build_object(variadic any) T stable nulls": buildObject,
		"T_object(text[]) T; T_object(text[], text[]) T":                         objectOfArrays,
	}), builtin.Scalars(builtin.Family{
		"row_to_json(record) json stable; row_to_json(record, bool) json stable; " +
			"array_to_json(anyarray) json stable; array_to_json(anyarray, bool) json stable": toJSON,
	})...)
	for _, t := range jsonTypes {
		functions = append(functions,
			builtin.Aggregate(t.Name+"_agg(anyelement) "+t.Name+" stable nulls", builtin.StartWith(jsonCollector{opening: "[", closing: "]"})),
			builtin.Aggregate(t.Name+"_object_agg(any, any) "+t.Name+" stable nulls", builtin.StartWith(jsonCollector{opening: "{ ", closing: " }"})))
	}
	return functions
}

func buildObject(c *builtin.Call, args []value) (_ value, err error) {
	if len(args)%2 != 0 {
		return types.Null, builtin.ErrParameter("argument list must have even number of elements")
	}
	out, separator := append(c.Scratch(), '{'), ""
	for i := 0; i < len(args) && err == nil; i, separator = i+2, ", " {
		out, err = appendMember(c, append(out, separator...), args, i)
	}
	return jsonResult(c, append(out, '}'), err)
}

func objectOfArrays(c *builtin.Call, args []value) (value, error) {
	first := args[0].Array()
	if err := c.Env.ReserveWork(4 * types.ValueBytes * len(first.Values)); err != nil {
		return types.Null, err
	}
	pairs := first.Values
	if len(args) == 2 {
		if len(first.Dims) > 1 || len(first.Values) != len(args[1].Array().Values) {
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "mismatched array dimensions")
		}
		pairs = nil
		for i, key := range first.Values {
			pairs = append(pairs, key, args[1].Array().Values[i])
		}
	} else if len(pairs)%2 != 0 || len(first.Dims) > 2 || len(first.Dims) == 2 && first.Dims[1].Length != 2 {
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "array must have even number of elements, or two columns")
	}
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i].IsNull() {
			return types.Null, errNullKey()
		}
	}
	return buildObject(&builtin.Call{Env: c.Env, Result: c.Result, ArgTypes: slices.Repeat([]*types.Type{types.TextType}, len(pairs))}, pairs)
}

type jsonCollector struct {
	opening, closing string
	items            []byte
	// resultBytes is the size of the last result, which is a copy.
	resultBytes int
}

func (j *jsonCollector) Add(c *builtin.Call, args []value) (err error) {
	before := cap(j.items)
	if j.items, err = c.Env.Extend(j.items, len(", \n null")); err != nil {
		return err
	}
	if t := c.ArgTypes[0]; len(j.items) > 0 {
		j.items = append(j.items, ", "...)
		if (t == types.Record || t.IsArray()) && !args[0].IsNull() {
			j.items = append(j.items, "\n "...)
		}
	}
	if len(args) == 2 && args[0].IsNull() {
		return builtin.ErrParameter("field name must not be null")
	} else if len(args) == 2 {
		j.items, err = appendMember(c, j.items, args, 0)
	} else {
		j.items, err = appendJSON(j.items, c.ArgTypes[0], args[0], ",", c.Env)
	}
	c.Retained += cap(j.items) - before
	return err
}

func (j *jsonCollector) Result(c *builtin.Call, _ []value) (value, error) {
	if len(j.items) == 0 {
		return types.Null, nil
	}
	out, err := c.Env.Extend(c.Scratch(), len(j.opening)+len(j.items)+len(j.closing))
	if err != nil {
		return types.Null, err
	}
	v, err := jsonResult(c, append(append(append(out, j.opening...), j.items...), j.closing...), nil)
	c.Retained += max(len(v.Text())-j.resultBytes, 0)
	j.resultBytes = len(v.Text())
	return v, err
}
