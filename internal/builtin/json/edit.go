package json

import (
	"cmp"
	"slices"
	"strconv"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/jsontext"
)

// jsonEdit is a change at the end of a path.
type jsonEdit struct {
	// replacement is "" to delete.
	replacement string
	// create adds what is missing; insert adds beside an element, after it if asked.
	create, insert, after bool
	call                  *builtin.Call
}

// listing declares functions that list the items of their arguments, and join them into a new value.
func listing(family builtin.Family) []builtin.Function {
	for signature, code := range family {
		family[signature] = func(c *builtin.Call, args []value) (value, error) {
			size, lists := 0, 0
			for _, arg := range args {
				size, lists = size+len(arg.Text()), lists+jsontext.ListingBytes(arg.Text())
			}
			if err := cmp.Or(c.Env.Reserve(size), c.Env.ReserveWork(2*size+lists)); err != nil {
				return types.Null, err
			}
			return code(c, args)
		}
	}
	return builtin.Scalars(family)
}

func jsonbEdits() []builtin.Function {
	return listing(builtin.Family{
		"||(jsonb, jsonb) jsonb; jsonb_concat(jsonb, jsonb) jsonb": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Text(), args[1].Text()
			if a[0] == '{' && b[0] == '{' {
				return types.Text(jsontext.JoinObject(append(jsontext.MemberList(a), jsontext.MemberList(b)...))), nil
			}
			return types.Text(jsontext.JoinArray(append(asElements(a), asElements(b)...))), nil
		},
		"-(jsonb, text) jsonb": func(_ *builtin.Call, args []value) (value, error) {
			return withoutKeys(args[0].Text(), args[1:])
		},
		"-(jsonb, text[]) jsonb": func(_ *builtin.Call, args []value) (value, error) {
			if err := checkFlat(args[1]); err != nil {
				return types.Null, err
			}
			return withoutKeys(args[0].Text(), args[1].Array().Values)
		},
		"-(jsonb, int4) jsonb": func(c *builtin.Call, args []value) (value, error) {
			if err := expectKind(args[0].Text(), jsontext.Array, "delete by index from"); err != nil {
				return types.Null, err
			}
			return jsonEdit{}.at(c, args[0], builtin.TextArray(types.TextType, []string{strconv.FormatInt(args[1].Int(), 10)}))
		},
		"#-(jsonb, text[]) jsonb": func(c *builtin.Call, args []value) (value, error) {
			return jsonEdit{}.at(c, args[0], args[1])
		},
		"jsonb_set(jsonb_in jsonb, path text[], replacement jsonb, create_if_missing bool = true) jsonb": func(c *builtin.Call, args []value) (value, error) {
			return jsonEdit{replacement: args[2].Text(), create: args[3].Bool()}.at(c, args[0], args[1])
		},
		"jsonb_set_lax(jsonb_in jsonb, path text[], replacement jsonb, create_if_missing bool = true, null_value_treatment text = use_json_null) jsonb nulls": setLax,
		"jsonb_insert(jsonb_in jsonb, path text[], replacement jsonb, insert_after bool = false) jsonb": func(c *builtin.Call, args []value) (value, error) {
			return jsonEdit{replacement: args[2].Text(), create: true, insert: true, after: args[3].Bool()}.at(c, args[0], args[1])
		},
	})
}

func asElements(text string) []string {
	if text[0] == '[' {
		return slices.Collect(jsontext.Elements(text))
	}
	return []string{text}
}

func withoutKeys(text string, keys []value) (value, error) {
	unwanted := map[string]bool{}
	for _, key := range keys {
		if !key.IsNull() {
			unwanted[key.Text()] = true
		}
	}
	switch text[0] {
	case '{':
		return types.Text(jsontext.JoinObject(slices.DeleteFunc(jsontext.MemberList(text), func(m jsontext.Member) bool { return unwanted[m.Key] }))), nil
	case '[':
		return types.Text(jsontext.JoinArray(slices.DeleteFunc(asElements(text), func(element string) bool {
			return element[0] == '"' && unwanted[jsontext.Unquote(element)]
		}))), nil
	}
	return types.Null, builtin.ErrParameter("cannot delete from scalar")
}

