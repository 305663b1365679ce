package rewrite

import (
	"cmp"
	"slices"

	"xpg/sqlxml/plan"
)

// findDocuments tells a scan which paths must find something in a row's document for
// the row to count. Such a path can then run once over the whole column, and name
// the rows. Whatever asked for the path stays, and checks each of them.
func findDocuments(query *plan.Query, options Options) {
	options.visit(query, func(node plan.Node) {
		switch n := node.(type) {
		case *plan.Filter:
			for _, conjunct := range n.Conjuncts {
				options.checkInterrupt()
				if exists, ok := conjunct.(*plan.Subquery); ok && exists.Kind == plan.ExistsSubquery {
					requireRows(n.Input, exists.Root)
				} else {
					addTest(n.Input, conditionTest(conjunct))
				}
			}
			addTest(n.Input, unnestTest(n))
		case *plan.ProjectSet:
			addTest(n.Input, unnestTest(n))
		case *plan.Join:
			if n.Kind == plan.InnerJoin || n.Kind == plan.SemiJoin {
				requireRows(n.Left, n.Right)
			}
		case *plan.Aggregate:
			addTest(n.Input, ownTest(callOfAllArguments(n)))
		}
	})
	options.visit(query, func(node plan.Node) {
		switch n := node.(type) {
		case *plan.Aggregate, *plan.Sort:
			eachTest(*node.Inputs()[0], func(test *plan.DocumentTest) { test.ReadsAll = true })
		case *plan.Limit:
			if n.Count != nil {
				eachTest(n.Input, func(test *plan.DocumentTest) { test.IsLimited = true })
			}
		}
	})
}

// eachTest visits the tests of the scans that give a row to each of node's rows.
func eachTest(node plan.Node, visit func(*plan.DocumentTest)) {
	eachSource(node, func(source plan.Node) {
		if scan, ok := source.(*plan.Scan); ok {
			for _, test := range scan.Documents {
				visit(test)
			}
		}
	})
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

// eachSource visits the nodes that give a row to each of node's rows, and without
// one of whose rows node has only fewer.
func eachSource(node plan.Node, visit func(plan.Node)) {
	visit(node)
	switch n := node.(type) {
	case *plan.Filter:
		eachSource(n.Input, visit)
	case *plan.Project:
		eachSource(n.Input, visit)
	case *plan.NoteKeys:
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
	}
}

// requireRows notes that a row of outer is discarded unless inner has rows for it.
func requireRows(outer, inner plan.Node) {
	eachSource(inner, func(source plan.Node) {
		if table, ok := source.(*plan.XMLTable); ok {
			addTest(outer, tableTest(table))
		} else {
			addTest(outer, unnestTest(source))
		}
	})
}

// addTest notes that a row of node is discarded unless it passes a test, which may be nil.
func addTest(node plan.Node, test *columnTest) {
	if test == nil {
		return
	}
	eachSource(node, func(source plan.Node) {
		scan, ok := source.(*plan.Scan)
		if !ok || scan.Range != nil && len(scan.Range.Equal) > 0 {
			return
		}
		if i := slices.Index(scan.Cols, test.column); i >= 0 && scan.Table.Columns[scan.Ordinals[i]].Store != 0 {
			test.Ordinal = scan.Ordinals[i]
			scan.Documents = append(scan.Documents, &test.DocumentTest)
		}
	})
}
