package syntax

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
)

// ColumnName is the name that PostgreSQL gives to an expression in a select list.
func ColumnName(node *pg.Node) string {
	if name, _ := suggestName(node); name != "" {
		return name
	}
	return "?column?"
}

// suggestName also reports whether the name is strong enough to outlive a cast.
func suggestName(node *pg.Node) (name string, strong bool) {
	lastWord := func(nodes []*pg.Node) (last string) {
		for _, name := range Names(nodes) {
			if name != "" {
				last = name
			}
		}
		return last
	}
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		name = lastWord(n.ColumnRef.Fields)
	case *pg.Node_AIndirection:
		name = lastWord(n.AIndirection.Indirection)
		if name == "" {
			return suggestName(n.AIndirection.Arg)
		}
	case *pg.Node_FuncCall:
		name = lastWord(n.FuncCall.Funcname)
	case *pg.Node_AExpr:
		if n.AExpr.Kind == pg.A_Expr_Kind_AEXPR_NULLIF {
			name = "nullif"
		}
	case *pg.Node_TypeCast:
		name, strong = suggestName(n.TypeCast.Arg)
		if !strong {
			return lastWord(n.TypeCast.TypeName.Names), false
		}
	case *pg.Node_CaseExpr:
		name, strong = suggestName(n.CaseExpr.Defresult)
		if !strong {
			return "case", false
		}
	case *pg.Node_CollateClause:
		return suggestName(n.CollateClause.Arg)
	case *pg.Node_SubLink:
		name = subqueryName(n.SubLink)
	case *pg.Node_GroupingFunc:
		name = "grouping"
	case *pg.Node_AArrayExpr:
		name = "array"
	case *pg.Node_RowExpr:
		name = "row"
	case *pg.Node_CoalesceExpr:
		name = "coalesce"
	case *pg.Node_MinMaxExpr:
		name = strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.Op.String(), "IS_"))
	case *pg.Node_SqlvalueFunction:
		name = ValueFunctionName(n.SqlvalueFunction)
	case *pg.Node_XmlExpr:
		if n.XmlExpr.Op != pg.XmlExprOp_IS_DOCUMENT {
			name = strings.ToLower(strings.TrimPrefix(n.XmlExpr.Op.String(), "IS_"))
		}
	case *pg.Node_XmlSerialize:
		name = "xmlserialize"
	}
	return name, name != ""
}

func subqueryName(link *pg.SubLink) string {
	switch link.SubLinkType {
	case pg.SubLinkType_EXISTS_SUBLINK:
		return "exists"
	case pg.SubLinkType_ARRAY_SUBLINK:
		return "array"
	case pg.SubLinkType_EXPR_SUBLINK:
		query := link.Subselect.GetSelectStmt()
		for query.Larg != nil {
			query = query.Larg
		}
		if len(query.TargetList) == 0 {
			return "column1"
		}
		return TargetName(query.TargetList[0].GetResTarget())
	}
	return ""
}

// TargetName returns the alias of an entry of a select list, or else its ColumnName.
func TargetName(target *pg.ResTarget) string {
	if target.Name != "" {
		return target.Name
	}
	return ColumnName(target.Val)
}

// KeyLabel returns the word that an expression lends to the name of an index on it.
func KeyLabel(node *pg.Node) string {
	if name, _ := suggestName(node); name != "" {
		return name
	}
	return "expr"
}

// ValueFunctionName names a call without brackets, such as current_date.
func ValueFunctionName(parsed *pg.SQLValueFunction) string {
	return strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(parsed.Op.String(), "SVFOP_"), "_N"))
}
