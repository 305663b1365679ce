package ddl

import (
	"slices"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/stored"
)

func (d *Statement) rename(relation *catalog.Relation, name string) error {
	if err := d.claimName(relation.Schema, name); err != nil {
		return err
	}
	renamed := d.scope().Relation(holder(relation)).Clone()
	if index := renamed.IndexByOID(relation.OID); index == nil {
		renamed.Name = name
	} else {
		index.Name = name
		if key := renamed.KeyOf(index.OID); key != nil {
			key.Name = name
		}
	}
	return d.followingNames([]*catalog.Relation{relation}, func() { d.save(renamed) })
}

// requireCreate fails unless a role could have made a relation where it is. A superuser need not ask.
func (d *Statement) requireCreate(role catalog.OID, relation *catalog.Relation) error {
	scope := d.scope()
	if schema := scope.Schema(relation.Schema); !scope.IsSuperuser(scope.User) && !scope.AllowsInSchema(role, schema, catalog.Create) {
		return denied("permission denied for schema %s", schema.Name)
	}
	return nil
}

func (d *Statement) renameColumn(relation *catalog.Relation, oldName, newName string) error {
	column, _ := relation.ColumnNamed(oldName)
	if column == nil {
		return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, oldName)
	}
	if taken, _ := relation.ColumnNamed(newName); taken != nil {
		return errColumnExists(relation, newName)
	}
	column.Name = newName
	rename := func(expression string) (string, error) {
		text, err := stored.ParseExpression(expression)
		if err != nil {
			return "", err
		}
		for _, mention := range text.Columns {
			if mention.Name == oldName {
				text.Replace(mention.Span, types.QuoteIdentifier(newName))
			}
		}
		return text.String(), nil
	}
	if err := editTexts(expressionsOf(relation), rename); err != nil {
		return err
	}
	if err := each(relation.Indexes, func(index *catalog.Index) error { return editIndexText(index, rename) }); err != nil {
		return err
	}
	return d.keepingViews(relation)
}

func errColumnExists(relation *catalog.Relation, name string) error {
	return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, name, relation.Name)
}

// withOwnedSequences returns copies of a relation and of the sequences that go wherever it goes.
func (d *Statement) withOwnedSequences(relation *catalog.Relation) ([]*catalog.Relation, error) {
	group := []*catalog.Relation{relation}
	for _, owned := range d.ownedSequences(relation) {
		sequence, err := d.edit(owned.OID)
		if err != nil {
			return nil, err
		}
		if sequence != nil {
			group = append(group, sequence)
		}
	}
	return group, nil
}

func (d *Statement) setSchema(relation *catalog.Relation, name string) error {
	schema, err := d.schemaFor(command.RelationName{Schema: name})
	switch {
	case err != nil || schema.OID == relation.Schema:
		return err
	case schema.Temporary || relation.Temporary:
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move objects into or out of temporary schemas")
	case relation.Sequence != nil && relation.Sequence.OwnerTable != 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move an owned sequence into another schema")
	}
	group, err := d.withOwnedSequences(relation)
	if err != nil {
		return err
	}
	if err := each(group, func(r *catalog.Relation) error { return d.claimName(schema.OID, r.Name) }); err != nil {
		return err
	}
	if err := each(relation.Indexes, func(index *catalog.Index) error { return d.claimName(schema.OID, index.Name) }); err != nil {
		return err
	}
	moved := slices.Clone(group)
	for _, index := range relation.Indexes {
		moved = append(moved, d.scope().Relation(index.OID))
	}
	return d.followingNames(moved, func() {
		for _, member := range group {
			member.Schema = schema.OID
			d.save(member)
		}
	})
}

func (d *Statement) setOwner(relation *catalog.Relation, name string) error {
	owner, err := d.newOwner(name)
	if err != nil || owner.OID == relation.Owner {
		return err
	}
	if relation.Sequence != nil && relation.Sequence.OwnerTable != 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, `cannot change owner of sequence "%s"`, relation.Name).WithDetail("It is linked to a table.")
	}
	if err := d.requireCreate(owner.OID, relation); err != nil {
		return err
	}
	group, err := d.withOwnedSequences(relation)
	for _, member := range group {
		member.ACL, member.Owner = transferred(member.ACL, member.Owner, owner.OID), owner.OID
		d.save(member)
	}
	return err
}
