package plan

import (
	"cmp"
	"math"
)

// Without statistics, these guesses stand in.
const (
	equalSelectivity = 0.05
	otherSelectivity = 0.33
	rowsPerSet       = 100
	rowsPerXMLTable  = 100
	groupFraction    = 0.1
	usualDistinct    = 200
	usualListLength  = 10
	recursionDepth   = 10
	// maxEstimate keeps the product of a long chain of joins finite.
	maxEstimate = 1e30
)

// Estimator is a Node that estimates its own size.
type Estimator interface{ EstimateRows() float64 }

// EstimateRows guesses how many rows a node yields each time it is opened.
func EstimateRows(node Node) float64 {
	least := 1.0
	if isEstimatedPath(node) {
		// It is opened for each document, and most documents may have no row.
		least = 1 / maxEstimate
	}
	return min(max(estimateRows(node), least), maxEstimate)
}

func isEstimatedPath(node Node) bool {
	if filter, ok := node.(*Filter); ok {
		node = filter.Input
	}
	table, ok := node.(*XMLTable)
	return ok && table.Rows > 0
}

func estimateRows(node Node) float64 {
	switch n := node.(type) {
	case Estimator:
		return n.EstimateRows()
	case *Scan:
		return n.Rows
	case *Values:
		return float64(len(n.Rows))
	case *XMLTable:
		return cmp.Or(n.Rows, rowsPerXMLTable)
	case *CTEScan:
		return n.CTE.Rows
	case *Filter:
		if scan, ok := n.Input.(*Scan); ok && scan.PicksOneRow() {
			return 1
		}
		return EstimateRows(n.Input) * Selectivity(n.Conjuncts)
	case *Lookup:
		return math.Cbrt(EstimateRows(n.Input))
	case *ProjectSet:
		return EstimateRows(n.Input) * rowsPerSet
	case *Join:
		return estimateJoin(n)
	case *Aggregate:
		if len(n.Keys) == 0 {
			return float64(len(n.Sets))
		}
		return estimateGroups(n)
	case *Limit:
		if count, ok := n.Count.(*Const); ok && !count.Value.IsNull() {
			return min(float64(count.Value.Int()), EstimateRows(n.Input))
		}
	case *With:
		return EstimateRows(n.Input)
	case *Recursive:
		return EstimateRows(n.Start.Input) * recursionDepth
	}
	total := 0.0
	for _, input := range node.Inputs() {
		total += EstimateRows(*input)
	}
	return total
}

func estimateJoin(n *Join) float64 {
	left := EstimateRows(n.Left)
	if n.Kind == SemiJoin || n.Kind == AntiJoin {
		return left / 2
	}
	right := EstimateRows(n.Right)
	rows := left * right * Selectivity(n.On)
	if len(n.Keys) > 0 {
		// Keys tend to go together, so the one that does most counts alone.
		selectivity := 1.0
		for _, key := range n.Keys {
			selectivity = min(selectivity, KeySelectivity(key, min(left, right)))
		}
		rows *= selectivity
	}
	if n.Kind == LeftJoin || n.Kind == FullJoin {
		rows = max(rows, left)
	}
	if n.Kind == RightJoin || n.Kind == FullJoin {
		rows = max(rows, right)
	}
	return rows
}

// Selectivity guesses the fraction of rows for which all the conjuncts hold.
func Selectivity(conjuncts []Expr) float64 {
	fraction := 1.0
	for _, conjunct := range conjuncts {
		fraction *= selectivityOf(conjunct)
	}
	return fraction
}

func selectivityOf(condition Expr) float64 {
	switch e := condition.(type) {
	case *Call:
		if e.Operator == "=" && len(e.Args) == 2 {
			return min(equalitySelectivity(sourceOf(e.Args[0])), equalitySelectivity(sourceOf(e.Args[1])), 1)
		}
	case *Special:
		if e.Kind == AnyOf && e.Operator == "=" {
			return min(listLength(e.Args[1])*equalitySelectivity(sourceOf(e.Args[0])), 1)
		}
		if e.Kind != IsNull && e.Kind != IsNotNull {
			break
		}
		if source := sourceOf(e.Args[0]); source.Distinct > 0 && e.Kind == IsNull {
			return source.NullFraction
		} else if source.Distinct > 0 {
			return 1 - source.NullFraction
		}
	}
	return otherSelectivity
}

func listLength(list Expr) float64 {
	switch e := list.(type) {
	case *Const:
		if !e.Value.IsNull() {
			return float64(len(e.Value.Array().Values))
		}
	case *Special:
		if e.Kind == Array {
			return float64(len(e.Args))
		}
	case *Cast:
		if e.Arg.Type().IsArray() {
			return listLength(e.Arg)
		}
	}
	return usualListLength
}

// sourceOf looks through casts, which seldom merge values.
func sourceOf(e Expr) Source {
	for {
		switch inner := e.(type) {
		case *Column:
			return inner.Source
		case *Cast:
			e = inner.Arg
		case *Const, *Param:
			return Source{Rows: 1, Distinct: 1}
		default:
			return Source{}
		}
	}
}

// equalitySelectivity guesses the fraction of a source's rows that have one value.
func equalitySelectivity(source Source) float64 {
	if source.Distinct > 0 {
		return (1 - source.NullFraction) * max(1/source.Distinct, source.Commonness)
	}
	return min(max(1/source.Rows, 1.0/usualDistinct), equalSelectivity)
}

// KeySelectivity guesses the fraction of the pairs of rows that an equality joins. Most
// equijoins follow a key of the smaller table, whose size is smaller if nothing else is known.
func KeySelectivity(key JoinKey, smaller float64) float64 {
	left, right := sourceOf(key.Left), sourceOf(key.Right)
	switch {
	case left.Distinct > 0 && right.Distinct > 0:
		return (1 - left.NullFraction) * (1 - right.NullFraction) / max(left.Distinct, right.Distinct)
	case left.Rows > 0 && right.Rows > 0:
		return 1 / max(min(left.Rows, right.Rows), left.Distinct, right.Distinct)
	}
	return 1 / max(smaller, 1)
}

func estimateGroups(n *Aggregate) float64 {
	rows, groups := EstimateRows(n.Input), 1.0
	for _, key := range n.Keys {
		source := sourceOf(key.Expr)
		if source.Distinct == 0 {
			return rows * groupFraction
		}
		groups *= source.Distinct
	}
	return min(groups, rows)
}

// PicksOneRow reports whether the scan fixes the ctid, or every column of a unique index.
func (n *Scan) PicksOneRow() bool {
	return n.Address != nil || n.Range != nil && n.Range.Index.Unique && len(n.Range.Equal) == len(n.Range.Index.Keys)
}
