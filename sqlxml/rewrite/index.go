package rewrite

import (
	"slices"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/sqlxml/plan"
)

// useIndexes narrows a filtered scan to a range of an index. The filter stays, so the
// range only has to hold every row that passes it.
func useIndexes(query *plan.Query, options Options) {
	options.visit(query, func(node plan.Node) {
		if filter, ok := node.(*plan.Filter); ok {
			if scan, ok := filter.Input.(*plan.Scan); ok {
				scan.Address = fixedAddress(scan, filter.Conjuncts)
				if scan.Address == nil {
					scan.Range = bestRange(scan, filter.Conjuncts)
				}
			}
		}
	})
}

// fixedAddress returns the value that a conjunct equates with the scan's ctid, or nil.
func fixedAddress(scan *plan.Scan, conjuncts []plan.Expr) plan.Expr {
	if scan.RowID == nil {
		return nil
	}
	keys, _ := plan.SplitKeys(conjuncts, plan.SetOf(scan.Columns()))
	for _, key := range keys {
		if plan.Equal(key.Right, plan.AddressOf(scan.RowID)) && plan.Repeatable(key.Left) {
			return key.Left
		}
	}
	return nil
}

// restriction is a conjunct of the form column operator value; the operator "any" is = ANY.
type restriction struct {
	attnum   int16
	operator string
	value    plan.Expr
}

// bestRange returns the narrowest range of an index that holds all the rows which pass conjuncts, or nil.
func bestRange(scan *plan.Scan, conjuncts []plan.Expr) (best *plan.IndexRange) {
	if len(scan.Table.Indexes) == 0 || scan.Table.Rows != nil {
		return nil
	}
	restrictions := findRestrictions(plan.SetOf(scan.Cols), conjuncts)
	bestScore := 0
	for _, index := range scan.Table.Indexes {
		if index.Plain() {
			if candidate, score := matchIndex(index, restrictions); score > bestScore {
				best, bestScore = candidate, score
			}
		}
	}
	return best
}

func findRestrictions(own plan.ColumnSet, conjuncts []plan.Expr) (found []restriction) {
	try := func(side, value plan.Expr, operator string) {
		valueType := value.Type()
		if operator == "any" {
			valueType = valueType.Elem
		}
		column, ok := withoutWidening(side).(*plan.Column)
		if ok && own[column] && operator != "" && plan.KeysAgree(side.Type(), valueType) &&
			plan.Repeatable(value) && !plan.Free(value).Intersects(own) {
			found = append(found, restriction{column.Attnum, operator, value})
		}
	}
	for _, conjunct := range conjuncts {
		switch e := conjunct.(type) {
		case *plan.Call:
			if mirror := mirrored[e.Operator]; mirror != "" && len(e.Args) == 2 {
				try(e.Args[0], e.Args[1], e.Operator)
				try(e.Args[1], e.Args[0], mirror)
			}
		case *plan.Special:
			if e.Kind == plan.AnyOf && e.Operator == "=" {
				try(e.Args[0], e.Args[1], "any")
			}
		}
	}
	return found
}

// withoutWidening strips a cast that keeps the key of every value, such as varchar to text.
func withoutWidening(e plan.Expr) plan.Expr {
	cast, ok := e.(*plan.Cast)
	if !ok || cast.Typmod >= 0 || !plan.KeysAgree(cast.Arg.Type(), cast.Typ) {
		return e
	}
	if plan.IsInteger(cast.Typ) || builtin.FindCast(cast.Arg.Type(), cast.Typ, builtin.Explicit).Convert == nil {
		return cast.Arg
	}
	return e
}

// matchIndex returns the narrowest range of index, and a score that grows with its narrowness.
func matchIndex(index *catalog.Index, restrictions []restriction) (r *plan.IndexRange, score int) {
	const perBound, perList, perEquality, singleRow = 1, 3, 4, 1000
	r = &plan.IndexRange{Index: index}
	for _, key := range index.Keys {
		find := func(operators ...string) restriction {
			for _, candidate := range restrictions {
				if candidate.attnum == key.Column && slices.Contains(operators, candidate.operator) {
					return candidate
				}
			}
			return restriction{}
		}
		if equal := find("=").value; equal != nil {
			r.Equal, score = append(r.Equal, equal), score+perEquality
			continue
		}
		r.AnyOf = find("any").value
		if r.AnyOf != nil {
			return r, score + perList
		}
		if lower := find(">", ">="); lower.value != nil {
			r.Lower, r.LowerOpen, score = lower.value, lower.operator == ">", score+perBound
		}
		if upper := find("<", "<="); upper.value != nil {
			r.Upper, r.UpperOpen, score = upper.value, upper.operator == "<", score+perBound
		}
		return r, score
	}
	if index.Unique {
		score += singleRow
	}
	return r, score
}
