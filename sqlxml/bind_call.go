package sqlxml

import (
	"fmt"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

const maxArguments = 100

// pendingSet is a set-returning call in a select list. depth counts the calls nested in it.
type pendingSet struct {
	plan.SetCall
	depth int
}

// funcCall binds any call. In FROM, a set-returning call is returned as it is.
func (b *binder) funcCall(syntax *pg.FuncCall, inFrom bool) plan.Expr {
	names := stringList(syntax.Funcname)
	signature := builtin.Signature{Name: names[len(names)-1], Variadic: syntax.FuncVariadic}
	if len(names) > 1 {
		if signature.Schema = names[len(names)-2]; b.scope.FindSchema(signature.Schema) == nil {
			b.fail(syntax.Location, sqlerr.InvalidSchemaName, `schema "%s" does not exist`, signature.Schema)
		}
	}
	if len(syntax.Args) > maxArguments {
		b.fail(syntax.Location, sqlerr.TooManyArguments, "cannot pass more than %d arguments to a function", maxArguments)
	}
	overloads := b.env.Functions.Named(signature.Name)
	switch {
	case syntax.Over != nil:
		return b.windowCall(syntax, signature)
	case slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return f.Window }) && !syntax.AggWithinGroup:
		b.fail(syntax.Location, sqlerr.WrongObjectType, "window function %s requires an OVER clause", signature.Name)
	case slices.ContainsFunc(overloads, func(f *builtin.Function) bool { return f.Aggregate != nil }):
		var call *plan.AggregateCall
		owner := b.aggregateScope(syntax.Location, func() { call = b.aggregateCall(syntax, signature) })
		return owner.addAggregate(call)
	}

	args := b.arguments(syntax, &signature)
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
		return b.coerce(args[0], typ, plan.NoTypmod, builtin.Explicit, syntax.Location)
	}
	b.check(syntax.Location, err)
	if clause := aggregateClause(syntax); clause != "" {
		b.fail(syntax.Location, sqlerr.WrongObjectType, "%s specified, but %s is not an aggregate function", clause, signature.Name)
	}
	call := b.call(resolved, args)
	b.checkPathCall(call.Func, syntax)
	if signature.ArgNames != nil || signature.Variadic {
		call.Notation = fmt.Sprint(signature.ArgNames, signature.Variadic)
	}
	if call.Func.Set == nil || inFrom {
		return call
	}
	return b.addSet(call, syntax.Location)
}

// aggregateClause names a part of the call that only an aggregate may have.
func aggregateClause(syntax *pg.FuncCall) string {
	switch {
	case syntax.AggStar:
		return "(*)"
	case syntax.AggDistinct:
		return "DISTINCT"
	case syntax.AggWithinGroup:
		return "WITHIN GROUP"
	case len(syntax.AggOrder) > 0:
		return "ORDER BY"
	case syntax.AggFilter != nil:
		return "FILTER"
	}
	return ""
}

// arguments binds a call's arguments, and enters their types and names in signature.
func (b *binder) arguments(syntax *pg.FuncCall, signature *builtin.Signature) []plan.Expr {
	args := make([]plan.Expr, len(syntax.Args))
	for i, node := range syntax.Args {
		if named := node.GetNamedArgExpr(); named != nil {
			if signature.ArgNames == nil {
				signature.ArgNames = make([]string, len(args))
			}
			if slices.Contains(signature.ArgNames, named.Name) {
				b.fail(named.Location, sqlerr.SyntaxError, `argument name "%s" used more than once`, named.Name)
			}
			signature.ArgNames[i], node = named.Name, named.Arg
		} else if signature.ArgNames != nil {
			b.fail(locate(node), sqlerr.SyntaxError, "positional argument cannot follow named argument")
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
func (b *binder) aggregateCall(syntax *pg.FuncCall, signature builtin.Signature) *plan.AggregateCall {
	name, location := signature.Name, syntax.Location
	args := b.arguments(syntax, &signature)
	call := &plan.AggregateCall{Distinct: syntax.AggDistinct, WithinGroup: syntax.AggWithinGroup, Order: b.sortKeys(syntax.AggOrder)}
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
	case len(args) == 0 && !syntax.AggStar && !f.Window:
		b.fail(location, sqlerr.WrongObjectType, "%s(*) must be used to call a parameterless aggregate function", name)
	}
	if call.Distinct {
		for i, key := range call.Order {
			if !slices.ContainsFunc(args, func(arg plan.Expr) bool { return plan.Equal(arg, key.Expr) }) {
				b.fail(locate(syntax.AggOrder[i].GetSortBy().Node), sqlerr.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list")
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
	if syntax.AggFilter != nil {
		defer b.in("FILTER", 0)()
		call.Filter = b.condition(syntax.AggFilter, "FILTER")
	}
	return call
}

func (b *binder) windowCall(syntax *pg.FuncCall, signature builtin.Signature) plan.Expr {
	l, location := b.level, syntax.Location
	before := l.uses
	call := &plan.WindowCall{AggregateCall: *b.aggregateCall(syntax, signature)}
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
	return b.addWindowCall(call, syntax.Over)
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

func valueFunctionName(syntax *pg.SQLValueFunction) string {
	return strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(syntax.Op.String(), "SVFOP_"), "_N"))
}

var clockTypes = map[string]*types.Type{
	"current_date": types.Date, "current_time": types.Timetz, "current_timestamp": types.Timestamptz,
	"localtime": types.Time, "localtimestamp": types.Timestamp,
}

// valueFunction binds CURRENT_DATE and the other calls without brackets.
func (b *binder) valueFunction(syntax *pg.SQLValueFunction) plan.Expr {
	name := valueFunctionName(syntax)
	if typ := clockTypes[name]; typ != nil {
		const maxPrecision = 6
		return b.coerce(b.function("now", syntax.Location), typ, min(syntax.Typmod, maxPrecision), builtin.Explicit, syntax.Location)
	}
	switch name {
	case "current_role", "user":
		name = "current_user"
	case "current_catalog":
		name = "current_database"
	}
	return b.function(name, syntax.Location)
}
