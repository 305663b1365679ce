package rewrite

import (
	"context"
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// estimateSizes notes how big each table and WITH query is, for the rules that choose by size.
func estimateSizes(query *plan.Query, options Options) {
	const unknownSize = 1000
	options.transform(query, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Scan:
			n.Rows = unknownSize
			if options.TableRows != nil {
				n.Rows = options.TableRows(n.Table)
			}
		case *plan.With:
			for _, cte := range n.CTEs {
				cte.Rows = plan.EstimateRows(cte.Input)
			}
		}
		return node
	})
}

// inlineWith merges a WITH query into its only reader, and drops one that has none.
// A query that writes, is volatile or asks to be materialized is not merged.
func inlineWith(query *plan.Query, options Options) {
	readers := map[*plan.CTE]int{}
	options.visit(query, func(node plan.Node) {
		if scan, ok := node.(*plan.CTEScan); ok {
			readers[scan.CTE]++
		}
	})
	inlined := func(cte *plan.CTE) bool { return readers[cte] == 1 && !cte.Materialized }
	options.transform(query, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.CTEScan:
			if inlined(n.CTE) {
				project := &plan.Project{Input: n.CTE.Input}
				for i, column := range n.Cols {
					project.Items = append(project.Items, plan.Assignment{Column: column, Expr: n.CTE.Values[n.Ordinals[i]]})
				}
				return project
			}
		case *plan.With:
			n.CTEs = slices.DeleteFunc(n.CTEs, func(cte *plan.CTE) bool { return inlined(cte) || readers[cte] == 0 && !cte.Writes })
			if len(n.CTEs) == 0 {
				return n.Input
			}
		}
		return node
	})
}

// mergeAliases removes the projections that only rename a column of their input, as those of views do.
func mergeAliases(query *plan.Query, options Options) {
	originals := map[*plan.Column]plan.Expr{}
	options.transform(query, func(node plan.Node) plan.Node {
		project, ok := node.(*plan.Project)
		if !ok {
			return node
		}
		var available plan.ColumnSet
		project.Items = slices.DeleteFunc(project.Items, func(item plan.Assignment) bool {
			column, ok := item.Expr.(*plan.Column)
			if !ok {
				return false
			}
			if original := originals[column]; original != nil {
				column = original.(*plan.Column)
			}
			if available == nil {
				available = plan.SetOf(project.Input.Columns())
			}
			if available[column] {
				originals[item.Column] = column
			}
			return available[column]
		})
		return trimProject(project)
	})
	if len(originals) == 0 {
		return
	}
	plan.ReplaceInNode(query.Root, func(e plan.Expr) plan.Expr {
		column, _ := e.(*plan.Column)
		return originals[column]
	})
	// The result keeps its own columns, since they tell a client where they come from.
	outputs := &plan.Project{Input: query.Root}
	for _, output := range query.Outputs {
		if original := originals[output.Column]; original != nil {
			outputs.Items = append(outputs.Items, plan.Assignment{Column: output.Column, Expr: original})
			delete(originals, output.Column)
		}
	}
	query.Root = trimProject(outputs)
}

func trimProject(project *plan.Project) plan.Node {
	if len(project.Items) == 0 {
		return project.Input
	}
	return project
}

// flattenUnions merges a chain of UNION ALL into one node, so that a row does not climb the whole chain.
func flattenUnions(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		if union, ok := node.(*plan.SetOp); ok && union.Kind == plan.UnionAll {
			first := union.Branches[0]
			inner, ok := first.Input.(*plan.SetOp)
			if ok && inner.Kind == plan.UnionAll &&
				slices.EqualFunc(first.Values, inner.Cols, func(value plan.Expr, column *plan.Column) bool { return value == column }) {
				union.Branches = append(inner.Branches, union.Branches[1:]...)
			}
		}
		return node
	})
}

// foldConstants computes immutable operators and casts of constants, and simplifies logic.
// What fails is left to fail when it is run, if it ever is. Named functions may be
// slow, so they are left to the executor, which calls them once and can be cancelled.
func foldConstants(query *plan.Query, options Options) {
	var fold func(plan.Expr) plan.Expr
	fold = func(e plan.Expr) plan.Expr {
		if len(e.Operands()) == 0 {
			return e
		}
		options.checkInterrupt()
		return foldOne(plan.MapOperands(e, fold), options)
	}
	options.transform(query, func(node plan.Node) plan.Node {
		for _, e := range node.Exprs() {
			*e = fold(*e)
		}
		return node
	})
}

func constantValues(exprs []plan.Expr) (values []types.Value, ok bool) {
	for _, e := range exprs {
		constant, ok := e.(*plan.Const)
		if !ok {
			return nil, false
		}
		values = append(values, constant.Value)
	}
	return values, true
}

