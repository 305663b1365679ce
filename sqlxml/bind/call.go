package bind

import (
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const maxArguments = 100

// pendingSet is a set-returning call in a select list. depth counts the calls nested in it.
type pendingSet struct {
	plan.SetCall
	depth int
}

// funcCall binds any call. In FROM, a set-returning call is returned as it is.
func (b *binder) funcCall(parsed *pg.FuncCall, inFrom bool) plan.Expr {
	names := syntax.Names(parsed.Funcname)
	signature := builtin.Signature{Name: names[len(names)-1], Variadic: parsed.FuncVariadic}
	if len(names) > 1 {
		if signature.Schema = names[len(names)-2]; b.scope.FindSchema(signature.Schema) == nil {
			b.fail(parsed.Location, sqlerr.InvalidSchemaName, `schema "%s" does not exist`, signature.Schema)
		}
	}
	if len(parsed.Args) > maxArguments {
		b.fail(parsed.Location, sqlerr.TooManyArguments, "cannot pass more than %d arguments to a function", maxArguments)
	}
	overloads := b.env.Functions.Named(signature.Name)
	switch {
	case parsed.Over != nil:
		return b.windowCall(parsed, signature)
	case slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return f.Window }) && !parsed.AggWithinGroup:
		b.fail(parsed.Location, sqlerr.WrongObjectType, "window function %s requires an OVER clause", signature.Name)
	case slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return f.Aggregate != nil }):
		var call *plan.AggregateCall
		owner := b.aggregateScope(parsed.Location, func() { call = b.aggregateCall(parsed, signature) })
		return owner.addAggregate(call)
	}

	args := b.arguments(parsed, &signature)
	for i := range args {
		if slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return i < len(f.Args) && f.Args[i] == types.XML }) &&
			!slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return i < len(f.Args) && f.Args[i] == types.TextType }) {
			args[i] = b.parsedIfXML(args[i], types.XML)
			signature.Args[i] = args[i].Type()
		}
	}
	resolved, err := b.env.Functions.ResolveFunction(signature)
	if typ := types.ByName(signature.Name); typ != nil && typ.Name == signature.Name && len(args) == 1 &&
		(err != nil || args[0].Type() == types.Unknown) && builtin.FindCast(args[0].Type(), typ, builtin.Explicit) != nil {
		return b.coerce(args[0], typ, plan.NoTypmod, builtin.Explicit, parsed.Location)
	}
	b.check(parsed.Location, err)
	if clause := aggregateClause(parsed); clause != "" {
		b.fail(parsed.Location, sqlerr.WrongObjectType, "%s specified, but %s is not an aggregate function", clause, signature.Name)
	}
	call := b.call(resolved, args)
	b.checkPathCall(call.Func, parsed)
	if signature.ArgNames != nil || signature.Variadic {
		call.Notation = fmt.Sprint(signature.ArgNames, signature.Variadic)
	}
	if call.Func.Set == nil || inFrom {
		return call
	}
	return b.addSet(call, parsed.Location)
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
func (b *binder) arguments(parsed *pg.FuncCall, signature *builtin.Signature) []plan.Expr {
	args := make([]plan.Expr, len(parsed.Args))
	for i, node := range parsed.Args {
		if named := node.GetNamedArgExpr(); named != nil {
			if signature.ArgNames == nil {
				signature.ArgNames = make([]string, len(args))
			}
			if slices.Contains(signature.ArgNames, named.Name) {
				b.fail(named.Location, sqlerr.SyntaxError, `argument name "%s" used more than once`, named.Name)
			}
			signature.ArgNames[i], node = named.Name, named.Arg
		} else if signature.ArgNames != nil {
			b.fail(syntax.Locate(node), sqlerr.SyntaxError, "positional argument cannot follow named argument")
		}
		args[i] = b.expr(node)
	}
	signature.Args = typesOf(args)
	return args
}

func typesOf(exprs []plan.Expr) []*types.Type {
	list := make([]*types.Type, len(exprs))
	for i, e := range exprs {
		list[i] = e.Type()
	}
	return list
}

// call casts args, in place, to what the resolved function takes.
func (b *binder) call(resolved builtin.Resolved, args []plan.Expr) *plan.Call {
	for i, arg := range args {
		args[i] = b.convert(arg, resolved.ArgTypes[i])
	}
	return &plan.Call{Func: resolved.Function, Args: args, Typ: resolved.Result}
}

// function calls a built-in function that some syntax stands for.
func (b *binder) function(name string, location int32, args ...plan.Expr) plan.Expr {
	resolved, err := b.env.Functions.ResolveFunction(builtin.Signature{Name: name, Args: typesOf(args)})
	b.check(location, err)
	return b.call(resolved, args)
}

