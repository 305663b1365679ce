package json

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/jsontext"
)

// jsonPart makes a value of type t (text, json or jsonb) of a piece of JSON; "" is NULL.
func jsonPart(t *types.Type, part string) (value, error) {
	switch {
	case part == "" || t == types.TextType && part == "null":
		return types.Null, nil
	case t == types.TextType && part[0] == '"':
		return types.Text(jsontext.Unquote(part)), jsontext.CheckEscapes(part)
	}
	return types.Text(part), nil
}

func pathIndex(step value) (int, error) {
	return strconv.Atoi(strings.TrimLeft(step.Text(), " \t\n"))
}

// followPath tries each of an object's equal keys, which json may have, and the last that leads somewhere wins.
func followPath(c *builtin.Call, text string, path []value) (found string, err error) {
	if err := c.Poll(); err != nil {
		return "", err
	}
	text = jsontext.Trim(text)
	switch {
	case text == "" || len(path) == 0:
		return text, nil
	case path[0].IsNull():
	case text[0] == '{':
		for key, member := range jsontext.Members(text) {
			if key != path[0].Text() {
				continue
			}
			inMember, err := followPath(c, member, path[1:])
			if err != nil {
				return "", err
			}
			found = cmp.Or(inMember, found)
		}
	default:
		if index, err := pathIndex(path[0]); err == nil {
			return followPath(c, jsontext.Element(text, index), path[1:])
		}
	}
	return found, nil
}

func extractPath(c *builtin.Call, text string, path []value) (value, error) {
	found, err := followPath(c, text, path)
	if err != nil {
		return types.Null, err
	}
	return jsonPart(c.Result, found)
}

func expectKind(text string, kind jsontext.Kind, action string) error {
	actual := jsontext.KindOf(text)
	switch {
	case actual == kind:
		return nil
	case actual < jsontext.Array:
		return builtin.ErrParameter("cannot %s a scalar", action)
	}
	return builtin.ErrParameter("cannot %s an %s", action, actual)
}

// expectObject also refuses the escapes that its keys and strings could not hold as text.
func expectObject(text, action string) error {
	return cmp.Or(expectKind(text, jsontext.Object, action), jsontext.CheckEscapes(text))
}

