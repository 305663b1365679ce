package write

import (
	"strings"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// shownValueLength is how much of a value an error's detail has.
const shownValueLength = 64

func (t *Table) violation(code sqlerr.Code, constraint, format string, args ...any) *sqlerr.Error {
	return t.statement.violation(t.definition, code, constraint, format, args...)
}

func (s *Statement) violation(table *catalog.Relation, code sqlerr.Code, constraint, format string, args ...any) *sqlerr.Error {
	failure := sqlerr.New(code, format, args...)
	failure.Table, failure.Constraint = table.Name, constraint
	if schema := s.txn.LatestCatalog().Schema(table.Schema); schema != nil {
		failure.Schema = schema.Name
	}
	return failure
}

// withDetail adds a detail that quotes a table's values, if the user may read them.
func (s *Statement) withDetail(failure *sqlerr.Error, table *catalog.Relation, format string, args ...any) error {
	if s.binder.Scope.Require(table, catalog.Select) != nil {
		return failure
	}
	return failure.WithDetail(format, args...)
}

func (t *Table) withFailingRow(failure *sqlerr.Error, row *rows.Row) error {
	shown := make([]string, len(row.Values))
	for position, column := range t.definition.Columns {
		shown[position] = "..."
		if row.Documents[position] == 0 { // a stored document may be huge
			shown[position] = t.statement.showValue(column.Type, row.Values[position])
		}
	}
	return t.statement.withDetail(failure, t.definition, "Failing row contains (%s).", strings.Join(shown, ", "))
}

func (s *Statement) showValue(t *types.Type, value types.Value) string {
	if value.IsNull() {
		return "null"
	}
	text, err := t.Text(value, s.context.Env)
	if err != nil || len(text) > shownValueLength {
		return strings.ToValidUTF8(text[:min(len(text), shownValueLength)], "") + "..."
	}
	return text
}

// showKey spells some columns with their values: (a, b)=(1, 2).
func (s *Statement) showKey(table *catalog.Relation, positions []int, values []types.Value) string {
	var names, shown []string
	for i, position := range positions {
		column := table.Columns[position]
		names, shown = append(names, column.Name), append(shown, s.showValue(column.Type, values[i]))
	}
	return "(" + strings.Join(names, ", ") + ")=(" + strings.Join(shown, ", ") + ")"
}