// aggregateCall binds an aggregate, or the part of a window call before OVER.
func (b *binder) aggregateCall(parsed *pg.FuncCall, signature builtin.Signature) *plan.AggregateCall {
	name, location := signature.Name, parsed.Location
	args := b.arguments(parsed, &signature)
	call := &plan.AggregateCall{Distinct: parsed.AggDistinct, WithinGroup: parsed.AggWithinGroup, Order: b.sortKeys(parsed.AggOrder)}
	direct := len(args)
	if call.WithinGroup {
		for _, key := range call.Order {
			args = append(args, key.Expr)
		}
		signature.Args = typesOf(args)
	}
	resolved, err := b.env.Functions.ResolveFunction(signature)
	b.check(location, err)
	switch f := resolved.Function; {
	case f.Aggregate == nil && !f.Window:
		b.fail(location, sqlerr.WrongObjectType, "OVER specified, but %s is not a window function nor an aggregate function", name)
	case f.OrderedSet && !call.WithinGroup:
		b.fail(location, sqlerr.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s", name)
	case call.WithinGroup && !f.OrderedSet:
		b.fail(location, sqlerr.WrongObjectType, "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP", name)
	case len(args) == 0 && !parsed.AggStar && !f.Window:
		b.fail(location, sqlerr.WrongObjectType, "%s(*) must be used to call a parameterless aggregate function", name)
	}
	if call.Distinct {
		for i, key := range call.Order {
			if !slices.ContainsFunc(args, func(arg plan.Expr) bool { return plan.Equal(arg, key.Expr) }) {
				b.fail(syntax.Locate(parsed.AggOrder[i].GetSortBy().Node), sqlerr.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list")
			}
		}
		for _, typ := range resolved.ArgTypes {
			b.requireEquality(typ, location)
		}
	}
	whole := b.call(resolved, args)
	call.Func, call.Args, call.Column = whole.Func, args[:direct:direct], plan.NewColumn(name, whole)
	for i, arg := range args[direct:] {
		call.Order[i].Expr = arg
	}
	if parsed.AggFilter != nil {
		defer b.in("FILTER", 0)()
		call.Filter = b.condition(parsed.AggFilter, "FILTER")
	}
	return call
}

func (b *binder) windowCall(parsed *pg.FuncCall, signature builtin.Signature) plan.Expr {
	l, location := b.level, parsed.Location
	before := l.uses
	call := &plan.WindowCall{AggregateCall: *b.aggregateCall(parsed, signature)}
	switch {
	case l.allows&allowWindows == 0:
		b.fail(location, sqlerr.WindowingError, "window functions are not allowed in %s", l.clause)
	case l.uses.windows != before.windows:
		b.fail(l.latest.window, sqlerr.WindowingError, "window function calls cannot be nested")
	case l.uses.sets != before.sets:
		b.fail(l.latest.set, sqlerr.FeatureNotSupported, "window function calls cannot contain set-returning function calls")
	case call.WithinGroup:
		b.fail(location, sqlerr.FeatureNotSupported, "OVER is not supported for ordered-set aggregate %s", signature.Name)
	case call.Distinct:
		b.fail(location, sqlerr.FeatureNotSupported, "DISTINCT is not implemented for window functions")
	case len(call.Order) > 0:
		b.fail(location, sqlerr.FeatureNotSupported, "aggregate ORDER BY is not implemented for window functions")
	case call.Filter != nil && call.Func.Aggregate == nil:
		b.fail(location, sqlerr.FeatureNotSupported, "FILTER is not implemented for non-aggregate window functions")
	}
	l.latest.window = location
	return b.addWindowCall(call, parsed.Over)
}

// addSet files a set-returning call of a select list, and returns the column that it fills.
func (b *binder) addSet(call *plan.Call, location int32) plan.Expr {
	l := b.level
	if l.allows&allowSets == 0 {
		b.fail(location, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", l.clause)
	}
	l.uses.sets++
	l.latest.set = location
	added := pendingSet{SetCall: plan.SetCall{Call: call, Cols: []*plan.Column{plan.NewColumn(call.Func.Name, call)}}}
	reads := plan.Free(call)
	for _, set := range l.sets {
		if plan.Equal(set.Call, call) {
			return set.Cols[0]
		}
		if reads[set.Cols[0]] {
			added.depth = max(added.depth, set.depth+1)
		}
	}
	l.sets = append(l.sets, added)
	return added.Cols[0]
}

// addSets puts set-returning calls on input. Those of one depth run side by side.
func (b *binder) addSets(input plan.Node, sets []pendingSet) plan.Node {
	slices.SortStableFunc(sets, func(a, b pendingSet) int { return a.depth - b.depth })
	var node *plan.ProjectSet
	for i, set := range sets {
		if i == 0 || set.depth != sets[i-1].depth {
			node = &plan.ProjectSet{Input: input}
			input = node
		}
		node.Calls = append(node.Calls, set.SetCall)
	}
	return input
}

var clockTypes = map[string]*types.Type{
	"current_date": types.Date, "current_time": types.Timetz, "current_timestamp": types.Timestamptz,
	"localtime": types.Time, "localtimestamp": types.Timestamp,
}

// valueFunction binds CURRENT_DATE and the other calls without brackets.
func (b *binder) valueFunction(parsed *pg.SQLValueFunction) plan.Expr {
	name := syntax.ValueFunctionName(parsed)
	if typ := clockTypes[name]; typ != nil {
		const maxPrecision = 6
		return b.coerce(b.function("now", parsed.Location), typ, min(parsed.Typmod, maxPrecision), builtin.Explicit, parsed.Location)
	}
	switch name {
	case "current_role", "user":
		name = "current_user"
	case "current_catalog":
		name = "current_database"
	}
	return b.function(name, parsed.Location)
}
