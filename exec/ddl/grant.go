package ddl

import (
	"cmp"
	"math/bits"
	"slices"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// withGrant returns an ACL that has one more grant.
func withGrant(acl catalog.ACL, grant catalog.Grant) catalog.ACL {
	acl = slices.Clone(acl)
	for i := range acl {
		if acl[i].Grantee == grant.Grantee && acl[i].Grantor == grant.Grantor {
			acl[i].Privileges |= grant.Privileges
			acl[i].Grantable |= grant.Grantable
			return acl
		}
	}
	return append(acl, grant)
}

// withoutGrant returns an ACL that lacks the privileges and the grant options of a grant.
func withoutGrant(acl catalog.ACL, grant catalog.Grant) catalog.ACL {
	kept := catalog.ACL{}
	for _, entry := range acl {
		if entry.Grantee == grant.Grantee && entry.Grantor == grant.Grantor {
			entry.Privileges &^= grant.Privileges
			entry.Grantable &^= grant.Privileges | grant.Grantable
		}
		if entry.Privileges != 0 {
			kept = append(kept, entry)
		}
	}
	return kept
}

// transferred returns the ACL of an object that changes owner.
func transferred(acl catalog.ACL, from, to catalog.OID) catalog.ACL {
	moved := acl[:0:0]
	for _, grant := range acl {
		if grant.Grantee == from {
			grant.Grantee = to
		}
		if grant.Grantor == from {
			grant.Grantor = to
		}
		moved = withGrant(moved, grant)
	}
	return moved
}

// supported returns an ACL without the grants whose grantors no longer have the
// option from the owner, and whether there were any.
func (d *Statement) supported(acl catalog.ACL, owner catalog.OID) (kept catalog.ACL, orphans bool) {
	known := d.Txn.LatestCatalog()
	kept = catalog.ACL{}
	for grown := true; grown; {
		before := slices.Clone(kept)
		for _, grant := range acl {
			_, options := known.Held(grant.Grantor, owner, kept)
			if grant.Privileges &= options; grant.Privileges != 0 {
				grant.Grantable &= options
				kept = withGrant(kept, grant)
			}
		}
		grown = !slices.Equal(before, kept)
	}
	if !slices.ContainsFunc(acl, func(grant catalog.Grant) bool { return !slices.Contains(kept, grant) }) {
		return acl, false
	}
	return kept, true
}

// securable is an object with an ACL.
type securable struct {
	kind, name string
	owner      catalog.OID
	acl        catalog.ACL
	all        catalog.Privilege
}

func (d *Statement) grantees(c *command.Grant) ([]catalog.OID, error) {
	var grantees []catalog.OID
	for _, name := range c.Grantees {
		if name == command.PublicRole {
			if c.GrantOption && !c.Revoke {
				return nil, sqlerr.New(sqlerr.InvalidGrantOperation, "grant options can only be granted to roles")
			}
			grantees = append(grantees, catalog.PublicRole)
			continue
		}
		role, err := d.findRole(name)
		if err == nil {
			err = d.dependOn(role.OID)
		}
		if err != nil {
			return nil, err
		}
		grantees = append(grantees, role.OID)
	}
	return grantees, nil
}

func requested(c *command.Grant, all catalog.Privilege, kind string) (catalog.Privilege, error) {
	if invalid := c.Privileges &^ all; invalid != 0 {
		return 0, sqlerr.New(sqlerr.InvalidGrantOperation, "invalid privilege type %s for %s",
			catalog.PrivilegeNames[bits.TrailingZeros16(uint16(invalid))], kind)
	}
	return cmp.Or(c.Privileges, all), nil
}

// applied returns an ACL after a GRANT or a REVOKE of privileges by a grantor.
func applied(acl catalog.ACL, c *command.Grant, privileges catalog.Privilege, grantor catalog.OID, grantees []catalog.OID) catalog.ACL {
	for _, grantee := range grantees {
		grant := catalog.Grant{Grantee: grantee, Grantor: grantor, Privileges: privileges}
		if c.GrantOption {
			grant.Grantable = privileges
		}
		if c.Revoke {
			grant.Privileges &^= grant.Grantable
			acl = withoutGrant(acl, grant)
		} else if privileges != 0 {
			acl = withGrant(acl, grant)
		}
	}
	return acl
}

// mayGrant refuses a user who has no privilege at all on an object.
func (d *Statement) mayGrant(object securable) error {
	scope := d.scope()
	if held, grantable := scope.Held(scope.User, object.owner, object.acl); held|grantable == 0 {
		return denied("permission denied for %s %s", object.kind, object.name)
	}
	return nil
}

// grantor returns in whose name the user grants: the owner's, or that of the role among
// the user's own that has the most of the wanted grant options, which it also returns.
func (d *Statement) grantor(object securable, wanted catalog.Privilege) (grantor catalog.OID, grantable catalog.Privilege) {
	scope := d.scope()
	if scope.ActsAs(scope.User, object.owner) {
		return object.owner, wanted
	}
	grantor = scope.User
	options := map[catalog.OID]catalog.Privilege{}
	for _, grant := range object.acl {
		options[grant.Grantee] |= grant.Grantable & wanted
	}
	for _, grant := range object.acl {
		if bits.OnesCount16(uint16(options[grant.Grantee])) > bits.OnesCount16(uint16(options[grantor])) && scope.ActsAs(scope.User, grant.Grantee) {
			grantor = grant.Grantee
		}
	}
	return grantor, options[grantor]
}

// regranted returns an object's ACL after a GRANT or a REVOKE by the user.
func (d *Statement) regranted(object securable, c *command.Grant, grantees []catalog.OID) (catalog.ACL, error) {
	wanted, err := requested(c, object.all, object.kind)
	if err != nil {
		return nil, err
	}
	grantor, grantable := d.grantor(object, wanted)
	if allowed := wanted & grantable; allowed == 0 || allowed != wanted && c.Privileges != 0 {
		code, verb := sqlerr.PrivilegeNotGranted, "were granted"
		if c.Revoke {
			code, verb = sqlerr.PrivilegeNotRevoked, "could be revoked"
		}
		d.Session.Notice("WARNING", sqlerr.New(code, `not all privileges %s for "%s"`, verb, object.name))
	}
	acl, orphans := d.supported(applied(object.acl, c, wanted&grantable, grantor, grantees), object.owner)
	if orphans && c.Revoke && !c.Cascade {
		return nil, sqlerr.New(sqlerr.DependentObjectsStillExist, "dependent privileges exist").WithHint("Use CASCADE to revoke them too.")
	}
	return acl, nil
}

func securableRelation(r *catalog.Relation) securable {
	return securable{r.Kind.String(), r.Name, r.Owner, r.Grants(), r.AllPrivileges()}
}

func securableSchema(s *catalog.Schema) securable {
	return securable{"schema", s.Name, s.Owner, s.Grants(), catalog.SchemaPrivileges}
}

func (d *Statement) grant(c *command.Grant) error {
	grantees, err := d.grantees(c)
	if err == nil && c.Kind == command.DatabaseObject && c.Privileges == 0 {
		d.Session.Notice("WARNING", sqlerr.New(sqlerr.PrivilegeNotGranted, "not all privileges were granted for the database").
			WithDetail("Every role may connect and make temporary tables, and only a superuser may create schemas."))
	}
	if err != nil || c.Kind == command.DatabaseObject {
		return err
	}
	names := slices.Clone(c.Objects)
	for _, name := range c.InSchemas {
		schema, err := d.findSchema(name)
		if err != nil {
			return err
		}
		for _, relation := range d.relationsIn(schema.OID) {
			if (relation.Kind == catalog.KindSequence) == (c.Kind == command.SequenceObject) {
				names = append(names, command.RelationName{Schema: name, Name: relation.Name})
			}
		}
	}
	return each(names, func(name command.RelationName) error {
		if c.Kind == command.SchemaObject {
			return d.grantOnSchema(name.Name, c, grantees)
		}
		return d.grantOnRelation(name, c, grantees)
	})
}

func (d *Statement) grantOnSchema(name string, c *command.Grant, grantees []catalog.OID) error {
	schema, err := d.editSchema(name, func(schema *catalog.Schema) error { return d.mayGrant(securableSchema(schema)) })
	if err != nil {
		return err
	}
	if schema.ACL, err = d.regranted(securableSchema(schema), c, grantees); err == nil {
		d.Txn.Put(schema)
	}
	return err
}

func (d *Statement) grantOnRelation(name command.RelationName, c *command.Grant, grantees []catalog.OID) error {
	relation, err := d.lockNamed(name, func(relation *catalog.Relation) error {
		if relation.Kind == catalog.KindIndex || c.Kind == command.SequenceObject && relation.Kind != catalog.KindSequence {
			return errNotA(relation, relationKinds[c.Kind])
		}
		return d.mayGrant(securableRelation(relation))
	})
	if err != nil {
		return err
	}
	return d.change(relation.OID, func(relation *catalog.Relation) (err error) {
		relation.ACL, err = d.regranted(securableRelation(relation), c, grantees)
		return err
	})
}

func (d *Statement) defaultPrivileges(c *command.DefaultPrivileges) error {
	kind := relationKinds[c.Grant.Kind]
	privileges, err := requested(c.Grant, (&catalog.Relation{Kind: kind}).AllPrivileges(), kind.String())
	if err != nil {
		return err
	}
	grantees, err := d.grantees(c.Grant)
	if err != nil {
		return err
	}
	creators := c.Creators
	if creators == nil {
		creators = []string{command.CurrentUserRole}
	}
	return each(c.Schemas, func(name string) error {
		schema, err := d.editSchema(name, func(schema *catalog.Schema) error { return d.mayGrant(securableSchema(schema)) })
		if err != nil {
			return err
		}
		for _, name := range creators {
			creator, err := d.newOwner(name)
			if err != nil {
				return err
			}
			var acl catalog.ACL
			schema.Defaults = slices.DeleteFunc(schema.Defaults, func(grant catalog.DefaultGrant) bool {
				if grant.Creator == creator.OID && grant.Kind == kind {
					acl = append(acl, grant.Grant)
				}
				return grant.Creator == creator.OID && grant.Kind == kind
			})
			for _, grant := range applied(acl, c.Grant, privileges, creator.OID, grantees) {
				schema.Defaults = append(schema.Defaults, catalog.DefaultGrant{Creator: creator.OID, Kind: kind, Grant: grant})
			}
		}
		d.Txn.Put(schema)
		return nil
	})
}
