package builtin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"xpg/internal/types"
)

// Declare reads a signature written much as in SQL, with types by their short names:
//
//	lpad(text, int4, fill text = ' ') text
//	concat(variadic any) text stable nulls
//	json_each(json) (key text, value json)
//
// The last words may be stable or volatile, and nulls for CallOnNull. A signature is
// part of the program, so a wrong one panics.
func Declare(signature string) Function {
	name, rest, _ := strings.Cut(signature, "(")
	arguments, rest, _ := strings.Cut(rest, ") ")
	f := Function{Name: name}
	if schema, name, qualified := strings.Cut(name, "."); qualified {
		f.Schema, f.Name = schema, name
	}
	if arguments != "" {
		for argument := range strings.SplitSeq(arguments, ", ") {
			f.declareArgument(argument)
		}
	}
	if !slices.ContainsFunc(f.ArgNames, func(name string) bool { return name != "" }) {
		f.ArgNames = nil
	}
	result, traits, _ := strings.Cut(rest, " ")
	if strings.HasPrefix(rest, "(") {
		result, traits, _ = strings.Cut(rest[1:], ")")
		f.Columns, f.Result = DeclareShape(result), types.Record
		if len(f.Columns.Types) == 1 {
			f.Result = f.Columns.Types[0]
		}
	} else {
		f.Result = declaredType(result)
	}
	for trait := range strings.FieldsSeq(traits) {
		switch trait {
		case "stable":
			f.Volatility = Stable
		case "volatile":
			f.Volatility = Volatile
		case "nulls":
			f.CallOnNull = true
		default:
			panic(fmt.Sprintf("unknown trait in %q", signature))
		}
	}
	return f
}

func (f *Function) declareArgument(argument string) {
	argument, f.Variadic = strings.CutPrefix(argument, "variadic ")
	argument, literal, hasDefault := strings.Cut(argument, " = ")
	name, typeName, named := strings.Cut(argument, " ")
	if !named {
		name, typeName = "", name
	}
	t := declaredType(typeName)
	f.Args, f.ArgNames = append(f.Args, t), append(f.ArgNames, name)
	if hasDefault {
		v, err := t.Parse(strings.Trim(literal, "'"), types.NoTypmod, nil)
		if err != nil {
			panic(err)
		}
		f.Defaults = append(f.Defaults, v)
	}
}

// DeclareShape reads a list such as "key text, path text[]".
func DeclareShape(columns string) *types.Shape {
	shape := &types.Shape{}
	for column := range strings.SplitSeq(columns, ",") {
		name, typeName, _ := strings.Cut(strings.TrimSpace(column), " ")
		shape.Names, shape.Types = append(shape.Names, name), append(shape.Types, declaredType(typeName))
	}
	return shape
}

func declaredType(name string) *types.Type {
	if elem, isArray := strings.CutSuffix(name, "[]"); isArray {
		name = "_" + elem
	}
	t := types.ByName(name)
	if t == nil {
		panic(fmt.Sprintf("unknown type %q in a signature", name))
	}
	return t
}

// Scalar declares a function or an operator with its code.
func Scalar(signature string, code ScalarFunc) Function {
	f := Declare(signature)
	f.Scalar = code
	return f
}

// Set declares a set-returning function with its code.
func Set(signature string, code SetFunc) Function {
	f := Declare(signature)
	f.Set = code
	return f
}

// Family is a family of scalar functions and operators, for Scalars.
type Family = map[string]ScalarFunc

// Scalars declares a family. Signatures that share their code are joined by "; ".
// The order is fixed, so that OIDs are the same at every start.
func Scalars(family map[string]ScalarFunc) []Function {
	var functions []Function
	for signatures, code := range family {
		for signature := range strings.SplitSeq(signatures, "; ") {
			functions = append(functions, Scalar(signature, code))
		}
	}
	slices.SortFunc(functions, func(a, b Function) int {
		return cmp.Or(strings.Compare(a.Name, b.Name),
			slices.CompareFunc(a.Args, b.Args, func(x, y *types.Type) int { return cmp.Compare(x.OID, y.OID) }))
	})
	return functions
}

// AddForTypes adds a family to a table with L, R and T in its signatures replaced.
func AddForTypes(into, family Family, left, right, result *types.Type) {
	replacer := strings.NewReplacer("L", left.Name, "R", right.Name, "T", result.Name)
	for signature, code := range family {
		into[replacer.Replace(signature)] = code
	}
}

// ComparingElements marks functions that compare values of their first argument's type, or its elements.
func ComparingElements(functions ...Function) []Function {
	for i := range functions {
		functions[i].comparesElements = true
	}
	return functions
}

// Aggregate declares an aggregate with the code that starts a group.
func Aggregate(signature string, start func(c *Call) Accumulator) Function {
	f := Declare(signature)
	f.Aggregate = start
	return f
}

// Scalar declares a function whose code is given the service's provider.
func (s Service[T]) Scalar(signature string, code func(T, []types.Value) (types.Value, error)) Function {
	return Scalar(signature, func(c *Call, args []types.Value) (types.Value, error) { return code(s.In(c.Services), args) })
}