func foldOne(e plan.Expr, options Options) plan.Expr {
	env := options.Env
	if special, ok := e.(*plan.Special); ok {
		return foldSpecial(special, options)
	}
	args, ok := constantValues(e.Operands())
	if !ok || plan.OwnVolatility(e) != builtin.Immutable {
		return e
	}
	var value types.Value
	var err error
	switch e := e.(type) {
	case *plan.Call:
		if e.Operator == "" || e.Func.CallOnNull || e.Typ != types.Boolean && e.Typ.Category != types.NumericCategory && e.Operator != "||" {
			return e
		}
		if !slices.ContainsFunc(args, types.Value.IsNull) {
			// A call that is slow enough to poll is left to the executor, which may never need it.
			call := &builtin.Call{Env: env, Result: e.Typ, Interrupted: func() error { return context.Canceled }}
			for _, arg := range e.Args {
				call.ArgTypes = append(call.ArgTypes, arg.Type())
			}
			value, err = e.Func.Scalar(call, args)
		}
	case *plan.Cast:
		value = args[0]
		if convert := builtin.FindCast(e.Arg.Type(), e.Typ, builtin.Explicit).Convert; convert != nil && !value.IsNull() {
			value, err = convert(value, env)
		}
		if err == nil {
			value, err = e.Typ.ApplyTypmod(value, e.Typmod, e.Explicit)
		}
	default:
		return e
	}
	// A plan is charged by its text, so a value that far outgrows its source is left to the executor.
	if err != nil || value.Footprint() > 256*args[0].Footprint() {
		return e
	}
	return &plan.Const{Typ: e.Type(), Typmod: plan.Typmod(e), Value: value}
}

func isBool(e plan.Expr, want bool) bool {
	constant, ok := e.(*plan.Const)
	return ok && !constant.Value.IsNull() && constant.Value.Bool() == want
}

// operandsOf returns the operands of e if it is a Special of this kind.
func operandsOf(e plan.Expr, kind plan.SpecialKind) []plan.Expr {
	if special, ok := e.(*plan.Special); ok && special.Kind == kind {
		return special.Args
	}
	return nil
}

func foldSpecial(e *plan.Special, options Options) plan.Expr {
	switch e.Kind {
	case plan.And, plan.Or:
		decisive := e.Kind == plan.Or
		if slices.ContainsFunc(e.Args, func(arg plan.Expr) bool { return isBool(arg, decisive) }) {
			return plan.Bool(decisive)
		}
		args := slices.DeleteFunc(slices.Clone(e.Args), func(arg plan.Expr) bool { return isBool(arg, !decisive) })
		if e.Kind == plan.Or && len(args) > 1 {
			return factorOr(args, options)
		}
		return plan.Predicate(e.Kind, args...)
	case plan.Not:
		if inner := operandsOf(e.Args[0], plan.Not); inner != nil {
			return inner[0]
		}
		if isBool(e.Args[0], true) || isBool(e.Args[0], false) {
			return plan.Bool(isBool(e.Args[0], false))
		}
	case plan.IsNull, plan.IsNotNull:
		if constant, ok := e.Args[0].(*plan.Const); ok && constant.Typ != types.Record {
			return plan.Bool(constant.Value.IsNull() == (e.Kind == plan.IsNull))
		}
	case plan.Array:
		if values, ok := constantValues(e.Args); ok && len(values) > 0 && e.Args[0].Type() != e.Typ {
			return plan.NewConst(e.Typ, types.NewArray(e.Typ.Elem, values))
		}
	}
	return e
}

// factorOr turns (a AND b) OR (a AND c) into a AND (b OR c), so that a can join or use an index.
func factorOr(arms []plan.Expr, options Options) plan.Expr {
	containsEqual := func(list []plan.Expr, e plan.Expr) bool {
		options.checkInterrupt()
		return slices.ContainsFunc(list, func(other plan.Expr) bool { return plan.Equal(e, other) })
	}
	// Each candidate is compared with every conjunct of every arm.
	const maxCandidates = 64
	candidates := plan.Conjuncts(arms[0])
	common := slices.DeleteFunc(candidates[:min(len(candidates), maxCandidates)], func(candidate plan.Expr) bool {
		return !plan.Repeatable(candidate) || slices.ContainsFunc(arms[1:], func(arm plan.Expr) bool { return !containsEqual(plan.Conjuncts(arm), candidate) })
	})
	if len(common) == 0 {
		return plan.Predicate(plan.Or, arms...)
	}
	for i, arm := range arms {
		arms[i] = plan.Predicate(plan.And, slices.DeleteFunc(plan.Conjuncts(arm), func(e plan.Expr) bool { return containsEqual(common, e) })...)
	}
	return plan.Predicate(plan.And, append(common, plan.Predicate(plan.Or, arms...))...)
}
