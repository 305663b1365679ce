package operators

import (
	"xpg/exec/xmlsql"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

type xmlTable struct {
	*xmlsql.Table
	builder *Builder
}

func (b *Builder) xmlTable(node *plan.XMLTable) Operator {
	host := xmlsql.Host{Env: b.ctx.Env, Interrupted: b.Interrupted, Session: b.ctx.Session}
	return xmlTable{xmlsql.NewTable(host, node, func(e plan.Expr) xmlsql.Eval { return b.Compile(e) }, b.Slot), b}
}

func (t xmlTable) Next() (bool, error) {
	if err := t.builder.Tick(); err != nil {
		return false, err
	}
	return t.Table.Next()
}

func (b *Builder) xmlExpr(e *plan.XMLExpr) Eval {
	constructor, evals, args := xmlsql.NewConstructor(e, b.ctx.Env), b.CompileAll(e.Args), make([]types.Value, len(e.Args))
	return func() (types.Value, error) {
		if _, err := evalInto(args, evals); err != nil {
			return types.Null, err
		}
		return constructor.Apply(args)
	}
}
