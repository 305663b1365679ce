package alter

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sqltext"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
	"xpg/sqlxml/stored"
)

func renameRelation(d *draft.Editor, relation *catalog.Relation, name string) error {
	if err := d.ClaimName(relation.Schema, name); err != nil {
		return err
	}
	renamed := d.Scope().Relation(draft.DefiningOID(relation)).Clone()
	if index := renamed.IndexByOID(relation.OID); index == nil {
		renamed.Name = name
	} else {
		index.Name = name
		if key := renamed.KeyOf(index.OID); key != nil {
			key.Name = name
		}
	}
	return sqltext.FollowingNames(d, []*catalog.Relation{relation}, func() { d.Save(renamed) })
}

// requireCreate fails unless a role could have made a relation where it is. A superuser need not ask.
func requireCreate(d *draft.Editor, role catalog.OID, relation *catalog.Relation) error {
	scope := d.Scope()
	if schema := scope.Schema(relation.Schema); !scope.IsSuperuser(scope.User) && !scope.AllowsInSchema(role, schema, catalog.Create) {
		return draft.ErrDenied("permission denied for schema %s", schema.Name)
	}
	return nil
}

func renameColumn(d *draft.Editor, relation *catalog.Relation, oldName, newName string) error {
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
				text.Replace(mention.Span, lexical.QuoteIdentifier(newName))
			}
		}
		return text.String(), nil
	}
	if err := sqltext.EditTexts(sqltext.ExpressionsOf(relation), rename); err != nil {
		return err
	}
	if err := draft.Each(relation.Indexes, func(index *catalog.Index) error { return constraints.EditIndexText(index, rename) }); err != nil {
		return err
	}
	return sqltext.SaveKeepingViews(d, relation)
}

func errColumnExists(relation *catalog.Relation, name string) error {
	return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, name, relation.Name)
}

// withOwnedSequences returns copies of a relation and of the sequences that go wherever it goes.
func withOwnedSequences(d *draft.Editor, relation *catalog.Relation) ([]*catalog.Relation, error) {
	group := []*catalog.Relation{relation}
	for _, owned := range d.OwnedSequences(relation) {
		sequence, err := d.LockForEdit(owned.OID)
		if err != nil {
			return nil, err
		}
		if sequence != nil {
			group = append(group, sequence)
		}
	}
	return group, nil
}

func setSchema(d *draft.Editor, relation *catalog.Relation, name string) error {
	schema, err := d.SchemaFor(command.RelationName{Schema: name})
	switch {
	case err != nil || schema.OID == relation.Schema:
		return err
	case schema.Temporary || relation.Temporary:
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move objects into or out of temporary schemas")
	case relation.Sequence != nil && relation.Sequence.OwnerTable != 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move an owned sequence into another schema")
	}
	group, err := withOwnedSequences(d, relation)
	if err != nil {
		return err
	}
	if err := draft.Each(group, func(r *catalog.Relation) error { return d.ClaimName(schema.OID, r.Name) }); err != nil {
		return err
	}
	if err := draft.Each(relation.Indexes, func(index *catalog.Index) error { return d.ClaimName(schema.OID, index.Name) }); err != nil {
		return err
	}
	moved := slices.Clone(group)
	for _, index := range relation.Indexes {
		moved = append(moved, d.Scope().Relation(index.OID))
	}
	return sqltext.FollowingNames(d, moved, func() {
		for _, member := range group {
			member.Schema = schema.OID
			d.Save(member)
		}
	})
}

// SetOwner gives a relation, with the sequences that it owns, to the role of a name.
func SetOwner(d *draft.Editor, relation *catalog.Relation, name string) error {
	owner, err := d.FindNewOwner(name)
	if err != nil || owner.OID == relation.Owner {
		return err
	}
	if relation.Sequence != nil && relation.Sequence.OwnerTable != 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, `cannot change owner of sequence "%s"`, relation.Name).WithDetail("It is linked to a table.")
	}
	if err := requireCreate(d, owner.OID, relation); err != nil {
		return err
	}
	group, err := withOwnedSequences(d, relation)
	for _, member := range group {
		member.ACL, member.Owner = draft.TransferACL(member.ACL, member.Owner, owner.OID), owner.OID
		d.Save(member)
	}
	return err
}
