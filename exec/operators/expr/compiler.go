package expr

import (
	"xpg/exec/execution"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// kernel computes an expression for the rows of a batch. It cuts the batch at a row that fails.
type kernel func(batch *vector.Batch) vector.Vector

// Eval computes an expression for the current row: all the columns that it reads are pinned.
type Eval func() (types.Value, error)

// Compiler turns the expressions of one run into closures over its vectors. It evaluates an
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
	// FunctionOf is asked about those that remain, and returns nil likewise.
	FunctionOf(e plan.Expr) *Function
}

// Function computes an expression of some arguments, and is NULL where any of them is.
type Function struct {
	Args  []plan.Expr
	Apply builtin.ScalarFunc
	// Loop, if set, computes as many of the leading rows as it finds easy, and returns their number.
	Loop func(args []vector.Vector, rows vector.Selection, results []types.Value) int
}

// Compile returns the code of an expression for the current row.
func (c *Compiler) Compile(e plan.Expr) Eval {
	switch e := e.(type) {
	case *plan.Column:
		c.varying++
		column := c.Vector(e)
		return func() (types.Value, error) { return column.At(0), nil }
	case *plan.Const:
		return func() (types.Value, error) { return e.Value, nil }
	case *plan.KeyList:
		c.varying++
		return func() (types.Value, error) { return c.KeyLists[e.Index], nil }
	case *plan.Param:
		return func() (types.Value, error) {
			// EXPLAIN builds a plan that it has no values for, so this cannot fail sooner.
			if e.Index >= len(c.Params) {
				return types.Null, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", e.Index+1)
			}
			return c.Params[e.Index], nil
		}
	}
	before := c.varying
	eval := c.compileOuter(e)
	if eval == nil {
		eval = forCurrentRow(c.compound(e))
	}
	if c.varying == before {
		return once(eval)
	}
	return eval
}

// kernel returns the code of an expression for a batch.
func (c *Compiler) kernel(e plan.Expr) kernel {
	switch e := e.(type) {
	case *plan.Column:
		c.varying++
		column := c.Vector(e)
		return func(*vector.Batch) vector.Vector { return *column }
	case *plan.Const:
		return constant([]types.Value{e.Value})
	case *plan.Param:
		if e.Index < len(c.Params) {
			return constant(c.Params[e.Index:])
		}
		return forAllRows(c.Compile(e))
	case *plan.KeyList:
		return forAllRows(c.Compile(e))
	}
	before := c.varying
	eval := c.compileOuter(e)
	switch {
	case eval != nil && c.varying == before:
		return forAllRows(once(eval))
	case eval != nil:
		return c.forEachRow(e, eval)
	}
	compiled := c.compound(e)
	if c.varying == before {
		return forAllRows(once(forCurrentRow(compiled)))
	}
	return compiled
}

func (c *Compiler) kernels(exprs []plan.Expr) []kernel {
	kernels := make([]kernel, len(exprs))
	for i, e := range exprs {
		kernels[i] = c.kernel(e)
	}
	return kernels
}

func (c *Compiler) compileOuter(e plan.Expr) Eval {
	if _, isSubquery := e.(*plan.Subquery); isSubquery {
		c.varying++
	}
	return c.Outer.CompileOuter(e)
}

func (c *Compiler) compound(e plan.Expr) kernel {
	if function := c.Outer.FunctionOf(e); function != nil {
		a := c.adapt(e.Type(), function.Args, function.Apply)
		a.isStrict, a.loop = true, function.Loop
		return a.compute
	}
	switch e := e.(type) {
	case *plan.Call:
		return c.call(e)
	case *plan.Cast:
		return c.cast(e)
	case *plan.Special:
		return c.special(e)
	case *plan.Let:
		column, value, body := c.Vector(e.Column), c.kernel(e.Value), c.kernel(e.Body)
		return func(batch *vector.Batch) vector.Vector {
			*column = value(batch)
			return body(batch)
		}
	}
	c.Fail(sqlerr.New(sqlerr.InternalError, "no code for %T", e))
	return nil
}

// newBuffer returns the storage for the values of one place in an expression.
func (c *Compiler) newBuffer(typ *types.Type) vector.Buffer {
	c.CountVectors(1)
	return vector.Buffer{MayBeLarge: typ.Size < 0}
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
