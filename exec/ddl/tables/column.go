package tables

import (
	"xpg/catalog"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sequences"
	"xpg/exec/ddl/sqltext"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
)

const maxColumns = 1600

// AddOutputs gives a relation a query's columns, the first of them under other names.
func AddOutputs(d *draft.Editor, relation *catalog.Relation, outputs []plan.Output, names []string) error {
	for i, output := range outputs {
		column := command.ColumnDefinition{Name: output.Name, Type: output.Column.Typ, Typmod: output.Column.Typmod}
		if i < len(names) {
			column.Name = names[i]
		}
		if output.Column.Collation.Rival != nil {
			return sqlerr.New(sqlerr.IndeterminateCollation, `no collation was derived for column "%s" with collatable type %s`, column.Name, column.Type).
				WithHint("Use the COLLATE clause to set the collation explicitly.")
		}
		column.Collation = output.Column.Collation.Collation
		if _, err := AddColumn(d, relation, column); err != nil {
			return err
		}
	}
	return nil
}

// AddColumn appends a column, with the sequence that it needs. Its default is not yet checked.
func AddColumn(d *draft.Editor, table *catalog.Relation, definition command.ColumnDefinition) (*catalog.Column, error) {
	if taken, _ := table.ColumnNamed(definition.Name); taken != nil {
		return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, definition.Name)
	}
	if table.LastColumn >= maxColumns {
		return nil, sqlerr.New(sqlerr.TooManyColumns, "tables can have at most %d columns", maxColumns)
	}
	table.LastColumn++
	column := &catalog.Column{
		Name: definition.Name, Number: table.LastColumn, NotNull: definition.NotNull,
		Default: definition.Default, Generated: definition.Generated, Identity: definition.Identity,
	}
	if err := SetType(d, table, column, definition); err != nil {
		return nil, err
	}
	table.Columns = append(table.Columns, column)
	if !definition.Serial && definition.Identity == catalog.NoIdentity {
		return column, nil
	}
	sequence, err := sequences.CreateOwned(d, table, column, definition.Sequence)
	if err == nil && definition.Serial {
		column.Default = "nextval(" + sqltext.QuoteLiteral(d.QualifiedName(sequence)) + "::regclass)"
	}
	return column, err
}

// SetType gives a column the type and the collation of a definition. It does not convert the rows.
func SetType(d *draft.Editor, table *catalog.Relation, column *catalog.Column, definition command.ColumnDefinition) error {
	t := definition.Type
	if t.Category == types.PseudoCategory || t == types.Unknown || t.Elem != nil && t.Elem.Category == types.PseudoCategory {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, column.Name, t)
	}
	name, err := constraints.CollationName(definition.Collation, t)
	if err != nil {
		return err
	}
	column.Type, column.Typmod, column.Collation, column.Store = t, definition.Typmod, name, 0
	if t == types.XML && table.Kind == catalog.KindTable {
		column.Store = d.Txn.NewStorage()
	}
	return nil
}

// SetDefault checks and sets a default, or the expression of a generated column.
func SetDefault(d *draft.Editor, table *catalog.Relation, column *catalog.Column, text string) (err error) {
	if text == "" {
		column.Default, column.DefaultOID = "", 0
		return nil
	}
	if column.Generated {
		err = checkGeneration(d, table, column, text)
	} else {
		_, _, err = d.Env().BindScalar(text, nil, column.Type, column.Typmod, "DEFAULT expressions")
	}
	if err != nil {
		return draft.WithoutPosition(err)
	}
	column.DefaultOID = d.Txn.NewOID()
	column.Default, err = sqltext.StorableExpression(d, text, table, column)
	return err
}

func checkGeneration(d *draft.Editor, table *catalog.Relation, column *catalog.Column, text string) error {
	expression, read, err := d.Bind(table, text, column.Type, column.Typmod, "column generation expressions")
	if err != nil {
		return err
	}
	for _, number := range read {
		if source := table.Column(number); source.Generated {
			return sqlerr.New(sqlerr.InvalidObjectDefinition, `cannot use generated column "%s" in column generation expression`, source.Name)
		}
	}
	if plan.Volatility(expression) != builtin.Immutable {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, "generation expression is not immutable")
	}
	return nil
}
