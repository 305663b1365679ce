package typing

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// ResolvedCall casts args, in place, to what the resolved function takes.
func (t *Typer) ResolvedCall(resolved builtin.Resolved, args []plan.Expr) *plan.Call {
	for i, arg := range args {
		args[i] = t.Convert(arg, resolved.ArgTypes[i])
	}
	call := &plan.Call{Func: t.underCollation(resolved.Function, args), Args: args, Typ: resolved.Result}
	if call.Func.Aggregate != nil && call.Func.CollationUse() == builtin.UsesOrder {
		call.Typ = args[0].Type() // partial results are compared again
	}
	return call
}

// FunctionCall calls a built-in function that some syntax stands for.
func (t *Typer) FunctionCall(name string, location int32, args ...plan.Expr) plan.Expr {
	resolved, err := t.functions.ResolveFunction(builtin.Signature{Name: name, Args: TypesOf(args)})
	fail.OnError(location, err)
	return t.ResolvedCall(resolved, args)
}

var clockTypes = map[string]*types.Type{
	"current_date": types.Date, "current_time": types.Timetz, "current_timestamp": types.Timestamptz,
	"localtime": types.Time, "localtimestamp": types.Timestamp,
}

// ValueFunction binds CURRENT_DATE and the other calls without brackets.
func (t *Typer) ValueFunction(parsed *pg.SQLValueFunction) plan.Expr {
	name := syntax.ValueFunctionName(parsed)
	if typ := clockTypes[name]; typ != nil {
		const maxPrecision = 6
		return t.Coerce(t.FunctionCall("now", parsed.Location), typ, min(parsed.Typmod, maxPrecision), builtin.Explicit, parsed.Location)
	}
	switch name {
	case "current_role", "user":
		name = "current_user"
	case "current_catalog":
		name = "current_database"
	}
	return t.FunctionCall(name, parsed.Location)
}
