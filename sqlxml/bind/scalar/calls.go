package scalar

import (
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const maxArguments = 100

const maxGroupingArgs = 31

// callExpr binds a call in an expression, where a column stands for a set-returning one.
func (b *Binder) callExpr(parsed *pg.FuncCall) plan.Expr {
	e := b.FuncCall(parsed)
	if call, ok := e.(*plan.Call); ok && call.Func.Set != nil {
		return b.names.Level.AddSet(call, parsed.Location)
	}
	return e
}

// FuncCall binds any call, and returns a set-returning one as it is, which is how FROM takes it.
func (b *Binder) FuncCall(parsed *pg.FuncCall) plan.Expr {
	names := syntax.Names(parsed.Funcname)
	signature := builtin.Signature{Name: names[len(names)-1], Variadic: parsed.FuncVariadic}
	if len(names) > 1 {
		signature.Schema = names[len(names)-2]
		if b.names.Scope.FindSchema(signature.Schema) == nil {
			fail.At(parsed.Location, sqlerr.InvalidSchemaName, `schema "%s" does not exist`, signature.Schema)
		}
	}
	if len(parsed.Args) > maxArguments {
		fail.At(parsed.Location, sqlerr.TooManyArguments, "cannot pass more than %d arguments to a function", maxArguments)
	}
	overloads := b.typer.Registry().Named(signature.Name)
	if len(overloads) > 0 && overloads[0].Extension != "" {
		b.findInExtension(parsed, &signature, overloads[0].Extension)
	}
	switch {
	case parsed.Over != nil:
		return b.windowCall(parsed, signature)
	case slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return f.Window }) && !parsed.AggWithinGroup:
		fail.At(parsed.Location, sqlerr.WrongObjectType, "window function %s requires an OVER clause", signature.Name)
	case slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return f.Aggregate != nil }):
		var call *plan.AggregateCall
		owner := b.names.Level.AggregateOwner(parsed.Location, func() { call = b.aggregateCall(parsed, signature) })
		return typing.Uncollated(owner.AddAggregate(call))
	}

	args := b.arguments(parsed, &signature)
	for i := range args {
		if slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return i < len(f.Args) && f.Args[i] == types.XML }) &&
			!slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return i < len(f.Args) && f.Args[i] == types.TextType }) {
			args[i] = b.typer.ParsedIfXML(args[i], types.XML)
			signature.Args[i] = args[i].Type()
		}
	}
	resolved, err := b.typer.Registry().ResolveFunction(signature)
	if typ := types.ByName(signature.Name); typ != nil && typ.Name == signature.Name && len(args) == 1 &&
		(err != nil || args[0].Type() == types.Unknown) && builtin.FindCast(args[0].Type(), typ, builtin.Explicit) != nil {
		return b.typer.Coerce(args[0], typ, plan.NoTypmod, builtin.Explicit, parsed.Location)
	}
	fail.OnError(parsed.Location, err)
	if clause := aggregateClause(parsed); clause != "" {
		fail.At(parsed.Location, sqlerr.WrongObjectType, "%s specified, but %s is not an aggregate function", clause, signature.Name)
	}
	if resolved.Function.Name == "pg_collation_for" {
		return typing.CollationName(args[0], parsed.Location)
	}
	call := b.typer.ResolvedCall(resolved, args)
	b.checkPathCall(call.Func, parsed)
	if signature.ArgNames != nil || signature.Variadic {
		call.Notation = fmt.Sprint(signature.ArgNames, signature.Variadic)
	}
	return call
}

// findInExtension fails unless a call's name reaches the schema in which an extension is installed.
// The registry has the functions without that schema, so it is taken out of signature.
func (b *Binder) findInExtension(parsed *pg.FuncCall, signature *builtin.Signature, name string) {
	scope := b.names.Scope
	extension := scope.ExtensionNamed(name)
	if extension != nil && scope.Reaches(signature.Schema, extension.Schema) {
		signature.Schema = ""
		return
	}
	b.arguments(parsed, signature)
	failure := sqlerr.New(sqlerr.UndefinedFunction, "function %s does not exist", *signature)
	if extension == nil {
		failure.Hint = "It comes with CREATE EXTENSION " + name + "."
	}
	fail.OnError(parsed.Location, failure)
}

// aggregateClause names a part of the call that only an aggregate may have.
func aggregateClause(parsed *pg.FuncCall) string {
	switch {
	case parsed.AggStar:
		return "(*)"
	case parsed.AggDistinct:
		return "DISTINCT"
	case parsed.AggWithinGroup:
		return "WITHIN GROUP"
	case len(parsed.AggOrder) > 0:
		return "ORDER BY"
	case parsed.AggFilter != nil:
		return "FILTER"
	}
	return ""
}

