package json

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/jsonpath"
	"xpg/internal/types/jsontext"
)

func jsonPathFunctions() (functions []builtin.Function) {
	const args = "(target jsonb, path jsonpath, vars jsonb = '{}', silent bool = false) "
	family := builtin.Family{"@?(jsonb, jsonpath) bool": pathExists, "@@(jsonb, jsonpath) bool": pathMatch}
	// The _tz forms differ only for .datetime().
	for _, suffix := range []string{"", "_tz"} {
		family["jsonb_path_exists"+suffix+args+"bool"] = pathExists
		family["jsonb_path_match"+suffix+args+"bool"] = pathMatch
		family["jsonb_path_query_array"+suffix+args+"jsonb"] = func(c *builtin.Call, args []value) (value, error) {
			found, _, err := followJSONPath(c, args, everyItem)
			if err == nil {
				err = c.Env.Reserve(totalLength(found) + len(", ")*len(found))
			}
			if err != nil {
				return types.Null, err
			}
			return types.Text(jsontext.JoinArray(found)), nil
		}
		family["jsonb_path_query_first"+suffix+args+"jsonb"] = func(c *builtin.Call, args []value) (value, error) {
			found, _, err := followJSONPath(c, args, everyItem)
			if len(found) == 0 {
				return types.Null, err
			}
			return types.Text(found[0]), err
		}
		functions = append(functions, builtin.Set("jsonb_path_query"+suffix+args+"jsonb", func(c *builtin.Call, args []value) (builtin.Rows, error) {
			found, _, err := followJSONPath(c, args, everyItem)
			if err == nil {
				err = c.Hold(itemBytes*len(found) + totalLength(found))
			}
			return convertEach(found, func(item string) (value, error) { return types.Text(item), nil }), err
		}))
	}
	return append(functions, builtin.Scalars(family)...)
}

func pathExists(c *builtin.Call, args []value) (value, error) {
	found, failed, err := followJSONPath(c, args, firstOnly)
	if failed {
		return types.Null, err
	}
	return types.Bool(len(found) > 0), err
}

func pathMatch(c *builtin.Call, args []value) (value, error) {
	found, _, err := followJSONPath(c, args, everyItem)
	switch {
	case err != nil || slices.Equal(found, []string{"null"}):
		return types.Null, err
	case len(found) == 1 && jsontext.KindOf(found[0]) == jsontext.Boolean:
		return types.Bool(found[0] == "true"), nil
	case isSilent(args):
		return types.Null, nil
	}
	return types.Null, sqlerr.New(sqlerr.SingletonJSONItemRequired, "single boolean result is expected")
}

// isSilent is true of the operators.
func isSilent(args []value) bool {
	return builtin.OptionalArg(args, 3, types.Bool(true)).Bool()
}

// followJSONPath returns what a path finds. In a silent call, an error in the data only sets failed.
func followJSONPath(c *builtin.Call, args []value, firstIsEnough bool) (found []string, failed bool, err error) {
	w, err := builtin.Prepared(c, args[1].Text(), func(text string) (*jsonWalk, error) {
		path, err := jsonpath.Parse(text)
		return &jsonWalk{call: c, Path: path}, err
	})
	if err != nil {
		return nil, true, err
	}
	w.root, w.variables = args[0].Text(), builtin.OptionalArg(args, 2, types.Null).Text()
	if w.variables != "" && w.variables[0] != '{' {
		return nil, true, builtin.ErrParameter(`"vars" argument is not an object`)
	}
	// A step lists the items of what it is at.
	if err := c.Env.ReserveWork(jsontext.ListingBytes(w.root) + jsontext.ListingBytes(w.variables)); err != nil {
		return nil, true, err
	}
	found, err = w.collect(w.Root, w.root, jsonScope{lenient: !w.Strict}, firstIsEnough)
	if isDataError(err) && isSilent(args) {
		return found, true, nil
	}
	return found, err != nil, err
}

func totalLength(items []string) (total int) {
	for _, item := range items {
		total += len(item)
	}
	return total
}
