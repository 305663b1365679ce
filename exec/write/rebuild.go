package write

import (
	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore"
)

// The functions here serve DDL, which has the table locked against every other writer.

func (s *Statement) eachRow(table *catalog.Relation, visit func(*rows.Row) error) error {
	return rows.NewReader(s.snapshot, table).Each(func(row *rows.Row) error {
		if err := s.checkCanceled(); err != nil {
			return err
		}
		return visit(row)
	})
}

// FillIndex puts a table's rows into an empty index.
func (s *Statement) FillIndex(table *catalog.Relation, definition *catalog.Index) error {
	if definition.IsWords() {
		column := table.Column(definition.Keys[0].Column)
		return s.txn.Store().IndexWords(s.context.Ctx, nativestore.ColumnID(column.Store))
	}
	t := &Table{statement: s, definition: table, alone: true, rebuilding: true}
	ix, err := t.newIndex(definition)
	if err != nil {
		return err
	}
	return s.eachRow(table, func(row *rows.Row) error { return ix.replace(nil, row) })
}

// VerifyNotNull fails if a row has NULL in a column.
func (s *Statement) VerifyNotNull(table *catalog.Relation, position int) error {
	return s.eachRow(table, func(row *rows.Row) error {
		if row.IsNull(position) {
			return s.errNulls(table, position)
		}
		return nil
	})
}

func (s *Statement) errNulls(table *catalog.Relation, position int) error {
	name := table.Columns[position].Name
	failure := s.violation(table, sqlerr.NotNullViolation, "", `column "%s" of relation "%s" contains null values`, name, table.Name)
	failure.Column = name
	return failure
}

// Verify fails if a row breaks a check or a foreign key.
func (s *Statement) Verify(table *catalog.Relation, constraint *catalog.Constraint) error {
	if constraint.Kind == catalog.ForeignKey {
		immediate := *constraint
		immediate.Deferrable = false
		key := &foreignKey{statement: s, childOID: table.OID, constraint: &immediate}
		return s.eachRow(table, func(row *rows.Row) error { return key.childChanged(nil, row) })
	}
	condition, err := s.Expression(table, constraint.Check, types.Boolean, types.NoTypmod, "check constraints")
	if err != nil {
		return err
	}
	return s.eachRow(table, func(row *rows.Row) error {
		verdict, err := condition.Eval(row.Values)
		if err == nil && !verdict.IsNull() && !verdict.Bool() {
			return s.violation(table, sqlerr.CheckViolation, constraint.Name, `check constraint "%s" of relation "%s" is violated by some row`, constraint.Name, table.Name)
		}
		return err
	})
}

// Rewrite copies a table's rows to the storage of its next definition, which has
// the same columns in the same places. They keep their ids and their documents,
// but for the column at a position: that gets an expression over the old row, or
// its default if there is none.
func (s *Statement) Rewrite(old, next *catalog.Relation, position int, expression string) (err error) {
	column := next.Columns[position]
	var value *RowExpression
	if expression == "" {
		value, err = s.Default(column)
	} else {
		value, err = s.Expression(old, expression, column.Type, column.Typmod, "transform expressions")
	}
	if err != nil {
		return err
	}
	t, err := s.bareTable(next)
	if err != nil {
		return err
	}
	t.rebuilding = true
	return s.eachRow(old, func(row *rows.Row) error {
		converted, err := value.Eval(row.Values)
		if err != nil {
			return err
		}
		if column.NotNull && !column.Generated && converted.IsNull() {
			return s.errNulls(next, position)
		}
		row.Set(position, converted)
		// A document that is generated again replaces the one that the row has.
		for _, generated := range t.generated {
			if store := next.Columns[generated.position].Store; store != 0 {
				if _, err := t.writeXML(store, row.ID, row.Documents[generated.position], types.Null); err != nil {
					return err
				}
			}
		}
		return t.Insert(row)
	})
}
