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

func aggregate(signature string, start func(c *Call) Accumulator) Function {
	f := Declare(signature)
	f.Aggregate = start
	return f
}

// table is a family of scalar functions and operators, for Scalars.
type table = map[string]ScalarFunc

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

// forTypes adds a family to a table with L, R and T in its signatures replaced.
func forTypes(into, family table, left, right, result *types.Type) {
	replacer := strings.NewReplacer("L", left.Name, "R", right.Name, "T", result.Name)
	for signature, code := range family {
		into[replacer.Replace(signature)] = code
	}
}

// value is short, for the tables.
type value = types.Value

// text makes a value of bytes built in c.buffer(), and keeps the buffer for the next call.
func (c *Call) text(built []byte, err error) (value, error) {
	switch {
	case err != nil:
		return types.Null, err
	case len(built) > types.MaxValueBytes:
		return types.Null, types.ErrValueTooLarge()
	case cap(built) > types.LargeValue:
		return types.OwnedText(built), nil
	}
	c.scratch = built
	return types.Text(string(built)), nil
}

// needing announces the memory that a function works in, as a multiple of its first argument's length.
func needing(factor int, code ScalarFunc) ScalarFunc {
	return func(c *Call, args []value) (value, error) {
		if err := c.Env.ReserveWork(factor * len(args[0].Text())); err != nil {
			return types.Null, err
		}
		return code(c, args)
	}
}

func (c *Call) buffer() []byte { return c.scratch[:0] }

func (c *Call) poll() error {
	if c.Interrupted == nil {
		return nil
	}
	return c.Interrupted()
}

// prepared returns build(key), which is kept while the key stays the same: most
// patterns, formats and zones are constants.
func prepared[K comparable, T any](c *Call, key K, build func(K) (T, error)) (T, error) {
	type entry struct {
		key   K
		built T
	}
	if last, ok := c.State.(*entry); ok && last.key == key {
		return last.built, nil
	}
	size := 0
	switch key := any(key).(type) {
	case string:
		size = len(key)
	case [2]string:
		size = len(key[0])
	}
	if err := c.Hold(types.CompiledBytes * size); err != nil {
		return *new(T), err
	}
	built, err := build(key)
	if err == nil {
		c.State = &entry{key, built}
	}
	return built, err
}

func identity(_ *Call, args []value) (value, error) { return args[0], nil }

// swapped serves an operator by its mirror image.
func swapped(code ScalarFunc) ScalarFunc {
	return func(c *Call, args []value) (value, error) {
		c.pair = [2]value{args[1], args[0]}
		return code(c, c.pair[:])
	}
}

func integer(n int) value { return types.Int(int64(n)) }

// optional returns an argument that only the longer overloads have.
func optional(args []value, index int, absent value) value {
	if index < len(args) {
		return args[index]
	}
	return absent
}
