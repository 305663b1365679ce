package ddl

import (
	"cmp"
	"slices"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

func (d *Statement) alter(c *command.AlterRelation) error {
	kind := relationKinds[c.Kind]
	if kind == catalog.KindTable { // ALTER TABLE works on every kind of relation
		kind = 0
	}
	relation, err := d.lockOwned(c.Name, kind)
	if err != nil {
		return d.skipped(err, c.IfExists, sqlerr.UndefinedTable)
	}
	changes := c.Changes
	for now := range lastPass + 1 {
		// A new column's constraints may need the other new columns, so they wait for their own passes.
		changes, d.postponed = append(d.postponed, changes...), nil
		for _, change := range changes {
			if pass(change) != now {
				continue
			}
			if err := d.apply(d.scope().Relation(relation.OID).Clone(), change); err != nil {
				return err
			}
		}
	}
	return nil
}

// The passes order the changes of one statement as PostgreSQL does, however they are written.
const (
	dropping = iota
	reshaping
	addingColumns
	addingKeys
	lastPass
)

func pass(change command.Change) int {
	switch kind := change.Kind; {
	case kind == command.DropConstraint, kind == command.DropIdentity, kind == command.DropExpression,
		kind == command.SetColumnDefault && change.Column.Default == "", kind == command.SetColumnNotNull && !change.Column.NotNull:
		return dropping
	case kind == command.DropColumn, kind == command.SetColumnType: // USING may read a column that then goes
		return reshaping
	case kind == command.AddColumn:
		return addingColumns
	case kind == command.SetColumnNotNull, kind == command.AddConstraint && change.Constraints[0].Kind.IsKey():
		return addingKeys
	}
	return lastPass
}

// apply makes one change to a relation, and saves it.
func (d *Statement) apply(relation *catalog.Relation, change command.Change) error {
	switch kind := relation.Shown(); {
	case change.Kind == command.RenameRelation:
		if err := d.requireCreate(d.scope().User, relation); err != nil {
			return err
		}
		return d.rename(relation, change.Target)
	case change.Kind == command.SetViewOptions, change.Kind == command.ResetViewOptions:
		return d.alterViewOptions(relation, change)
	case kind == catalog.KindIndex:
	case change.Kind == command.SetRelationSchema:
		return d.setSchema(relation, change.Target)
	case change.Kind == command.SetRelationOwner:
		return d.setOwner(relation, change.Target)
	case change.Kind == command.SetSequenceOptions:
		return d.alterSequence(relation.OID, change.Column.Sequence)
	case change.Kind == command.RenameColumn && kind != catalog.KindSequence:
		return d.renameColumn(relation, change.Name, change.Target)
	case kind == catalog.KindTable:
		return d.alterTable(relation, change)
	}
	return errNotA(relation, catalog.KindTable)
}

func (d *Statement) alterTable(table *catalog.Relation, change command.Change) error {
	switch change.Kind {
	case command.AddColumn:
		return d.appendColumn(table, change)
	case command.AddConstraint:
		return d.addConstraints(table, change.Constraints)
	case command.DropConstraint, command.RenameConstraint, command.ValidateConstraint:
		constraint, err := findConstraint(table, change.Name)
		if err != nil {
			return d.skipped(err, change.Optional, sqlerr.UndefinedObject)
		}
		return d.alterConstraint(table, constraint, change)
	}
	column, err := findColumn(table, change.Name)
	if err != nil {
		return d.skipped(err, change.Optional && change.Kind == command.DropColumn, sqlerr.UndefinedColumn)
	}
	switch change.Kind {
	case command.DropColumn:
		r := d.newRemoval("column " + column.Name + " of " + d.describe(table))
		if err := r.column(table.OID, column); err != nil {
			return err
		}
		return r.finish(change.Cascade)
	case command.SetColumnType:
		return d.retype(table, column, change)
	case command.DropIdentity:
		return d.dropIdentity(table, column, change.Optional)
	}
	if err := d.alterColumn(table, column, change); err != nil {
		return err
	}
	d.save(table)
	return nil
}

func findConstraint(table *catalog.Relation, name string) (*catalog.Constraint, error) {
	if constraint := table.ConstraintNamed(name); constraint != nil {
		return constraint, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, name, table.Name)
}

func (d *Statement) alterConstraint(table *catalog.Relation, constraint *catalog.Constraint, change command.Change) error {
	switch {
	case change.Kind == command.DropConstraint:
		r := d.newRemoval("constraint " + constraint.Name + " on " + d.describe(table))
		if err := r.constraint(table, constraint); err != nil {
			return err
		}
		return r.finish(change.Cascade)
	case change.Kind == command.ValidateConstraint && constraint.IsKey():
		return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" is not a foreign key or check constraint`, constraint.Name)
	case change.Kind == command.ValidateConstraint:
		constraint.NotValid = false
		d.save(table)
		return d.verify(table, constraint)
	case table.ConstraintNamed(change.Target) != nil:
		return errConstraintExists(table, change.Target)
	case constraint.IsKey():
		return d.rename(d.scope().Relation(constraint.Index), change.Target)
	}
	constraint.Name = change.Target
	d.save(table)
	return nil
}

func (d *Statement) appendColumn(table *catalog.Relation, change command.Change) error {
	if taken, _ := table.ColumnNamed(change.Column.Name); taken != nil {
		return d.skipped(errColumnExists(table, taken.Name), change.Optional, sqlerr.DuplicateColumn)
	}
	column, err := d.addColumn(table, change.Column)
	if err != nil {
		return err
	}
	if err := d.setDefault(table, column, column.Default); err != nil {
		return err
	}
	if err := d.keepingViews(table); err != nil {
		return err
	}
	// A row that lacks a column has NULL there, so only a default costs a rewrite.
	if column.Default != "" || column.Identity != catalog.NoIdentity || column.NotNull {
		if err := d.rewrite(table, column, ""); err != nil {
			return err
		}
	}
	for _, keys := range []bool{true, false} {
		constraints := slices.DeleteFunc(slices.Clone(change.Constraints), func(c command.ConstraintDefinition) bool { return c.Kind.IsKey() != keys })
		if len(constraints) > 0 {
			d.postponed = append(d.postponed, command.Change{Kind: command.AddConstraint, Constraints: constraints})
		}
	}
	return nil
}

func errColumnState(code sqlerr.Code, table *catalog.Relation, column *catalog.Column, state string) error {
	return sqlerr.New(code, `column "%s" of relation "%s" %s`, column.Name, table.Name, state)
}

func (d *Statement) alterColumn(table *catalog.Relation, column *catalog.Column, change command.Change) error {
	isIdentity := column.Identity != catalog.NoIdentity
	switch change.Kind {
	case command.SetColumnDefault:
		if isIdentity || column.Generated {
			return errColumnState(sqlerr.SyntaxError, table, column, "is an identity or generated column")
		}
		return d.setDefault(table, column, change.Column.Default)
	case command.SetColumnNotNull:
		if change.Column.NotNull {
			return d.setNotNull(table, column)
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
		_, err := d.createOwnedSequence(table, column, change.Column.Sequence)
		return err
	case command.SetIdentity:
		if !isIdentity {
			return errColumnState(sqlerr.ObjectNotInPrerequisiteState, table, column, "is not an identity column")
		}
		column.Identity = cmp.Or(change.Column.Identity, column.Identity)
		return d.alterSequence(column.Sequence, change.Column.Sequence)
	case command.DropExpression:
		if !column.Generated {
			err := errColumnState(sqlerr.ObjectNotInPrerequisiteState, table, column, "is not a stored generated column")
			return d.skipped(err, change.Optional, sqlerr.ObjectNotInPrerequisiteState)
		}
		column.Generated, column.Default, column.DefaultOID = false, "", 0
	}
	return nil
}

func (d *Statement) dropIdentity(table *catalog.Relation, column *catalog.Column, optional bool) error {
	if column.Identity == catalog.NoIdentity {
		err := errColumnState(sqlerr.ObjectNotInPrerequisiteState, table, column, "is not an identity column")
		return d.skipped(err, optional, sqlerr.ObjectNotInPrerequisiteState)
	}
	column.Identity = catalog.NoIdentity
	d.save(table)
	sequence := d.scope().Relation(column.Sequence)
	r := d.newRemoval(d.describe(sequence))
	if err := r.relation(sequence); err != nil {
		return err
	}
	return r.finish(false)
}

func (d *Statement) retype(table *catalog.Relation, column *catalog.Column, change command.Change) error {
	if views := d.viewsOf(table.OID, column.Number); len(views) > 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
			WithDetail(`%s depends on column "%s"`, d.describe(views[0]), column.Name)
	}
	if len(d.generatedFrom(table, column)) > 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a generated column")
	}
	t, typmod := change.Column.Type, change.Column.Typmod
	conversion := cmp.Or(change.Using, types.QuoteIdentifier(column.Name))
	_, read, err := d.bind(table, conversion, t, typmod, "transform expressions")
	if err != nil {
		if sqlerr.From(err).Code == sqlerr.DatatypeMismatch && change.Using == "" {
			return sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, column.Name, t).
				WithHint(`You might need to specify "USING %s::%s".`, conversion, t.Format(typmod))
		}
		return err
	}
	// Columns are converted one at a time, so the old values of the earlier ones are gone.
	if slices.ContainsFunc(read, func(number int16) bool { return slices.Contains(d.retyped, number) }) {
		return sqlerr.Unsupported("converting from a column whose type the same statement changes")
	}
	d.retyped = append(d.retyped, column.Number)
	if err := d.setType(table, column, t, typmod); err != nil {
		return err
	}
	if err := d.setDefault(table, column, column.Default); err != nil {
		return err
	}
	if column.Identity != catalog.NoIdentity {
		if sequenceLimits[t.OID] == 0 {
			return errIdentityType()
		}
		if err := d.alterSequence(column.Sequence, []command.Option{{Name: "as", Value: t.Name}}); err != nil {
			return err
		}
	}
	if err := each(table.Indexes, func(index *catalog.Index) error { _, err := d.checkIndex(table, index); return err }); err != nil {
		return err
	}
	if err := d.rewrite(table, column, conversion); err != nil {
		return err
	}
	return each(append(d.Txn.LatestCatalog().Referrers(table.OID), table), func(child *catalog.Relation) error {
		return d.reverify(child, table.OID, column.Number)
	})
}

// reverify checks a table's constraints that involve a column whose values have been converted.
func (d *Statement) reverify(table *catalog.Relation, converted catalog.OID, column int16) error {
	return each(table.Constraints, func(c *catalog.Constraint) error {
		involved := table.OID == converted && slices.Contains(c.Columns, column) ||
			c.References != nil && c.References.Table == converted && slices.Contains(c.References.Columns, column)
		var err error
		switch {
		case !involved || c.IsKey():
			return nil
		case c.Kind == catalog.Check:
			_, _, err = d.bind(table, c.Check, types.Boolean, types.NoTypmod, "check constraints")
		default:
			err = checkKeyTypes(table, d.scope().Relation(c.References.Table), c)
		}
		if err != nil || c.NotValid {
			return err
		}
		return d.verify(table, c)
	})
}
