package json

import (
	"strings"

	"xpg/internal/builtin/compare"
	"xpg/internal/builtin/regex"
	"xpg/internal/types"
	"xpg/internal/types/jsonpath"
	"xpg/internal/types/jsontext"
)

// test gives true, false or NULL, which is also what an error in the data becomes.
func (w *jsonWalk) test(predicate *jsonpath.Item, item string, scope jsonScope) (verdict value, err error) {
	switch predicate.Kind {
	case jsonpath.And, jsonpath.Or:
		decisive := predicate.Kind == jsonpath.Or
		verdict = types.Bool(!decisive)
		for _, arg := range predicate.Args {
			if v, err := w.test(arg, item, scope); err != nil || !v.IsNull() && v.Bool() == decisive {
				return v, err
			} else if v.IsNull() {
				verdict = v
			}
		}
	case jsonpath.Not:
		verdict, err = w.test(predicate.Args[0], item, scope)
		if !verdict.IsNull() {
			verdict = types.Bool(!verdict.Bool())
		}
	case jsonpath.IsUnknown:
		verdict, err = w.test(predicate.Args[0], item, scope)
		verdict = types.Bool(verdict.IsNull())
	case jsonpath.Exists:
		var found []string
		found, err = w.collect(predicate.Args[0], item, scope, firstOnly)
		verdict = types.Bool(len(found) > 0)
	default:
		return w.testPairs(predicate, item, scope)
	}
	if isDataError(err) {
		return types.Null, nil
	}
	return verdict, err
}

// testPairs is true if any pair of operands passes. In strict mode, an unknown pair outweighs that.
func (w *jsonWalk) testPairs(predicate *jsonpath.Item, item string, scope jsonScope) (value, error) {
	lefts, err := w.operands(predicate.Args[0], item, scope)
	rights := []string{""}
	switch {
	case err != nil:
	case predicate.Kind == jsonpath.Comparison:
		rights, err = w.operands(predicate.Args[1], item, scope)
	case predicate.Kind == jsonpath.StartsWith:
		rights, err = w.collect(predicate.Args[1], item, scope, everyItem)
	}
	if isDataError(err) {
		return types.Null, nil
	} else if err != nil {
		return types.Null, err
	}
	verdict := types.Bool(false)
	for _, left := range lefts {
		if err := w.call.Poll(); err != nil {
			return types.Null, err
		}
		for _, right := range rights {
			switch v, err := w.testPair(predicate, left, right); {
			case err != nil || v.IsNull() && w.Strict || v.Bool() && !w.Strict:
				return v, err
			case v.IsNull() || v.Bool():
				verdict = v
			}
		}
	}
	return verdict, nil
}

func (w *jsonWalk) testPair(predicate *jsonpath.Item, left, right string) (value, error) {
	switch kind := jsontext.KindOf(left); {
	case predicate.Kind == jsonpath.Comparison:
		return compareItems(predicate.Text, left, right), nil
	case kind != jsontext.String:
		return types.Null, nil
	case predicate.Kind == jsonpath.LikeRegex:
		pattern, err := w.pattern(predicate)
		if err != nil {
			return types.Null, err
		}
		matched, err := pattern.Matches(jsontext.Unquote(left))
		return types.Bool(matched), err
	case jsontext.KindOf(right) != kind:
		return types.Null, nil
	}
	return types.Bool(strings.HasPrefix(jsontext.Unquote(left), jsontext.Unquote(right))), nil
}

func compareItems(operator, left, right string) value {
	switch kind := jsontext.KindOf(left); {
	case (left == "null") != (right == "null"):
		return types.Bool(operator == "!=")
	case kind != jsontext.KindOf(right) || kind >= jsontext.Array:
		return types.Null
	case operator == "==":
		operator = "="
	case operator == "!=":
		operator = "<>"
	}
	return compare.Holds(compare.Outcomes[operator], types.JSONB.Compare(types.Text(left), types.Text(right)))
}

func (w *jsonWalk) pattern(predicate *jsonpath.Item) (*regex.Regexp, error) {
	if known := w.patterns[predicate]; known != nil {
		return known, nil
	}
	has := func(flag string) bool { return strings.Contains(predicate.Flags, flag) }
	// XQuery's s lets a dot match a newline, and its m lets the anchors match at one.
	flags := map[[2]bool]string{{false, false}: "p", {true, false}: "s", {false, true}: "n", {true, true}: "w"}[[2]bool{has("s"), has("m")}]
	if has("q") {
		flags = "q"
	}
	if has("i") {
		flags += "i"
	}
	compiled, err := regex.Compile(predicate.Text, flags, w.call.Collation().Letters)
	if err != nil {
		return nil, err
	}
	compiled.Interrupted = w.call.Interrupted
	if w.patterns == nil {
		w.patterns = map[*jsonpath.Item]*regex.Regexp{}
	}
	w.patterns[predicate] = compiled
	return compiled, nil
}
