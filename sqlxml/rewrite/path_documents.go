package rewrite

import (
	"cmp"
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// findDocuments tells a scan which paths must find something in a row's document for
// the row to count. Such a path can then run once over the whole column, and name
// the rows. Whatever asked for the path stays, and checks each of them.
func findDocuments(query *plan.Query, _ Options) error {
	plan.Visitor{OnNode: func(node plan.Node) {
		switch n := node.(type) {
		case *plan.Filter:
			for _, conjunct := range n.Conjuncts {
				if exists, ok := conjunct.(*plan.Subquery); ok && exists.Kind == plan.ExistsSubquery {
					requireRows(n.Input, exists.Root)
				} else if call := plan.PathCall(conjunct, "xpath_exists", "xmlexists"); call != nil {
					addCallTest(n.Input, call, &plan.DocumentTest{Origin: call})
				} else if call, hint := comparedCall(conjunct); call != nil {
					addCallTest(n.Input, call, &plan.DocumentTest{Hints: []plan.PathHint{hint}})
				}
			}
		case *plan.ProjectSet:
			if unnest := plan.PathCall(n.Calls[0].Call, "unnest"); unnest != nil && len(n.Calls) == 1 {
				if call := plan.PathCall(unnest.Args[0], "xpath"); call != nil {
					addCallTest(n.Input, call, &plan.DocumentTest{Origin: call})
				}
			}
		case *plan.Join:
			if n.Kind == plan.InnerJoin || n.Kind == plan.SemiJoin {
				requireRows(n.Left, n.Right)
			}
		case *plan.Aggregate:
			if call := callOfAllArguments(n); call != nil {
				addCallTest(n.Input, call, &plan.DocumentTest{Origin: call})
			}
		}
	}}.Node(query.Root)
	plan.Visitor{OnNode: func(node plan.Node) {
		switch node.(type) {
		case *plan.Aggregate, *plan.Sort:
			eachSource(*node.Inputs()[0], markReadsAll)
		}
	}}.Node(query.Root)
	return nil
}

func markReadsAll(source plan.Node) {
	if scan, ok := source.(*plan.Scan); ok {
		for _, test := range scan.Documents {
			test.ReadsAll = true
		}
	}
}

// callOfAllArguments returns the call whose first match is all that an aggregate without
// groups is given. A row with no match gives NULL, which such an aggregate skips.
func callOfAllArguments(aggregate *plan.Aggregate) (common *plan.Call) {
	if len(aggregate.Keys) > 0 {
		return nil
	}
	for _, aggregated := range aggregate.Calls {
		if aggregated.Func.CallOnNull || aggregated.WithinGroup || len(aggregated.Args) != 1 {
			return nil
		}
		value := aggregated.Args[0]
		for cast, ok := value.(*plan.Cast); ok; cast, ok = value.(*plan.Cast) {
			value = cast.Arg
		}
		call := cmp.Or(plan.FirstMatch(value), plan.PathCall(value, "xpath_text"))
		if call == nil || common != nil && !plan.Equal(call, common) {
			return nil
		}
		common = call
	}
	return common
}

// eachSource visits the leaves that give a row to each of node's rows, and without
// one of whose rows node has only fewer.
func eachSource(node plan.Node, visit func(plan.Node)) {
	switch n := node.(type) {
	case *plan.Filter:
		eachSource(n.Input, visit)
	case *plan.Project:
		eachSource(n.Input, visit)
	case *plan.ProjectSet:
		eachSource(n.Input, visit)
	case *plan.Join:
		if n.Kind != plan.RightJoin && n.Kind != plan.FullJoin {
			eachSource(n.Left, visit)
		}
		if n.Kind == plan.InnerJoin {
			eachSource(n.Right, visit)
		}
	default:
		visit(node)
	}
}

// requireRows notes that a row of outer is discarded unless inner has rows for it.
func requireRows(outer, inner plan.Node) {
	eachSource(inner, func(source plan.Node) {
		table, ok := source.(*plan.XMLTable)
		if ok && plan.IsFixed(table.RowPath) && !slices.ContainsFunc(table.Namespaces, func(n plan.XMLNamespace) bool { return !plan.IsFixed(n.URI) }) {
			addTest(outer, table.Document, &plan.DocumentTest{Path: table.RowPath, Namespaces: table.Namespaces, Hints: table.Hints, Origin: table})
		}
	})
}

func addTest(node plan.Node, document plan.Expr, test *plan.DocumentTest) {
	column, _ := document.(*plan.Column)
	eachSource(node, func(source plan.Node) {
		scan, ok := source.(*plan.Scan)
		if !ok || scan.Range != nil && len(scan.Range.Equal) > 0 {
			return
		}
		if i := slices.Index(scan.Cols, column); i >= 0 && scan.Table.Columns[scan.Ordinals[i]].Store != 0 {
			test.Ordinal = scan.Ordinals[i]
			scan.Documents = append(scan.Documents, test)
		}
	})
}

// addCallTest notes that a row of node is discarded unless a call's path finds something.
func addCallTest(node plan.Node, call *plan.Call, test *plan.DocumentTest) {
	if test.Path = call.Args[0]; len(call.Args) > 2 {
		test.NamespaceArray = call.Args[2]
	}
	if plan.IsFixed(test.Path) && (test.NamespaceArray == nil || plan.IsFixed(test.NamespaceArray)) {
		addTest(node, call.Args[1], test)
	}
}

// comparedCall finds xpath_text(...) or (xpath(...))[1]::text, perhaps cast to a
// number, in a comparison; or xpath(...)::text[] in = ANY.
func comparedCall(conjunct plan.Expr) (*plan.Call, plan.PathHint) {
	if anyOf, ok := conjunct.(*plan.Special); ok && anyOf.Kind == plan.AnyOf && anyOf.Operator == "=" && plan.IsFixed(anyOf.Args[0]) {
		if cast, ok := anyOf.Args[1].(*plan.Cast); ok && cast.Typmod < 0 && isText(cast.Typ.Elem) && isText(anyOf.Args[0].Type()) {
			return plan.PathCall(cast.Arg, "xpath"), plan.PathHint{Operator: "=", Value: anyOf.Args[0], Escaped: true}
		}
	}
	subject, hint := valueComparison(conjunct)
	cast, ok := subject.(*plan.Cast)
	if ok && cast.Typmod < 0 && isText(cast.Arg.Type()) {
		subject = withoutLosslessCasts(cast.Arg)
		cast, ok = subject.(*plan.Cast)
	}
	if hint.Escaped = ok && cast.Typmod < 0 && cast.Arg.Type() == types.XML; hint.Escaped {
		return plan.FirstMatch(cast.Arg), hint
	}
	return plan.PathCall(subject, "xpath_text"), hint
}