func jsonQueries() []builtin.Function {
	functions := forJSON(builtin.Family{
		"->(T, text) T; ->>(T, text) text": func(c *builtin.Call, args []value) (value, error) {
			return jsonPart(c.Result, jsontext.Field(args[0].Text(), args[1].Text()))
		},
		"->(T, int4) T; ->>(T, int4) text": func(c *builtin.Call, args []value) (value, error) {
			text := args[0].Text()
			if c.ArgTypes[0] == types.JSONB && jsontext.KindOf(text) < jsontext.Array {
				text = "[" + text + "]" // as PostgreSQL holds a jsonb scalar
			}
			return jsonPart(c.Result, jsontext.Element(text, int(args[1].Int())))
		},
		"#>(T, text[]) T; #>>(T, text[]) text": func(c *builtin.Call, args []value) (value, error) {
			return extractPath(c, args[0].Text(), args[1].Array().Values)
		},
		"T_extract_path(T, variadic text) T; T_extract_path_text(T, variadic text) text": func(c *builtin.Call, args []value) (value, error) {
			return extractPath(c, args[0].Text(), args[1:])
		},
		"T_typeof(T) text": builtin.OfText(func(text string) string { return jsontext.KindOf(text).String() }),
		"T_array_length(T) int4": func(_ *builtin.Call, args []value) (value, error) {
			if err := expectKind(args[0].Text(), jsontext.Array, "get array length of"); err != nil {
				return types.Null, err
			}
			return builtin.IntValue(jsontext.Length(args[0].Text())), nil
		},
		"T_strip_nulls(T) T": func(c *builtin.Call, args []value) (value, error) {
			out, err := c.Env.Extend(c.Scratch(), len(args[0].Text()))
			if err != nil {
				return types.Null, err
			}
			return jsonResult(c, appendWithoutNulls(out, args[0].Text()), jsontext.CheckEscapes(args[0].Text()))
		},
		"T_to_record(T) record stable": func(c *builtin.Call, args []value) (value, error) {
			return jsonToRecord(c, types.Null, args[0].Text())
		},
		"T_populate_record(record, T) record stable nulls": func(c *builtin.Call, args []value) (value, error) {
			if args[1].IsNull() {
				return args[0], nil
			}
			return jsonToRecord(c, args[0], args[1].Text())
		},
	})
	for _, t := range jsonTypes {
		for _, set := range []struct {
			signature string
			code      builtin.SetFunc
		}{
			{"T_array_elements(T) (value T)", jsonElements},
			{"T_array_elements_text(T) (value text)", jsonElements},
			{"T_to_recordset(T) record stable", jsonElements},
			{"T_populate_recordset(record, T) record stable nulls", jsonElements},
			{"T_object_keys(T) text", jsonMembers(nil)},
			{"T_each(T) (key text, value T)", jsonMembers(builtin.DeclareShape("key text, value " + t.Name))},
			{"T_each_text(T) (key text, value text)", jsonMembers(builtin.DeclareShape("key text, value text"))},
		} {
			functions = append(functions, builtin.Set(strings.ReplaceAll(set.signature, "T", t.Name), set.code))
		}
	}
	contains := func(c *builtin.Call, args []value) (value, error) {
		outer, inner := args[0].Text(), args[1].Text()
		if outer[0] == '[' && jsontext.KindOf(inner) < jsontext.Array {
			inner = "[" + inner + "]"
		}
		if err := c.Env.ReserveWork(2 * jsontext.ListingBytes(outer)); err != nil {
			return types.Null, err
		}
		contained, err := jsonContains(c, outer, inner)
		return types.Bool(contained), err
	}
	return append(functions, builtin.Scalars(builtin.Family{
		"@>(jsonb, jsonb) bool; jsonb_contains(jsonb, jsonb) bool":  contains,
		"<@(jsonb, jsonb) bool; jsonb_contained(jsonb, jsonb) bool": builtin.Swapped(contains),
		"?(jsonb, text) bool; jsonb_exists(jsonb, text) bool": func(_ *builtin.Call, args []value) (value, error) {
			return types.Bool(jsonHasKey(args[0].Text(), args[1].Text())), nil
		},
		"?|(jsonb, text[]) bool; jsonb_exists_any(jsonb, text[]) bool": hasKeys(anyKey),
		"?&(jsonb, text[]) bool; jsonb_exists_all(jsonb, text[]) bool": hasKeys(everyKey),
		"jsonb_pretty(jsonb) text": func(c *builtin.Call, args []value) (value, error) {
			return c.TextResult(appendIndented(c.Scratch(), args[0].Text(), c.Env))
		},
	})...)
}

func jsonElements(c *builtin.Call, args []value) (builtin.Rows, error) {
	base, array := types.Null, args[len(args)-1]
	if len(args) > 1 {
		base = args[0]
	}
	switch {
	case array.IsNull():
		return builtin.RowsOf(nil), nil
	case c.Result == types.Record && c.Shape == nil:
		return nil, errNoShape()
	}
	if err := expectKind(array.Text(), jsontext.Array, "extract elements from"); err != nil {
		return nil, err
	}
	if err := c.Hold(jsontext.ListingBytes(array.Text())); err != nil {
		return nil, err
	}
	return convertEach(slices.Collect(jsontext.Elements(array.Text())), func(element string) (value, error) {
		if c.Result == types.Record {
			return jsonToRecord(c, base, element)
		}
		return jsonPart(c.Result, element)
	}), nil
}

