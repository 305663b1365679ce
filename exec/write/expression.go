package write

import (
	"slices"
	"strconv"

	"xpg/catalog"
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/types"
)

// RowExpression is an expression over one row of a table.
type RowExpression struct {
	eval      expr.Eval
	typ       *types.Type
	columns   []*vector.Vector
	positions []int
}

// Eval computes the expression for a row.
func (e *RowExpression) Eval(row []types.Value) (types.Value, error) {
	for i, position := range e.positions {
		*e.columns[i] = vector.Constant(row[position:])
	}
	return e.eval()
}

// Reads reports whether the expression, which may be nil, reads a column.
func (e *RowExpression) Reads(position int) bool {
	return e != nil && slices.Contains(e.positions, position)
}

func (s *Statement) compile(bound boundText) (*RowExpression, error) {
	if s.builder == nil {
		s.builder = operators.NewBuilder(s.context)
	}
	compiled := &RowExpression{typ: bound.expression.Type(), positions: bound.positions, columns: s.builder.Vectors(bound.reads)}
	compiled.eval = s.builder.Compile(bound.expression)
	return compiled, s.builder.Err()
}

// compileDefinition compiles a part of a table's definition.
func (s *Statement) compileDefinition(source definitionText) (*RowExpression, error) {
	bound, known := s.binder.bound[source]
	if !known {
		var err error
		if bound, err = s.binder.bind(source, "a table's definition"); err != nil {
			return nil, err
		}
		if s.binder.bound == nil {
			s.binder.bound = map[definitionText]boundText{}
		}
		s.binder.bound[source] = bound
	}
	return s.compile(bound)
}

// Expression compiles SQL text over a table, which may be nil, as a value of a type.
func (s *Statement) Expression(table *catalog.Relation, text string, want *types.Type, typmod int32, clause string) (*RowExpression, error) {
	bound, err := s.binder.bind(definitionText{table, text, want, typmod}, clause)
	if err != nil {
		return nil, err
	}
	return s.compile(bound)
}

// Default compiles what fills a column that is given no value.
func (s *Statement) Default(column *catalog.Column) (*RowExpression, error) {
	text := "NULL"
	if column.Identity != catalog.NoIdentity {
		text = "nextval(" + strconv.FormatUint(uint64(column.Sequence), 10) + "::oid::regclass)"
	} else if column.Default != "" && !column.Generated {
		text = column.Default
	}
	return s.Expression(nil, text, column.Type, column.Typmod, "DEFAULT expressions")
}
