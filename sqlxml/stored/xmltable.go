package stored

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/sqlxml/syntax"
)

// XMLTable is the constants of an XMLTABLE.
type XMLTable struct {
	RowPath     string
	Namespaces  map[string]string
	ColumnPaths []string
}

// XMLTable returns one that the text has, or nil. What is no string constant is "" in it.
func (s *SQL) XMLTable() (table *XMLTable) {
	text := func(node *pg.Node) string { return node.GetAConst().GetSval().GetSval() }
	syntax.Walk(s.statement.Tree.ProtoReflect(), func(message protoreflect.Message) {
		parsed, ok := message.Interface().(*pg.RangeTableFunc)
		if !ok {
			return
		}
		table = &XMLTable{RowPath: text(parsed.Rowexpr), Namespaces: map[string]string{}}
		for _, node := range parsed.Namespaces {
			table.Namespaces[node.GetResTarget().Name] = text(node.GetResTarget().Val)
		}
		for _, node := range parsed.Columns {
			table.ColumnPaths = append(table.ColumnPaths, text(node.GetRangeTableFuncCol().Colexpr))
		}
	})
	return table
}

// MayOrder reports whether the text sorts by a column with one of some names, or asks which of its values is greater.
func (s *SQL) MayOrder(names []string) (orders bool) {
	syntax.Walk(s.statement.Tree.ProtoReflect(), func(message protoreflect.Message) {
		if !orders && dependsOnOrder(message) {
			syntax.Walk(message, func(inner protoreflect.Message) {
				ref, ok := inner.Interface().(*pg.ColumnRef)
				orders = orders || ok && slices.Contains(names, syntax.LastName(ref.Fields))
			})
		}
	})
	return orders
}

func dependsOnOrder(message protoreflect.Message) bool {
	switch n := message.Interface().(type) {
	case *pg.SortBy, *pg.MinMaxExpr:
		return true
	case *pg.FuncCall:
		return slices.Contains([]string{"min", "max"}, syntax.LastName(n.Funcname))
	case *pg.A_Expr:
		return slices.Contains([]string{"<", "<=", ">", ">=", "BETWEEN", "NOT BETWEEN"}, syntax.LastName(n.Name))
	case *pg.SelectStmt:
		// ORDER BY 1 may mean any column.
		return slices.ContainsFunc(n.SortClause, func(by *pg.Node) bool { return by.GetSortBy().Node.GetAConst() != nil }) && n.LimitCount != nil
	}
	return false
}
