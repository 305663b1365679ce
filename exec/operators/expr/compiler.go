package expr

import (
	"xpg/exec/execution"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Eval computes an expression from the current values of the slots.
type Eval func() (types.Value, error)

// Compiler turns the expressions of one run into closures over its slots. It evaluates an
// expression that reads no column once, so it must not outlive its statement.
type Compiler struct {
	execution.State
	Outer Outer
	// varying counts the compiled expressions whose value may differ from row to row.
	varying int
}

// Outer compiles the expressions that need operators or paths: subqueries, and those of SQL/XML.
type Outer interface {
	// CompileOuter is asked about every compound expression, and returns nil for those that are not its own.
	CompileOuter(e plan.Expr) Eval
}

// Compile returns the code of an expression.
func (c *Compiler) Compile(e plan.Expr) Eval {
	switch e := e.(type) {
	case *plan.Column:
		c.varying++
		slot := c.Slot(e)
		return func() (types.Value, error) { return *slot, nil }
	case *plan.Const:
		return func() (types.Value, error) { return e.Value, nil }
	case *plan.KeyList:
		c.varying++
		return func() (types.Value, error) { return c.KeyLists[e.Index], nil }
	case *plan.Param:
		if e.Index >= len(c.Params) {
			// EXPLAIN builds a plan that it has no values for, so this cannot fail sooner.
			return func() (types.Value, error) {
				return types.Null, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", e.Index+1)
			}
		}
		return func() (types.Value, error) { return c.Params[e.Index], nil }
	}
	before := c.varying
	eval := c.compileCompound(e)
	if c.varying == before {
		return once(eval)
	}
	return eval
}

func (c *Compiler) compileCompound(e plan.Expr) Eval {
	if _, isSubquery := e.(*plan.Subquery); isSubquery {
		c.varying++
	}
	if eval := c.Outer.CompileOuter(e); eval != nil {
		return eval
	}
	switch e := e.(type) {
	case *plan.Call:
		return c.call(e)
	case *plan.Cast:
		return c.cast(e)
	case *plan.Special:
		return c.special(e)
	case *plan.Let:
		bind, body := Assignments{{c.Slot(e.Column), c.Compile(e.Value)}}, c.Compile(e.Body)
		return func() (types.Value, error) {
			if err := bind.Run(); err != nil {
				return types.Null, err
			}
			return body()
		}
	}
	c.Fail(sqlerr.New(sqlerr.InternalError, "no code for %T", e))
	return nil
}

// once evaluates at the first use, so that an error in a branch that is not taken is not raised.
func once(eval Eval) Eval {
	var value types.Value
	known := false
	return func() (_ types.Value, err error) {
		if !known {
			value, err = eval()
			known = err == nil
		}
		return value, err
	}
}

// CompileAll compiles each of a list.
func (c *Compiler) CompileAll(exprs []plan.Expr) []Eval {
	evals := make([]Eval, len(exprs))
	for i, e := range exprs {
		evals[i] = c.Compile(e)
	}
	return evals
}

// CompileOptional is Compile for an expression that may be nil, and then returns nil.
func (c *Compiler) CompileOptional(e plan.Expr) Eval {
	if e == nil {
		return nil
	}
	return c.Compile(e)
}

// EvalInto evaluates a list, and reports whether any value is NULL.
func EvalInto(values []types.Value, evals []Eval) (hasNull bool, err error) {
	for i, eval := range evals {
		if values[i], err = eval(); err != nil {
			return false, err
		}
		hasNull = hasNull || values[i].IsNull()
	}
	return hasNull, nil
}

// Condition is a list of conjuncts.
type Condition []Eval

// CompileCondition compiles conjuncts.
func (c *Compiler) CompileCondition(conjuncts []plan.Expr) Condition { return c.CompileAll(conjuncts) }

// Holds reports whether every conjunct is true.
func (c Condition) Holds() (bool, error) {
	for _, conjunct := range c {
		if v, err := conjunct(); err != nil || !v.Bool() {
			return false, err
		}
	}
	return true, nil
}

// Assignments is a list of slots with the expressions that fill them.
type Assignments []struct {
	slot *types.Value
	eval Eval
}

// CompileAssignments compiles a list of them.
func (c *Compiler) CompileAssignments(items []plan.Assignment) Assignments {
	compiled := make(Assignments, len(items))
	for i, item := range items {
		compiled[i].slot, compiled[i].eval = c.Slot(item.Column), c.Compile(item.Expr)
	}
	return compiled
}

// Run fills the slots, in order.
func (a Assignments) Run() (err error) {
	for _, item := range a {
		if *item.slot, err = item.eval(); err != nil {
			return err
		}
	}
	return nil
}

// TypesOf returns the type of each expression.
func TypesOf(exprs []plan.Expr) []*types.Type {
	list := make([]*types.Type, len(exprs))
	for i, e := range exprs {
		list[i] = e.Type()
	}
	return list
}

// ColumnExprs returns columns as expressions.
func ColumnExprs(columns []*plan.Column) []plan.Expr {
	exprs := make([]plan.Expr, len(columns))
	for i, column := range columns {
		exprs[i] = column
	}
	return exprs
}
