package ddl

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/access"
	"xpg/exec/ddl/alter"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/drop"
	"xpg/exec/ddl/schemas"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// dropOrReassignOwned runs DROP OWNED and REASSIGN OWNED.
func dropOrReassignOwned(d *draft.Editor, c *command.Owned) error {
	return draft.Each(c.Roles, func(name string) error {
		role, err := d.FindNewOwner(name)
		if err != nil {
			return err
		}
		if role.OID == catalog.BootstrapRole {
			return sqlerr.New(sqlerr.DependentObjectsStillExist, "the objects of postgres are required by the database system")
		}
		if c.NewOwner != "" {
			return reassign(d, role.OID, c.NewOwner)
		}
		if err := dropOwned(d, role.OID, c.Cascade); err != nil {
			return err
		}
		return revokeEverything(d, role.OID)
	})
}

// ownedRelations leaves out the sequences that follow their tables.
func ownedRelations(d *draft.Editor, role catalog.OID) []*catalog.Relation {
	return d.RelationsWhere(func(r *catalog.Relation) bool {
		return r.Owner == role && (r.Sequence == nil || r.Sequence.OwnerTable == 0)
	})
}

func ownedSchemas(d *draft.Editor, role catalog.OID) []*catalog.Schema {
	return slices.DeleteFunc(d.Scope().Schemas(), func(s *catalog.Schema) bool { return s.Owner != role })
}

func reassign(d *draft.Editor, role catalog.OID, newOwner string) error {
	if _, err := d.FindNewOwner(newOwner); err != nil {
		return err
	}
	err := draft.Each(ownedSchemas(d, role), func(schema *catalog.Schema) error {
		return schemas.Alter(d, &command.AlterSchema{Name: schema.Name, NewOwner: newOwner})
	})
	if err != nil {
		return err
	}
	return draft.Each(ownedRelations(d, role), func(owned *catalog.Relation) error {
		relation, err := d.LockForEdit(owned.OID)
		if relation == nil {
			return err
		}
		return alter.SetOwner(d, relation, newOwner)
	})
}

func dropOwned(d *draft.Editor, role catalog.OID, cascade bool) error {
	r, relations := drop.NewRemoval(d, "desired object(s)"), ownedRelations(d, role)
	for _, relation := range relations {
		r.Named[relation.OID] = true
	}
	if err := draft.Each(relations, r.Relation); err != nil {
		return err
	}
	if err := r.Finish(cascade); err != nil {
		return err
	}
	return draft.Each(ownedSchemas(d, role), func(schema *catalog.Schema) error { return drop.Schema(d, schema.Name, cascade) })
}

func revokeEverything(d *draft.Editor, role catalog.OID) error {
	involves := func(grant catalog.Grant) bool { return grant.Grantee == role || grant.Grantor == role }
	granted := d.RelationsWhere(func(r *catalog.Relation) bool { return slices.ContainsFunc(r.ACL, involves) })
	err := draft.Each(granted, func(relation *catalog.Relation) error {
		return d.Change(relation.OID, func(relation *catalog.Relation) error {
			relation.ACL, _ = access.SupportedGrants(d, slices.DeleteFunc(relation.ACL, involves), relation.Owner)
			return nil
		})
	})
	if err != nil {
		return err
	}
	involvesDefault := func(grant catalog.DefaultGrant) bool { return involves(grant.Grant) }
	return draft.Each(d.Scope().Schemas(), func(schema *catalog.Schema) error {
		if !slices.ContainsFunc(schema.ACL, involves) && !slices.ContainsFunc(schema.Defaults, involvesDefault) {
			return nil
		}
		schema, err := d.EditSchema(schema.Name, func(*catalog.Schema) error { return nil })
		if err == nil {
			schema.ACL, _ = access.SupportedGrants(d, slices.DeleteFunc(schema.ACL, involves), schema.Owner)
			schema.Defaults = slices.DeleteFunc(schema.Defaults, involvesDefault)
			d.Txn.Put(schema)
		}
		return err
	})
}
