package rewrite

import (
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

// maxArea bounds the sum over a plan's nodes of the columns that each passes on. Operators keep
// lists of these, so a chain of joins takes memory by the square of its length.
const maxArea = 10_000_000

// checkJoins refuses joins that would exceed maxArea with one column from each input.
func checkJoins(root plan.Node) {
	joins := 0
	plan.Visitor{OnNode: func(node plan.Node) {
		if _, ok := node.(*plan.Join); ok {
			joins++
		}
	}}.Node(root)
	if joins*joins <= maxArea {
		return
	}
	area, inputsOf := 0, map[plan.Node]int{}
	plan.TransformNodes(&root, func(node plan.Node) plan.Node {
		if join, ok := node.(*plan.Join); ok {
			inputsOf[join] = max(inputsOf[join.Left], 1) + max(inputsOf[join.Right], 1)
			area += inputsOf[join]
		} else if inputs := node.Inputs(); len(inputs) == 1 {
			inputsOf[node] = inputsOf[*inputs[0]]
		}
		return node
	})
	if area > maxArea {
		panic(abort{sqlerr.New(sqlerr.StatementTooComplex, "statement is too complex: it has too many joins").WithHint("Join fewer tables at a time.")})
	}
}

// checkArea refuses a plan that exceeds maxArea.
func checkArea(root plan.Node) {
	area := 0
	var measure func(plan.Node) (width int)
	measure = func(node plan.Node) (width int) {
		for _, subquery := range plan.Subqueries(node) {
			measure(subquery.Root)
		}
		last := 0
		for _, input := range node.Inputs() {
			last = measure(*input)
			width += last
		}
		switch n := node.(type) {
		case *plan.Scan, *plan.Values, *plan.XMLTable, *plan.CTEScan, *plan.SetOp, *plan.Recursive, *plan.Aggregate:
			width = len(n.Columns())
		case *plan.With:
			width = last
		case *plan.Project:
			return width + len(n.Items) // it keeps no list
		case *plan.ProjectSet:
			width += len(n.Calls)
		case *plan.Window:
			width += len(n.Calls)
		}
		area += width
		return width
	}
	measure(root)
	if area > maxArea {
		panic(abort{sqlerr.New(sqlerr.StatementTooComplex, "statement is too complex: its steps pass on more than %d columns in all", maxArea).
			WithHint("Join fewer tables at a time.")})
	}
}
