package operators

import (
	"slices"

	"xpg/exec/execution"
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

type xmlTable struct {
	*xmlsql.Table
	output execution.Output
	row    []types.Value
}

func (b *Builder) xmlTable(node *plan.XMLTable) execution.Operator {
	columns := node.Columns()
	row := make([]types.Value, len(columns))
	table := xmlsql.NewTable(b.pathHost(), node, b.compileForPaths, func(column *plan.Column) *types.Value { return &row[slices.Index(columns, column)] })
	table.Handover = b.handoverTo(node)
	b.OnClose(table.Close)
	if b.portion != nil && b.portion.node.driver == node {
		table.Claim = b.portion.Claim
	}
	if b.trace != nil {
		b.trace.AddNote(func(analyzed bool) []string {
			if !analyzed && !plan.IsFixed(node.RowPath) {
				return nil
			}
			return table.Explain(b.storedColumn(node.Document), analyzed)
		})
	}
	return &xmlTable{Table: table, output: b.NewOutput(columns), row: row}
}

func (t *xmlTable) Open() error {
	t.output.Restart()
	return t.Table.Open()
}

func (t *xmlTable) Next(want int) vector.Batch {
	return t.output.Fill(want, func() ([]types.Value, bool, error) {
		ok, err := t.Table.Next()
		return t.row, ok, err
	})
}

func (b *Builder) xmlExpr(e *plan.XMLExpr) expr.Eval {
	constructor, evals, args := xmlsql.NewConstructor(e, b.ctx.Env), b.CompileAll(e.Args), make([]types.Value, len(e.Args))
	return b.Charged(e.Type(), func() (types.Value, error) {
		if _, err := expr.EvalInto(args, evals); err != nil {
			return types.Null, err
		}
		return constructor.Apply(args)
	}, args)
}

var pathFunctions = map[string]func(*xmlsql.Path, types.Value) (types.Value, error){
	"xpath": (*xmlsql.Path).Matches, "xpath_text": (*xmlsql.Path).FirstText,
	"xpath_exists": (*xmlsql.Path).Exists, "xmlexists": (*xmlsql.Path).Exists,
}

// pathExpr compiles a call of xpath() or its kin, or (xpath())[1]. It returns nil for anything else.
func (b *Builder) pathExpr(e plan.Expr) expr.Eval {
	call, evaluate := plan.FirstMatch(e), (*xmlsql.Path).FirstMatch
	if call == nil {
		call = plan.PathCall(e, "xpath", "xpath_text", "xpath_exists", "xmlexists")
		if call == nil {
			return nil
		}
		evaluate = pathFunctions[call.Func.Name]
	}
	arguments := b.pathArguments(call)
	return b.Charged(e.Type(), func() (types.Value, error) {
		path, document, err := arguments()
		if path == nil {
			return types.Null, err
		}
		return evaluate(path, document)
	}, nil)
}

// pathSet compiles unnest(xpath()), so that the matches stream. It returns nil for anything else.
func (b *Builder) pathSet(e plan.Expr) func() (builtin.Rows, error) {
	unnest := plan.PathCall(e, "unnest")
	if unnest == nil || plan.PathCall(unnest.Args[0], "xpath") == nil {
		return nil
	}
	arguments := b.pathArguments(unnest.Args[0].(*plan.Call))
	return func() (builtin.Rows, error) {
		path, document, err := arguments()
		if path == nil {
			return nil, err
		}
		return path.EachMatch(document)
	}
}

// pathArguments returns the code that gives a call's path and document, or no path if an argument is NULL.
func (b *Builder) pathArguments(e *plan.Call) func() (*xmlsql.Path, types.Value, error) {
	call, evals, args := &xmlsql.Call{Host: b.pathHost(), Handover: b.handoverTo(e)}, b.CompileAll(e.Args), make([]types.Value, len(e.Args))
	b.OnClose(call.Close)
	isFixed := plan.IsFixed(e.Args[0]) && (len(args) == 2 || plan.IsFixed(e.Args[2]))
	if b.trace != nil {
		b.trace.AddNote(func(analyzed bool) []string {
			if call.Last() == nil && isFixed {
				constants := slices.Clone(evals)
				constants[1] = evals[0]
				if hasNull, err := expr.EvalInto(args, constants); err == nil && !hasNull {
					_, _ = call.Path(args) // a bad path has no plan to show
				}
			}
			if call.Last() == nil {
				return nil
			}
			return call.Last().Explain(b.storedColumn(e.Args[1]), analyzed)
		})
	}
	return func() (*xmlsql.Path, types.Value, error) {
		if path := call.Last(); path != nil && isFixed {
			document, err := evals[1]()
			if err != nil || document.IsNull() {
				return nil, types.Null, err
			}
			return path, document, nil
		}
		if hasNull, err := expr.EvalInto(args, evals); hasNull || err != nil {
			return nil, types.Null, err
		}
		path, err := call.Path(args)
		return path, args[1], err
	}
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
