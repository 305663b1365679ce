package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Environment is what names and literals are resolved against.
type Environment struct {
	Scope     *catalog.Scope
	Functions *builtin.Registry
	Types     *types.Env
	// Interrupted, if set, is asked often whether to give up, and with what error.
	Interrupted func() error
}

// BindQuery types a statement for which IsQuery holds, and checks the user's privileges.
// Parameters beyond params, and those that are nil there, get the type that their use implies.
func (env *Environment) BindQuery(statement *syntax.Statement, params []*types.Type) (query *plan.Query, err error) {
	defer fail.Catch(&err, statement.Source)
	return newBinder(env, statement.Source, params).topLevel(statement.Tree), nil
}

// BindScalar types an expression that has no subquery or aggregate, such as a default or a check.
// It may read the columns of table, which are returned in order; table may be nil. If want is
// not nil, the value is cast to it as for an assignment. clause names the place in errors.
func (env *Environment) BindScalar(text string, table *catalog.Relation, want *types.Type, typmod int32, clause string) (e plan.Expr, columns []*plan.Column, err error) {
	e, columns, err = env.BindWithCollate(text, table, want, typmod, clause)
	if err != nil {
		return nil, nil, err
	}
	return plan.Replace(e, plan.WithoutCollate), columns, nil
}

// BindWithCollate is BindScalar that keeps the COLLATE clauses, so its result cannot be run.
func (env *Environment) BindWithCollate(text string, table *catalog.Relation, want *types.Type, typmod int32, clause string) (e plan.Expr, columns []*plan.Column, err error) {
	defer fail.Catch(&err, nil)
	node, err := syntax.ParseExpression(text)
	if err != nil {
		return nil, nil, err
	}
	b := newBinder(env, nil, nil)
	b.budget.AllowFor(text)
	e, columns = b.standalone(node, table, want, typmod, clause)
	return e, columns, nil
}

// LiteralValues returns the parameters for the plan of a template. After an error,
// parse the text itself, which reports it with its position.
func LiteralValues(query *plan.Query, literals []string, env *types.Env) (_ []types.Value, err error) {
	values := make([]types.Value, len(query.Literals))
	for i, source := range query.Literals {
		if values[i], err = query.Params[i].Parse(literals[source.Index], source.Typmod, env); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// standalone binds an expression that is in no query.
func (b *binder) standalone(node *pg.Node, table *catalog.Relation, want *types.Type, typmod int32, clause string) (e plan.Expr, columns []*plan.Column) {
	b.typer.NoParams, b.typer.ConstantTimes = true, true
	b.names.Level = &lookup.Level{Clause: clause, NoSubqueries: true}
	if table != nil {
		columns = lookup.TableColumns(table, table.Name)
		item := lookup.TableItem(table, table.Name, columns)
		item.IsRead, b.names.Level.Items = true, []*lookup.Item{item}
	}
	e = b.scalars.Expr(node)
	switch {
	case want == nil:
		e = b.typer.ResolveUnknown(e)
	case builtin.FindCast(e.Type(), want, builtin.Assignment) == nil:
		fail.At(syntax.NoLocation, sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s", clause, want, e.Type())
	default:
		e = b.typer.Coerce(e, want, typmod, builtin.Assignment, syntax.NoLocation)
	}
	if b.typer.HasCollate() {
		plan.Visitor{OnExpr: b.typer.CheckCollate}.Expr(e)
	}
	return e, columns
}

func (b *binder) topLevel(node *pg.Node) *plan.Query {
	result, command := b.statement(node)
	result = b.materialize(result)
	query := b.query
	query.Root, query.Command = result.Node, command
	if b.typer.HasCollate() {
		plan.Visitor{OnExpr: b.typer.CheckCollate}.Node(query.Root)
		plan.ReplaceInNode(query.Root, plan.WithoutCollate)
	}
	query.ReturnsRows = command == "SELECT" || len(result.Columns) > 0
	for _, column := range result.Columns {
		query.Outputs = append(query.Outputs, plan.Output{Name: column.Name, Column: column.Expr.(*plan.Column)})
	}
	if i := slices.Index(query.Params, nil); i >= 0 {
		fail.At(syntax.NoLocation, sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	if b.source.Lifted != nil {
		b.typer.CheckTemplate()
	}
	return query
}