func convertEach[T any](items []T, convert func(T) (value, error)) builtin.Rows {
	return func() (value, bool, error) {
		if len(items) == 0 {
			return types.Null, false, nil
		}
		v, err := convert(items[0])
		items = items[1:]
		return v, err == nil, err
	}
}

// jsonMembers yields records of a shape, or just the keys if it is nil.
func jsonMembers(shape *types.Shape) builtin.SetFunc {
	return func(c *builtin.Call, args []value) (builtin.Rows, error) {
		if err := cmp.Or(expectObject(args[0].Text(), "list the members of"), c.Hold(jsontext.ListingBytes(args[0].Text()))); err != nil {
			return nil, err
		}
		return convertEach(jsontext.MemberList(args[0].Text()), func(member jsontext.Member) (value, error) {
			if shape == nil {
				return types.Text(member.Key), nil
			}
			v, err := jsonPart(shape.Types[1], member.Value)
			return types.NewRecord(shape, []value{types.Text(member.Key), v}), err
		}), nil
	}
}

func errNoShape() error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "could not determine row type for result").
		WithHint("Call the function in the FROM clause with a column definition list.")
}

// jsonToRecord takes the fields that object lacks from base, which may be NULL.
func jsonToRecord(c *builtin.Call, base value, object string) (value, error) {
	if c.Shape == nil {
		return types.Null, errNoShape()
	}
	if !base.IsNull() && !slices.Equal(base.Record().Types, c.Shape.Types) {
		return types.Null, sqlerr.New(sqlerr.DatatypeMismatch, "function return row and query-specified return row do not match")
	}
	err := expectObject(object, "make a record of")
	fields := make([]value, len(c.Shape.Types))
	for i := 0; i < len(fields) && err == nil; i++ {
		if part := jsontext.Field(object, c.Shape.Names[i]); part == "" && !base.IsNull() {
			fields[i] = base.Record().Fields[i]
		} else {
			fields[i], err = fromJSON(c.Shape.Types[i], part, c.Env)
		}
		err = cmp.Or(err, c.Poll())
	}
	return types.NewRecord(c.Shape, fields), err
}

func fromJSON(t *types.Type, part string, env *types.Env) (value, error) {
	switch {
	case part == "" || part == "null":
		return types.Null, nil
	case t.IsArray() && part[0] == '[':
		if err := env.ReserveWork(len(part) + jsontext.ListingBytes(part)); err != nil {
			return types.Null, err
		}
		var values []value
		elementType := t.Elem
		if !slices.Contains(jsonTypes, t.Elem) && strings.HasPrefix(jsontext.Element(part, 0), "[") {
			elementType = t
		}
		for element := range jsontext.Elements(part) {
			v, err := fromJSON(elementType, element, env)
			if err != nil {
				return types.Null, err
			}
			values = append(values, v)
		}
		if elementType == t {
			return types.NestArrays(t.Elem, values, env)
		}
		return types.NewArray(t.Elem, values), nil
	case part[0] == '"' && !slices.Contains(jsonTypes, t):
		part = jsontext.Unquote(part)
	}
	return t.Parse(part, types.NoTypmod, env)
}

func isJSONString(text, wanted string) bool {
	return text[0] == '"' && jsontext.Unquote(text) == wanted
}

func jsonHasKey(text, key string) bool {
	if text[0] == '[' {
		for element := range jsontext.Elements(text) {
			if isJSONString(element, key) {
				return true
			}
		}
	}
	return isJSONString(text, key) || jsontext.Field(text, key) != ""
}

// One key that is present settles anyKey, and one that is absent settles everyKey.
const anyKey, everyKey = true, false

// hasKeys answers decisive as soon as one key's presence is that.
func hasKeys(decisive bool) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		for _, key := range args[1].Array().Values {
			if err := c.Poll(); err != nil {
				return types.Null, err
			}
			if !key.IsNull() && jsonHasKey(args[0].Text(), key.Text()) == decisive {
				return types.Bool(decisive), nil
			}
		}
		return types.Bool(!decisive), nil
	}
}
