package operators

import (
	"time"

	"xpg/exec/execution"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/sqlxml/plan"
)

func (b *Builder) buildTraced(node plan.Node, need plan.ColumnSet) execution.Operator {
	parent := b.trace
	s := parent.AddChild(node, need)
	b.trace = s
	s.Operator = b.build(node, need)
	b.trace = parent
	return s
}

// CompileAside is Compile for an expression that is seldom evaluated, and that EXPLAIN leaves out.
func (b *Builder) CompileAside(e plan.Expr) expr.Eval {
	trace := b.trace
	b.trace = nil
	defer func() { b.trace = trace }()
	return b.Compile(e)
}

// Explain describes a query, a line at a time.
func Explain(query *plan.Query, ctx *Context, options explain.Options) ([]string, error) {
	b, top := NewBuilder(ctx), &explain.Step{}
	b.trace = top
	run, err := b.start(query)
	if err != nil {
		return nil, err
	}
	defer run.Close()
	b.trace = nil
	start := time.Now()
	for more := options.Analyze; more; {
		if _, more, err = run.Next(); err != nil {
			return nil, err
		}
	}
	return explain.Lines(&b.State, top, options, time.Since(start))
}
