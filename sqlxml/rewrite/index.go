package rewrite

import (
	"slices"

	"xpg/catalog"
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
					scan.Range = bestRange(scan, filter.Conjuncts, options)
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

// bestRange returns the narrowest range of an index that holds all the rows which pass conjuncts, or nil.
func bestRange(scan *plan.Scan, conjuncts []plan.Expr, options Options) (best *plan.IndexRange) {
	bestScore := 0
	for _, index := range usableIndexes(scan, conjuncts, options) {
		if index.score > bestScore {
			best, bestScore = index.IndexRange, index.score
		}
	}
	return best
}

// usableIndex is an index that has every row of a scan which passes some conjuncts, with the narrowest range that holds them.
type usableIndex struct {
	*plan.IndexRange
	// keys are over the scan's columns. One that reads a column which the scan does not matches nothing.
	keys []plan.Expr
	// score grows with the range's narrowness, and is 0 for the whole table.
	score int
}

func usableIndexes(scan *plan.Scan, conjuncts []plan.Expr, options Options) (usable []usableIndex) {
	if len(scan.Table.Indexes) == 0 || scan.Table.Rows != nil {
		return nil
	}
	restrictions := findRestrictions(plan.SetOf(scan.Cols), conjuncts)
	for _, index := range scan.Table.Indexes {
		keys, condition, ok := bindIndex(scan, index, options)
		if !ok {
			continue
		}
		if !implies(conjuncts, condition) {
			if mayImply(restrictions, condition) {
				options.wantLiterals()
			}
			continue
		}
		candidate := usableIndex{IndexRange: &plan.IndexRange{Index: index}, keys: keys}
		for _, key := range keys {
			candidate.KeyTypes = append(candidate.KeyTypes, key.Type())
		}
		if index.Predicate != "" {
			candidate.score = perBound
		}
		candidate.narrow(restrictions, options)
		usable = append(usable, candidate)
	}
	return usable
}

// bindIndex returns an index's keys and its condition, which is nil unless it is partial.
func bindIndex(scan *plan.Scan, index *catalog.Index, options Options) (keys []plan.Expr, condition plan.Expr, ok bool) {
	if index.IsWords() || index.Outdated() != nil || !index.Plain() && options.BindDefinition == nil {
		return nil, nil, false
	}
	bind := func(text string) plan.Expr {
		e, columns, err := options.BindDefinition(scan.Table, text)
		if err != nil {
			return nil
		}
		scanned := map[*plan.Column]plan.Expr{}
		for i, ordinal := range scan.Ordinals {
			scanned[columns[ordinal]] = scan.Cols[i]
		}
		return fold(plan.Substitute(e, scanned), options)
	}
	for _, key := range index.Keys {
		position := scan.Table.Position(key.Column)
		switch scanned := slices.Index(scan.Ordinals, position); {
		case key.Column == 0:
			keys = append(keys, bind(key.Expression))
		case scanned >= 0:
			keys = append(keys, scan.Cols[scanned])
		default:
			keys = append(keys, &plan.Column{Typ: scan.Table.Columns[position].Type})
		}
	}
	if index.Predicate != "" {
		condition = bind(index.Predicate)
	}
	if slices.Contains(keys, nil) {
		return nil, nil, false
	}
	for i, key := range keys {
		keys[i] = plan.AsType(key, index.Keys[i].OrderedType(key.Type()))
	}
	return keys, condition, (condition != nil) == (index.Predicate != "")
}

// The parts of a score.
const perBound, perList, perEquality, singleRow = 1, 3, 4, 1000

func (u *usableIndex) narrow(restrictions []restriction, options Options) {
	for _, key := range u.keys {
		find := func(operators ...string) restriction {
			for _, candidate := range restrictions {
				compared := key
				if candidate.operator == "=" || candidate.operator == anyOf {
					compared = plan.Unordered(key) // equality is the same under every collation
				}
				if slices.Contains(operators, candidate.operator) && isKey(candidate.subject, compared, options) {
					return candidate
				}
			}
			return restriction{}
		}
		if equal := find("=").value; equal != nil {
			u.Equal, u.score = append(u.Equal, equal), u.score+perEquality
			continue
		}
		u.AnyOf = find(anyOf).value
		if u.AnyOf != nil {
			u.score += perList
			return
		}
		lower, upper := find(">", ">="), find("<", "<=")
		if pattern := find(like, startsWith); pattern.value != nil && (lower.value == nil || upper.value == nil) {
			if from, to := prefixBounds(pattern, options); from.value != nil {
				lower, upper = from, to
			}
		}
		if lower.value != nil {
			u.Lower, u.LowerOpen, u.score = lower.value, lower.operator == ">", u.score+perBound
		}
		if upper.value != nil {
			u.Upper, u.UpperOpen, u.score = upper.value, upper.operator == "<", u.score+perBound
		}
		return
	}
	if u.Index.Unique {
		u.score += singleRow
	}
}

// isKey reports whether an expression has the same key form as an index's key, for every row.
func isKey(e, key plan.Expr, options Options) bool {
	if e.Type().Collation != key.Type().Collation {
		return false
	}
	if key.Type().Collation != nil {
		e, key = plan.Unordered(e), plan.Unordered(key)
	}
	e, key = withoutWidening(e), withoutWidening(key)
	if plan.Equal(e, key) {
		return true
	}
	if hasParameter(e) && plan.Equal(withoutValues(e), withoutValues(key)) {
		options.wantLiterals()
	}
	return false
}
