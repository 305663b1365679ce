package ddl

import (
	"slices"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// owned runs DROP OWNED and REASSIGN OWNED.
func (d *Statement) owned(c *command.Owned) error {
	return each(c.Roles, func(name string) error {
		role, err := d.newOwner(name)
		if err != nil {
			return err
		}
		if role.OID == catalog.BootstrapRole {
			return sqlerr.New(sqlerr.DependentObjectsStillExist, "the objects of postgres are required by the database system")
		}
		if c.NewOwner != "" {
			return d.reassign(role.OID, c.NewOwner)
		}
		if err := d.dropOwned(role.OID, c.Cascade); err != nil {
			return err
		}
		return d.revokeEverything(role.OID)
	})
}

// ownedRelations leaves out the sequences that follow their tables.
func (d *Statement) ownedRelations(role catalog.OID) []*catalog.Relation {
	return d.relationsWhere(func(r *catalog.Relation) bool {
		return r.Owner == role && (r.Sequence == nil || r.Sequence.OwnerTable == 0)
	})
}

func (d *Statement) ownedSchemas(role catalog.OID) []*catalog.Schema {
	return slices.DeleteFunc(d.scope().Schemas(), func(s *catalog.Schema) bool { return s.Owner != role })
}

func (d *Statement) reassign(role catalog.OID, newOwner string) error {
	if _, err := d.newOwner(newOwner); err != nil {
		return err
	}
	err := each(d.ownedSchemas(role), func(schema *catalog.Schema) error {
		return d.alterSchema(&command.AlterSchema{Name: schema.Name, NewOwner: newOwner})
	})
	if err != nil {
		return err
	}
	return each(d.ownedRelations(role), func(owned *catalog.Relation) error {
		relation, err := d.edit(owned.OID)
		if relation == nil {
			return err
		}
		return d.setOwner(relation, newOwner)
	})
}

func (d *Statement) dropOwned(role catalog.OID, cascade bool) error {
	r, relations := d.newRemoval("desired object(s)"), d.ownedRelations(role)
	for _, relation := range relations {
		r.named[relation.OID] = true
	}
	if err := each(relations, r.relation); err != nil {
		return err
	}
	if err := r.finish(cascade); err != nil {
		return err
	}
	return each(d.ownedSchemas(role), func(schema *catalog.Schema) error { return d.dropSchema(schema.Name, cascade) })
}

func (d *Statement) revokeEverything(role catalog.OID) error {
	involves := func(grant catalog.Grant) bool { return grant.Grantee == role || grant.Grantor == role }
	granted := d.relationsWhere(func(r *catalog.Relation) bool { return slices.ContainsFunc(r.ACL, involves) })
	err := each(granted, func(relation *catalog.Relation) error {
		return d.change(relation.OID, func(relation *catalog.Relation) error {
			relation.ACL, _ = d.supported(slices.DeleteFunc(relation.ACL, involves), relation.Owner)
			return nil
		})
	})
	if err != nil {
		return err
	}
	involvesDefault := func(grant catalog.DefaultGrant) bool { return involves(grant.Grant) }
	return each(d.scope().Schemas(), func(schema *catalog.Schema) error {
		if !slices.ContainsFunc(schema.ACL, involves) && !slices.ContainsFunc(schema.Defaults, involvesDefault) {
			return nil
		}
		schema, err := d.editSchema(schema.Name, func(*catalog.Schema) error { return nil })
		if err == nil {
			schema.ACL, _ = d.supported(slices.DeleteFunc(schema.ACL, involves), schema.Owner)
			schema.Defaults = slices.DeleteFunc(schema.Defaults, involvesDefault)
			d.Txn.Put(schema)
		}
		return err
	})
}