func checkFlat(array value) error {
	if len(array.Array().Dims) > 1 {
		return sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
	}
	return nil
}

// setLax is jsonb_set with a choice of what a NULL replacement means.
func setLax(c *builtin.Call, args []value) (value, error) {
	edit := jsonEdit{replacement: args[2].Text(), create: args[3].Bool()}
	switch treatment := args[4].Text(); {
	case args[0].IsNull() || args[1].IsNull() || args[3].IsNull():
		return types.Null, nil
	case !args[2].IsNull() && !args[4].IsNull():
	case treatment == "use_json_null":
		edit.replacement = "null"
	case treatment == "delete_key":
		edit = jsonEdit{}
	case treatment == "return_target":
		return args[0], nil
	case treatment == "raise_exception":
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "JSON value must not be null")
	default:
		return types.Null, builtin.ErrParameter(`null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"`)
	}
	return edit.at(c, args[0], args[1])
}

func (e jsonEdit) at(c *builtin.Call, target, steps value) (value, error) {
	e.call = c
	if err := checkFlat(steps); err != nil {
		return types.Null, err
	}
	path := steps.Array().Values
	if jsontext.KindOf(target.Text()) < jsontext.Array {
		return types.Null, builtin.ErrParameter("cannot change a path in a scalar")
	}
	if isEmpty := len(target.Text()) == len("[]"); isEmpty && !e.create {
		return target, nil
	}
	if null := slices.IndexFunc(path, value.IsNull); null >= 0 {
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "path element at position %d is null", null+1)
	}
	text, err := e.apply(target.Text(), path)
	if err == nil {
		err = jsontext.Validate(text) // which bounds its depth
	}
	return types.Text(text), err
}

func (e jsonEdit) apply(text string, path []value) (string, error) {
	if err := e.call.Poll(); err != nil {
		return "", err
	}
	switch {
	case len(path) > 0 && text[0] == '{':
		return e.inObject(jsontext.MemberList(text), path)
	case len(path) > 0 && text[0] == '[':
		return e.inArray(asElements(text), path)
	}
	return text, nil
}

func (e jsonEdit) inObject(members []jsontext.Member, path []value) (_ string, err error) {
	key, last := path[0].Text(), len(path) == 1
	switch i := slices.IndexFunc(members, func(m jsontext.Member) bool { return m.Key == key }); {
	case i < 0 && last && e.create:
		members = append(members, jsontext.Member{Key: key, Value: e.replacement})
	case i < 0:
	case !last:
		members[i].Value, err = e.apply(members[i].Value, path[1:])
	case e.insert:
		err = builtin.ErrParameter("cannot replace existing key")
	case e.replacement == "":
		members = slices.Delete(members, i, i+1)
	default:
		members[i].Value = e.replacement
	}
	if err := cmp.Or(err, e.call.Poll()); err != nil {
		return "", err
	}
	return jsontext.JoinObject(members), nil
}

func (e jsonEdit) inArray(elements []string, path []value) (string, error) {
	i, err := pathIndex(path[0])
	if err != nil {
		return "", sqlerr.New(sqlerr.InvalidTextRepresentation, `path element is not an integer: "%s"`, path[0].Text())
	}
	if i < 0 {
		i += len(elements)
	}
	switch last, missing := len(path) == 1, i < 0 || i >= len(elements); {
	case missing && last && e.create:
		elements = slices.Insert(elements, min(max(i, 0), len(elements)), e.replacement)
	case missing:
	case !last:
		elements[i], err = e.apply(elements[i], path[1:])
	case e.insert:
		elements = slices.Insert(elements, i+int(types.Bool(e.after).Int()), e.replacement)
	case e.replacement == "":
		elements = slices.Delete(elements, i, i+1)
	default:
		elements[i] = e.replacement
	}
	if err := cmp.Or(err, e.call.Poll()); err != nil {
		return "", err
	}
	return jsontext.JoinArray(elements), nil
}
