package typing

import (
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/types"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// TypedLiteral is a string of the text, as it was read.
type TypedLiteral struct {
	Location int32
	Const    *plan.Const
	// Explicit is set if a cast gave the type.
	Explicit bool
}

// Typer gives types to the literals, parameters, calls and casts of one statement.
type Typer struct {
	// NoParams refuses $1 and the like.
	NoParams bool
	// ConstantTimes reads a date or a time now, and not for each run of the plan. It suits
	// stored SQL, in which FixLiterals has left none that depends on the session.
	ConstantTimes bool
	// OnLiteral, if set, is told of each string in the statement's own text as it gets a type.
	OnLiteral func(TypedLiteral)

	functions *builtin.Registry
	env       *types.Env
	// query collects the parameters.
	query *plan.Query
	// source is nil inside a view.
	source     *syntax.Source
	budget     *effort.Budget
	collations *collations
	// literals holds the location of each string that has no type yet.
	literals map[*plan.Const]int32
}

// NewTyper returns a Typer that enters the parameters in query. letters is the database's default collation. source may be nil.
func NewTyper(functions *builtin.Registry, env *types.Env, letters *collation.Collation, query *plan.Query, source *syntax.Source, budget *effort.Budget) *Typer {
	return &Typer{
		collations: &collations{standard: letters},
		NoParams:   source != nil && source.Lifted != nil,
		functions:  functions, env: env, query: query, source: source, budget: budget, literals: map[*plan.Const]int32{},
	}
}

// ForView returns the Typer for the text of a view, whose literals are none of the statement's.
func (t *Typer) ForView() *Typer {
	inner := *t
	inner.source, inner.OnLiteral = nil, nil
	return &inner
}

// Registry returns the functions and operators that calls are resolved among.
func (t *Typer) Registry() *builtin.Registry { return t.functions }
