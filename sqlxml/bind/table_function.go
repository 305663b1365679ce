package bind

import (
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

func (b *binder) rangeFunction(parsed *pg.RangeFunction) (plan.Node, *lookup.Item) {
	defer b.names.Level.InClause("functions in FROM", lookup.AllowNothing)()
	node := &plan.ProjectSet{Input: plan.OneRow()}
	item := &lookup.Item{}
	var columns []*plan.Column
	for _, entry := range parsed.Functions {
		pair := entry.GetList().Items
		definitions := parsed.Coldeflist
		if len(pair) > 1 && len(pair[1].GetList().GetItems()) > 0 {
			definitions = pair[1].GetList().Items
		}
		name := syntax.ColumnName(pair[0])
		if item.Name == "" {
			item.Name = syntax.AliasOr(parsed.Alias, name)
		}
		calls := splitUnnest(pair[0])
		if len(parsed.Functions) == 1 && len(calls) == 1 {
			name = item.Name
		}
		for _, call := range calls {
			bound := b.tableFunction(call, name, definitions)
			node.Calls, columns = append(node.Calls, bound), append(columns, bound.Cols...)
		}
	}
	if parsed.Ordinality {
		node.Ordinality = plan.NewColumn("ordinality", typing.NullOf(types.Int8))
		columns = append(columns, node.Ordinality)
	}
	item.Columns = lookup.OwnNames(item.Name, columns)
	item.IsScalar = len(columns) == 1 && !node.Calls[0].Expand
	return node, item
}

// splitUnnest turns unnest(a, b) into unnest(a), unnest(b), as FROM does.
func splitUnnest(node *pg.Node) []*pg.Node {
	call := node.GetFuncCall()
	if call == nil || len(call.Args) < 2 || !slices.Equal(syntax.Names(call.Funcname), []string{"unnest"}) {
		return []*pg.Node{node}
	}
	calls := make([]*pg.Node, len(call.Args))
	for i := range calls {
		calls[i] = pg.MakeFuncCallNode(call.Funcname, call.Args[i:i+1], call.Location)
	}
	return calls
}

func (b *binder) tableFunction(node *pg.Node, name string, definitions []*pg.Node) plan.SetCall {
	var e plan.Expr
	if call := node.GetFuncCall(); call != nil {
		e = b.scalars.FuncCall(call)
	} else {
		e = b.typer.ResolveUnknown(b.scalars.Expr(node))
	}
	var function *builtin.Function
	if call, ok := e.(*plan.Call); ok {
		function = call.Func
	}
	hasOutParams := function != nil && function.Columns != nil
	if len(definitions) > 0 && (e.Type() != types.Record || hasOutParams) {
		fail.At(syntax.Locate(definitions[0]), sqlerr.SyntaxError, `a column definition list is only allowed for functions returning "record"`)
	}
	if e.Type() != types.Record {
		if hasOutParams {
			name = function.Columns.Names[0]
		}
		return plan.SetCall{Call: e, Cols: []*plan.Column{plan.NewColumn(name, e)}}
	}
	result := plan.SetCall{Call: e, Expand: true}
	for _, definition := range definitions {
		column := &plan.Column{Name: definition.GetColumnDef().Colname}
		column.Typ, column.Typmod = typing.TypeName(definition.GetColumnDef().TypeName)
		if clause := definition.GetColumnDef().CollClause; clause != nil {
			column.Collation.Collation = typing.CollationFor(column.Typ, clause)
		}
		result.Cols = append(result.Cols, column)
	}
	if len(definitions) == 0 {
		for _, field := range plan.Fields(e) {
			result.Cols = append(result.Cols, &plan.Column{Name: field.Name, Typ: field.Typ, Typmod: field.Typmod, Fields: field.Fields, Collation: plan.Derivation{Collation: field.Collation}})
		}
	}
	if len(result.Cols) == 0 {
		fail.At(syntax.Locate(node), sqlerr.SyntaxError, `a column definition list is required for functions returning "record"`)
	}
	return result
}
