package alter

import (
	"cmp"
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/drop"
	"xpg/exec/ddl/sequences"
	"xpg/exec/ddl/sqltext"
	"xpg/exec/ddl/tables"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

func appendColumn(d *draft.Editor, progress *progress, table *catalog.Relation, change command.Change) error {
	if taken, _ := table.ColumnNamed(change.Column.Name); taken != nil {
		return d.SkipIfAllowed(errColumnExists(table, taken.Name), change.Optional, sqlerr.DuplicateColumn)
	}
	column, err := tables.AddColumn(d, table, change.Column)
	if err != nil {
		return err
	}
	if err := tables.SetDefault(d, table, column, column.Default); err != nil {
		return err
	}
	if err := sqltext.SaveKeepingViews(d, table); err != nil {
		return err
	}
	// A row that lacks a column has NULL there, so only a default costs a rewrite.
	if column.Default != "" || column.Identity != catalog.NoIdentity || column.NotNull {
		if err := tables.RewriteRows(d, table, column, ""); err != nil {
			return err
		}
	}
	for _, keys := range []bool{true, false} {
		constraints := slices.DeleteFunc(slices.Clone(change.Constraints), func(c command.ConstraintDefinition) bool { return c.Kind.IsKey() != keys })
		if len(constraints) > 0 {
			progress.postponed = append(progress.postponed, command.Change{Kind: command.AddConstraint, Constraints: constraints})
		}
	}
	return nil
}

func errColumnState(code sqlerr.Code, table *catalog.Relation, column *catalog.Column, state string) error {
	return sqlerr.New(code, `column "%s" of relation "%s" %s`, column.Name, table.Name, state)
}

func alterColumn(d *draft.Editor, table *catalog.Relation, column *catalog.Column, change command.Change) error {
	isIdentity := column.Identity != catalog.NoIdentity
	switch change.Kind {
	case command.SetColumnDefault:
		if isIdentity || column.Generated {
			return errColumnState(sqlerr.SyntaxError, table, column, "is an identity or generated column")
		}
		return tables.SetDefault(d, table, column, change.Column.Default)
	case command.SetColumnNotNull:
		if change.Column.NotNull {
			return constraints.SetNotNull(d, table, column)
		}
		if isIdentity {
			return errColumnState(sqlerr.SyntaxError, table, column, "is an identity column")
		}
		if key := table.PrimaryKey(); key != nil && slices.Contains(table.KeyOf(key.OID).Columns, column.Number) {
			return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" is in a primary key`, column.Name)
		}
		column.NotNull = false
	case command.AddIdentity:
		if !column.NotNull || isIdentity || column.Default != "" {
			return errColumnState(sqlerr.ObjectNotInPrerequisiteState, table, column, "must be NOT NULL, with no default or identity, before identity can be added")
		}
		column.Identity = change.Column.Identity
		_, err := sequences.CreateOwned(d, table, column, change.Column.Sequence)
		return err
	case command.SetIdentity:
		if !isIdentity {
			return errColumnState(sqlerr.ObjectNotInPrerequisiteState, table, column, "is not an identity column")
		}
		column.Identity = cmp.Or(change.Column.Identity, column.Identity)
		return sequences.Alter(d, column.Sequence, change.Column.Sequence)
	case command.DropExpression:
		if !column.Generated {
			err := errColumnState(sqlerr.ObjectNotInPrerequisiteState, table, column, "is not a stored generated column")
			return d.SkipIfAllowed(err, change.Optional, sqlerr.ObjectNotInPrerequisiteState)
		}
		column.Generated, column.Default, column.DefaultOID = false, "", 0
	}
	return nil
}

func dropIdentity(d *draft.Editor, table *catalog.Relation, column *catalog.Column, optional bool) error {
	if column.Identity == catalog.NoIdentity {
		err := errColumnState(sqlerr.ObjectNotInPrerequisiteState, table, column, "is not an identity column")
		return d.SkipIfAllowed(err, optional, sqlerr.ObjectNotInPrerequisiteState)
	}
	column.Identity = catalog.NoIdentity
	d.Save(table)
	sequence := d.Scope().Relation(column.Sequence)
	r := drop.NewRemoval(d, d.Describe(sequence))
	if err := r.Relation(sequence); err != nil {
		return err
	}
	return r.Restrict()
}

func retype(d *draft.Editor, progress *progress, table *catalog.Relation, column *catalog.Column, change command.Change) error {
	if views := d.ViewsOf(table.OID, column.Number); len(views) > 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
			WithDetail(`%s depends on column "%s"`, d.Describe(views[0]), column.Name)
	}
	if len(drop.GeneratedFrom(d, table, column)) > 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a generated column")
	}
	t, typmod := change.Column.Type, change.Column.Typmod
	conversion := cmp.Or(change.Using, lexical.QuoteIdentifier(column.Name))
	_, read, err := d.Bind(table, conversion, t, typmod, "transform expressions")
	if err != nil {
		if sqlerr.From(err).Code == sqlerr.DatatypeMismatch && change.Using == "" {
			return sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, column.Name, t).
				WithHint(`You might need to specify "USING %s::%s".`, conversion, t.Format(typmod))
		}
		return err
	}
	// Columns are converted one at a time, so the old values of the earlier ones are gone.
	if slices.ContainsFunc(read, func(number int16) bool { return slices.Contains(progress.retyped, number) }) {
		return sqlerr.Unsupported("converting from a column whose type the same statement changes")
	}
	progress.retyped = append(progress.retyped, column.Number)
	if err := tables.SetType(d, table, column, change.Column); err != nil {
		return err
	}
	if err := tables.SetDefault(d, table, column, column.Default); err != nil {
		return err
	}
	if column.Identity != catalog.NoIdentity {
		if sequences.Limits[t.OID] == 0 {
			return sequences.ErrIdentityType()
		}
		if err := sequences.Alter(d, column.Sequence, []command.Option{{Name: "as", Value: t.Name}}); err != nil {
			return err
		}
	}
	if err := draft.Each(table.Indexes, func(index *catalog.Index) error { return constraints.SettleIndex(d, table, index) }); err != nil {
		return err
	}
	if err := tables.RewriteRows(d, table, column, conversion); err != nil {
		return err
	}
	return draft.Each(append(d.Txn.LatestCatalog().Referrers(table.OID), table), func(child *catalog.Relation) error {
		return reverify(d, child, table.OID, column.Number)
	})
}

// reverify checks a table's constraints that involve a column whose values have been converted.
func reverify(d *draft.Editor, table *catalog.Relation, converted catalog.OID, column int16) error {
	return draft.Each(table.Constraints, func(c *catalog.Constraint) error {
		involved := table.OID == converted && slices.Contains(c.Columns, column) ||
			c.References != nil && c.References.Table == converted && slices.Contains(c.References.Columns, column)
		var err error
		switch {
		case !involved || c.IsKey():
			return nil
		case c.Kind == catalog.Check:
			_, _, err = d.Bind(table, c.Check, types.Boolean, types.NoTypmod, "check constraints")
		default:
			err = constraints.CheckKeyTypes(table, d.Scope().Relation(c.References.Table), c)
		}
		if err != nil || c.NotValid {
			return err
		}
		return constraints.Verify(d, table, c)
	})
}

// progress is what the changes of one statement leave for its later ones.
type progress struct {
	// retyped has the Numbers of the columns that have been given new types.
	retyped []int16
	// postponed has the constraints of new columns, on their way to a later pass.
	postponed []command.Change
}
