package plan

import "math"

// Without statistics on values, these guesses stand in.
const (
	equalSelectivity = 0.05
	otherSelectivity = 0.33
	rowsPerSet       = 100
	rowsPerXMLTable  = 100
	groupShare       = 0.1
	recursionDepth   = 10
	// maxEstimate keeps the product of a long chain of joins finite.
	maxEstimate = 1e30
)

// Estimator is a Node that estimates its own size.
type Estimator interface{ EstimateRows() float64 }

// EstimateRows guesses how many rows a node yields each time it is opened.
func EstimateRows(node Node) float64 { return min(max(estimateRows(node), 1), maxEstimate) }

func estimateRows(node Node) float64 {
	switch n := node.(type) {
	case Estimator:
		return n.EstimateRows()
	case *Scan:
		return n.Rows
	case *Values:
		return float64(len(n.Rows))
	case *XMLTable:
		return rowsPerXMLTable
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
		return EstimateRows(n.Input) * groupShare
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
		// Most equijoins follow a key of the smaller side.
		rows = max(left, right) * Selectivity(n.On)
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
		if call, ok := conjunct.(*Call); ok && call.Operator == "=" {
			fraction *= equalSelectivity
		} else {
			fraction *= otherSelectivity
		}
	}
	return fraction
}

// PicksOneRow reports whether the scan fixes the ctid, or every column of a unique index.
func (n *Scan) PicksOneRow() bool {
	return n.Address != nil || n.Range != nil && n.Range.Index.Unique && len(n.Range.Equal) == len(n.Range.Index.Keys)
}
