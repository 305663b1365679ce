package rewrite

import (
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// restriction is a conjunct of the form subject operator value. The subject reads a table's
// row, and the value does not.
type restriction struct {
	subject  plan.Expr
	operator string
	value    plan.Expr
}

// The operators of restrictions that are not comparisons.
const (
	anyOf      = "= ANY"
	like       = "~~"
	startsWith = "^@"
)

// findRestrictions returns those that compare as keys do.
func findRestrictions(own plan.ColumnSet, conjuncts []plan.Expr) (found []restriction) {
	try := func(subject plan.Expr, operator string, value plan.Expr) {
		valueType := value.Type()
		if operator == anyOf {
			valueType = valueType.Elem
		}
		if plan.KeysAgree(subject.Type(), valueType) && reads(subject, own) && !reads(value, own) && plan.Repeatable(subject) && plan.Repeatable(value) {
			found = append(found, restriction{withoutWidening(subject), operator, value})
		}
	}
	for _, conjunct := range conjuncts {
		switch e := conjunct.(type) {
		case *plan.Call:
			switch {
			case len(e.Args) != 2:
			case mirrored[e.Operator] != "":
				try(e.Args[0], e.Operator, e.Args[1])
				try(e.Args[1], mirrored[e.Operator], e.Args[0])
			case !isText(e.Args[0].Type()):
			case e.Operator == like:
				try(e.Args[0], like, e.Args[1])
			case e.Operator == startsWith || e.Func.Name == "starts_with":
				try(e.Args[0], startsWith, e.Args[1])
			}
		case *plan.Special:
			if e.Kind == plan.AnyOf && e.Operator == "=" {
				try(e.Args[0], anyOf, e.Args[1])
			}
		}
	}
	return found
}

// withoutWidening strips a cast that keeps the key of every value, such as varchar to text.
func withoutWidening(e plan.Expr) plan.Expr {
	cast, ok := e.(*plan.Cast)
	if !ok || cast.Typmod >= 0 || !plan.KeysAgree(cast.Arg.Type(), cast.Typ) {
		return e
	}
	if plan.IsInteger(cast.Typ) || builtin.FindCast(cast.Arg.Type(), cast.Typ, builtin.Explicit).Convert == nil {
		return cast.Arg
	}
	return e
}

// prefixBounds returns a range of texts that holds all those which match a pattern, or
// none if the pattern is known to begin with a wildcard.
func prefixBounds(pattern restriction, options Options) (lower, upper restriction) {
	prefixOf := func(text string) string { return text }
	if pattern.operator == like {
		prefixOf = likePrefix
	}
	if constant, ok := pattern.value.(*plan.Const); ok && prefixOf(constant.Value.Text()) == "" {
		return restriction{}, restriction{}
	}
	bound := func(name, ending string) plan.Expr {
		compute := func(_ *builtin.Call, args []types.Value) (types.Value, error) {
			return types.Text(prefixOf(args[0].Text()) + ending), nil
		}
		return &plan.Call{Func: &builtin.Function{Name: name, Scalar: compute}, Args: []plan.Expr{pattern.value}, Typ: types.TextType}
	}
	// No text has this byte, so it sorts after whatever follows a prefix.
	const pastAllCharacters = "\xff"
	lower.operator, lower.value = ">=", bound("prefix", "")
	upper.operator, upper.value = "<", bound("past_prefix", pastAllCharacters)
	if hasParameter(pattern.value) {
		options.wantLiterals()
	}
	return lower, upper
}

// likePrefix returns the text that a LIKE pattern asks for before its first wildcard.
func likePrefix(pattern string) string {
	var prefix []byte
	for i := 0; i < len(pattern) && pattern[i] != '%' && pattern[i] != '_'; i++ {
		if pattern[i] == '\\' {
			i++
		}
		prefix = append(prefix, pattern[i:min(i+1, len(pattern))]...)
	}
	return string(prefix)
}

func hasParameter(e plan.Expr) bool {
	return plan.Contains(e, func(part plan.Expr) bool {
		_, isParameter := part.(*plan.Param)
		return isParameter
	})
}

// withoutValues returns e with NULL for each constant and parameter.
func withoutValues(e plan.Expr) plan.Expr {
	switch e.(type) {
	case *plan.Const, *plan.Param:
		return plan.NewConst(e.Type(), types.Null)
	}
	return plan.MapOperands(e, withoutValues)
}
