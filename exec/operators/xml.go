package operators

import (
	"slices"

	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/exec/xmlsql"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
)

// pathHost gives a path no workers of its own within a parallel aggregate.
func (b *Builder) pathHost() xmlsql.Host {
	host := xmlsql.Host{Env: b.ctx.Env, Interrupted: b.Interrupted, Services: b.ctx.Services, Memory: &b.Memory}
	if b.portion == nil {
		host.Crew = &b.crew
	}
	return host
}

func (b *Builder) compileForPaths(e plan.Expr) xmlsql.Eval { return b.Compile(e) }

func (b *Builder) xmlExpr(e *plan.XMLExpr) expr.Eval {
	constructor, evals, args := xmlsql.NewConstructor(e, b.ctx.Env), b.CompileAll(e.Args), make([]types.Value, len(e.Args))
	return b.Charged(e.Type(), func() (types.Value, error) {
		if _, err := expr.EvalInto(args, evals); err != nil {
			return types.Null, err
		}
		return constructor.Apply(args)
	}, args)
}

var pathFunctions = map[string]*xmlsql.PathFunction{
	"xpath": &xmlsql.Matches, "xpath_text": &xmlsql.FirstText, "xpath_exists": &xmlsql.Exists, "xmlexists": &xmlsql.Exists,
}

// pathFunction compiles a call of xpath() or its kin, or (xpath())[1]. It returns nil for anything else.
func (b *Builder) pathFunction(e plan.Expr) *expr.Function {
	source, function := plan.FirstMatch(e), &xmlsql.FirstMatch
	if source == nil {
		source = plan.PathCall(e, "xpath", "xpath_text", "xpath_exists", "xmlexists")
		if source == nil {
			return nil
		}
		function = pathFunctions[source.Func.Name]
	}
	call := b.pathCall(source)
	compiled := &expr.Function{Args: source.Args, Apply: func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		path, err := call.Path(args)
		if err != nil {
			return types.Null, err
		}
		return function.Alone(path, args[1])
	}}
	if hasFixedPath(source) {
		compiled.Loop = func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
			path := call.PathAt(args, rows[0])
			if path == nil {
				return 0
			}
			return function.Together(path, args[1], rows, results)
		}
	}
	return compiled
}

func hasFixedPath(call *plan.Call) bool {
	return plan.IsFixed(call.Args[0]) && (len(call.Args) == 2 || plan.IsFixed(call.Args[2]))
}

// unnestedPath returns the inner call of unnest(xpath()), or nil for anything else.
func unnestedPath(e plan.Expr) *plan.Call {
	if unnest := plan.PathCall(e, "unnest"); unnest != nil {
		return plan.PathCall(unnest.Args[0], "xpath")
	}
	return nil
}

// pathSet compiles unnest(xpath()) for the current row, so that the matches stream. It returns nil for anything else.
func (b *Builder) pathSet(e plan.Expr) func() (builtin.Rows, error) {
	source := unnestedPath(e)
	if source == nil {
		return nil
	}
	call, evals, args := b.pathCall(source), b.CompileAll(source.Args), make([]types.Value, len(source.Args))
	return func() (builtin.Rows, error) {
		if hasNull, err := expr.EvalInto(args, evals); hasNull || err != nil {
			return nil, err
		}
		path, err := call.Path(args)
		if err != nil {
			return nil, err
		}
		return path.EachMatch(args[1])
	}
}

// pathCall returns what keeps the path of a call.
func (b *Builder) pathCall(e *plan.Call) *xmlsql.Call {
	call := &xmlsql.Call{Host: b.pathHost(), Handover: b.handoverTo(e)}
	b.OnClose(call.Close)
	if b.trace == nil {
		return call
	}
	b.trace.AddNote(func(analyzed bool) []string {
		if call.Last() == nil && hasFixedPath(e) {
			constants, args := slices.Clone(e.Args), make([]types.Value, len(e.Args))
			constants[1] = constants[0]
			if hasNull, err := expr.EvalInto(args, b.CompileAll(constants)); err == nil && !hasNull {
				_, _ = call.Path(args) // a bad path has no plan to show
			}
		}
		if call.Last() == nil {
			return nil
		}
		return call.Last().Explain(b.storedColumn(e.Args[1]), analyzed)
	})
	return call
}

// storedColumn returns, for EXPLAIN, the xml column that an expression reads, or nil.
func (b *Builder) storedColumn(document plan.Expr) *xmltree.Tree {
	column, _ := document.(*plan.Column)
	for _, scan := range b.tracedScans {
		if i := slices.Index(scan.Cols, column); i >= 0 && scan.Table.Columns[scan.Ordinals[i]].Store != 0 {
			tree, _ := b.ctx.Tables.Column(scan.Table, scan.Ordinals[i])
			return tree
		}
	}
	return nil
}