// arguments binds a call's arguments, and enters their types and names in signature.
func (b *Binder) arguments(parsed *pg.FuncCall, signature *builtin.Signature) []plan.Expr {
	args := make([]plan.Expr, len(parsed.Args))
	for i, node := range parsed.Args {
		if named := node.GetNamedArgExpr(); named != nil {
			if signature.ArgNames == nil {
				signature.ArgNames = make([]string, len(args))
			}
			if slices.Contains(signature.ArgNames, named.Name) {
				fail.At(named.Location, sqlerr.SyntaxError, `argument name "%s" used more than once`, named.Name)
			}
			signature.ArgNames[i], node = named.Name, named.Arg
		} else if signature.ArgNames != nil {
			fail.At(syntax.Locate(node), sqlerr.SyntaxError, "positional argument cannot follow named argument")
		}
		args[i] = b.Expr(node)
	}
	signature.Args = typing.TypesOf(args)
	return args
}

// aggregateCall binds an aggregate, or the part of a window call before OVER.
func (b *Binder) aggregateCall(parsed *pg.FuncCall, signature builtin.Signature) *plan.AggregateCall {
	name, location := signature.Name, parsed.Location
	args := b.arguments(parsed, &signature)
	call := &plan.AggregateCall{Distinct: parsed.AggDistinct, WithinGroup: parsed.AggWithinGroup, Order: b.sortKeys(parsed.AggOrder)}
	direct := len(args)
	if call.WithinGroup {
		for _, key := range call.Order {
			args = append(args, key.Expr)
		}
		signature.Args = typing.TypesOf(args)
	}
	resolved, err := b.typer.Registry().ResolveFunction(signature)
	fail.OnError(location, err)
	switch f := resolved.Function; {
	case f.Aggregate == nil && !f.Window:
		fail.At(location, sqlerr.WrongObjectType, "OVER specified, but %s is not a window function nor an aggregate function", name)
	case f.OrderedSet && !call.WithinGroup:
		fail.At(location, sqlerr.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s", name)
	case call.WithinGroup && !f.OrderedSet:
		fail.At(location, sqlerr.WrongObjectType, "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP", name)
	case len(args) == 0 && !parsed.AggStar && !f.Window:
		fail.At(location, sqlerr.WrongObjectType, "%s(*) must be used to call a parameterless aggregate function", name)
	}
	if call.Distinct {
		for i, key := range call.Order {
			if !slices.ContainsFunc(args, func(arg plan.Expr) bool { return plan.Equal(arg, key.Expr) }) {
				fail.At(syntax.Locate(parsed.AggOrder[i].GetSortBy().Node), sqlerr.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list")
			}
		}
		for _, typ := range resolved.ArgTypes {
			typing.RequireEquality(typ, location)
		}
	}
	whole := b.typer.ResolvedCall(resolved, args)
	call.Func, call.Args, call.Column = whole.Func, args[:direct:direct], plan.NewColumn(name, whole)
	for i, arg := range args[direct:] {
		call.Order[i].Expr = arg
	}
	orderAggregate(call)
	if parsed.AggFilter != nil {
		defer b.names.Level.InClause("FILTER", lookup.AllowNothing)()
		call.Filter = b.Condition(parsed.AggFilter, "FILTER")
	}
	return call
}

// orderAggregate has an aggregate take its rows in the order of their collations. With DISTINCT
// they are sorted by the arguments too, as in PostgreSQL.
func orderAggregate(call *plan.AggregateCall) {
	typing.KeysInOrder(call.Order)
	isCollated := func(arg plan.Expr) bool { return typing.InOrder(arg) != arg }
	if !call.Distinct || call.Func.Name == "count" || !slices.ContainsFunc(call.Args, isCollated) {
		return
	}
	for _, arg := range call.Args {
		if plan.Repeatable(arg) {
			call.Order = append(call.Order, plan.SortKey{Expr: typing.InOrder(arg)})
		}
	}
}

func (b *Binder) groupingFunc(parsed *pg.GroupingFunc) plan.Expr {
	if len(parsed.Args) > maxGroupingArgs {
		fail.At(parsed.Location, sqlerr.TooManyArguments, "GROUPING must have fewer than %d arguments", maxGroupingArgs+1)
	}
	call := lookup.PendingGrouping{Column: plan.NewColumn("grouping", typing.NullOf(types.Int4)), Location: syntax.Locate(parsed.Args[0])}
	owner := b.names.Level.AggregateOwner(parsed.Location, func() { call.Args = b.ExprList(parsed.Args) })
	for _, other := range owner.Groupings {
		if slices.EqualFunc(call.Args, other.Args, plan.Equal) {
			return other.Column
		}
	}
	owner.Groupings = append(owner.Groupings, call)
	return call.Column
}
