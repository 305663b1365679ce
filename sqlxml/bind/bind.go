package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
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
	defer catchFailure(&err)
	return env.newBinder(statement.Source, params).topLevel(statement.Tree), nil
}

// BindScalar types an expression that has no subquery or aggregate, such as a default or a check.
// It may read the columns of table, which are returned in order; table may be nil. If want is
// not nil, the value is cast to it as for an assignment. clause names the place in errors.
func (env *Environment) BindScalar(text string, table *catalog.Relation, want *types.Type, typmod int32, clause string) (e plan.Expr, columns []*plan.Column, err error) {
	defer catchFailure(&err)
	node, err := syntax.ParseExpression(text)
	if err != nil {
		return nil, nil, err
	}
	b := env.newBinder(nil, nil)
	b.effort.allowed += allowancePerByte * len(text)
	e, columns = b.scalar(node, table, want, typmod, clause)
	return e, columns, nil
}

func (b *binder) scalar(node *pg.Node, table *catalog.Relation, want *types.Type, typmod int32, clause string) (e plan.Expr, columns []*plan.Column) {
	b.noParams, b.constantTimes = true, true
	b.level = &level{clause: clause, noSubqueries: true}
	if table != nil {
		columns = tableColumns(table, table.Name)
		item := b.tableItem(table, table.Name, columns)
		item.read, b.level.items = true, []*rangeItem{item}
	}
	switch e = b.expr(node); {
	case want == nil:
		e = b.resolveUnknown(e)
	case builtin.FindCast(e.Type(), want, builtin.Assignment) == nil:
		b.fail(syntax.NoLocation, sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s", clause, want, e.Type())
	default:
		e = b.coerce(e, want, typmod, builtin.Assignment, syntax.NoLocation)
	}
	return e, columns
}

// binder turns one statement's syntax tree into a plan. Its methods return no errors:
// they unwind through fail, and the entry points catch that.
type binder struct {
	env    *Environment
	query  *plan.Query
	effort *effort
	// copying is set while a WITH query is bound again for another reader.
	copying bool
	// scope and source change inside a view, whose text has no positions in the statement.
	scope  *catalog.Scope
	source *syntax.Source
	// views lists the views being expanded, outermost first.
	views []*catalog.Relation
	level *level
	ctes  *cteBinding
	// literals holds the location of each string that has no type yet.
	literals map[*plan.Const]int32
	// subqueryNames holds the column name of each scalar subquery.
	subqueryNames map[*pg.SubLink]string
	noParams      bool
	// constantTimes reads a date or a time now, and not for each run of the plan. It suits
	// stored SQL, in which FixLiterals has left none that depends on the session.
	constantTimes bool
	// onLiteral, if set, is told of each string in the statement's own text as it gets a type.
	onLiteral func(TypedLiteral)
	// groupingKeys holds the index of each primary key that has let a column stay out of a GROUP BY.
	groupingKeys []catalog.OID
}

func (env *Environment) newBinder(source *syntax.Source, params []*types.Type) *binder {
	b := &binder{
		env: env, scope: env.Scope, source: source, effort: &effort{allowed: baseAllowance},
		query: &plan.Query{Params: slices.Clone(params)}, literals: map[*plan.Const]int32{}, subqueryNames: map[*pg.SubLink]string{},
	}
	if source != nil {
		b.noParams = source.Lifted != nil
		b.effort.allowed += allowancePerByte * len(source.Text)
	}
	for i, typ := range params {
		if typ == types.Unknown {
			b.query.Params[i] = nil
		}
	}
	return b
}

func (b *binder) topLevel(node *pg.Node) *plan.Query {
	result, command := b.statement(node)
	result = b.materialize(result)
	query := b.query
	query.Root, query.Command = result.node, command
	query.ReturnsRows = command == "SELECT" || len(result.columns) > 0
	for _, column := range result.columns {
		query.Outputs = append(query.Outputs, plan.Output{Name: column.name, Column: column.expr.(*plan.Column)})
	}
	if i := slices.Index(query.Params, nil); i >= 0 {
		b.fail(syntax.NoLocation, sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	if b.source.Lifted != nil {
		b.checkTemplate()
	}
	return query
}

func (b *binder) statement(node *pg.Node) (result relation, command string) {
	switch n := node.Node.(type) {
	case *pg.Node_SelectStmt:
		return b.selectStmt(n.SelectStmt), "SELECT"
	case *pg.Node_InsertStmt:
		return b.withClause(n.InsertStmt.WithClause, func() relation { return b.insert(n.InsertStmt) }), "INSERT"
	case *pg.Node_UpdateStmt:
		return b.withClause(n.UpdateStmt.WithClause, func() relation { return b.update(n.UpdateStmt) }), "UPDATE"
	case *pg.Node_DeleteStmt:
		return b.withClause(n.DeleteStmt.WithClause, func() relation { return b.delete(n.DeleteStmt) }), "DELETE"
	case *pg.Node_MergeStmt:
		if b.level != nil {
			b.unsupported(syntax.NoLocation, "MERGE in a WITH query")
		}
		return b.withClause(n.MergeStmt.WithClause, func() relation { return b.merge(n.MergeStmt) }), "MERGE"
	}
	b.unsupported(syntax.NoLocation, "this kind of statement in place of a query")
	return relation{}, ""
}

// failure carries an error from fail to catchFailure.
type failure struct{ err error }

func catchFailure(err *error) {
	switch recovered := recover().(type) {
	case nil:
	case failure:
		*err = recovered.err
	default:
		panic(recovered)
	}
}

func (b *binder) fail(location int32, code sqlerr.Code, format string, args ...any) {
	b.check(location, sqlerr.New(code, format, args...))
}

func (b *binder) unsupported(location int32, format string, args ...any) {
	b.check(location, sqlerr.Unsupported(format, args...))
}

// check fails at location unless err is nil.
func (b *binder) check(location int32, err error) {
	if err != nil {
		located := *sqlerr.From(err)
		panic(failure{located.At(b.source.Position(location))})
	}
}
