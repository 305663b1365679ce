package access

import (
	"cmp"
	"math/bits"
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// SupportedGrants returns an ACL without the grants whose grantors no longer have the
// option from the owner, and whether there were any.
func SupportedGrants(d *draft.Editor, acl catalog.ACL, owner catalog.OID) (kept catalog.ACL, orphans bool) {
	known := d.Txn.LatestCatalog()
	kept = catalog.ACL{}
	for grown := true; grown; {
		before := slices.Clone(kept)
		for _, grant := range acl {
			_, options := known.Held(grant.Grantor, owner, kept)
			grant.Privileges &= options
			if grant.Privileges != 0 {
				grant.Grantable &= options
				kept = draft.WithGrant(kept, grant)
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

func findGrantees(d *draft.Editor, c *command.Grant) ([]catalog.OID, error) {
	var grantees []catalog.OID
	for _, name := range c.Grantees {
		if name == command.PublicRole {
			if c.GrantOption && !c.Revoke {
				return nil, sqlerr.New(sqlerr.InvalidGrantOperation, "grant options can only be granted to roles")
			}
			grantees = append(grantees, catalog.PublicRole)
			continue
		}
		role, err := d.FindRole(name)
		if err == nil {
			err = d.DependOn(role.OID)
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
			acl = draft.WithoutGrant(acl, grant)
		} else if privileges != 0 {
			acl = draft.WithGrant(acl, grant)
		}
	}
	return acl
}

// mayGrant refuses a user who has no privilege at all on an object.
func mayGrant(d *draft.Editor, object securable) error {
	scope := d.Scope()
	if held, grantable := scope.Held(scope.User, object.owner, object.acl); held|grantable == 0 {
		return draft.ErrDenied("permission denied for %s %s", object.kind, object.name)
	}
	return nil
}

// chooseGrantor returns in whose name the user grants: the owner's, or that of the role among
// the user's own that has the most of the wanted grant options, which it also returns.
func chooseGrantor(d *draft.Editor, object securable, wanted catalog.Privilege) (grantor catalog.OID, grantable catalog.Privilege) {
	scope := d.Scope()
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

// aclAfter returns an object's ACL after a GRANT or a REVOKE by the user.
func aclAfter(d *draft.Editor, object securable, c *command.Grant, grantees []catalog.OID) (catalog.ACL, error) {
	wanted, err := requested(c, object.all, object.kind)
	if err != nil {
		return nil, err
	}
	grantor, grantable := chooseGrantor(d, object, wanted)
	if allowed := wanted & grantable; allowed == 0 || allowed != wanted && c.Privileges != 0 {
		code, verb := sqlerr.PrivilegeNotGranted, "were granted"
		if c.Revoke {
			code, verb = sqlerr.PrivilegeNotRevoked, "could be revoked"
		}
		d.Session.Notice("WARNING", sqlerr.New(code, `not all privileges %s for "%s"`, verb, object.name))
	}
	acl, orphans := SupportedGrants(d, applied(object.acl, c, wanted&grantable, grantor, grantees), object.owner)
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

// Grant runs GRANT or REVOKE on relations, schemas or the database.
func Grant(d *draft.Editor, c *command.Grant) error {
	grantees, err := findGrantees(d, c)
	if err == nil && c.Kind == command.DatabaseObject && c.Privileges == 0 {
		d.Session.Notice("WARNING", sqlerr.New(sqlerr.PrivilegeNotGranted, "not all privileges were granted for the database").
			WithDetail("Every role may connect and make temporary tables, and only a superuser may create schemas."))
	}
	if err != nil || c.Kind == command.DatabaseObject {
		return err
	}
	names := slices.Clone(c.Objects)
	for _, name := range c.InSchemas {
		schema, err := d.FindSchema(name)
		if err != nil {
			return err
		}
		for _, relation := range d.RelationsIn(schema.OID) {
			if (relation.Kind == catalog.KindSequence) == (c.Kind == command.SequenceObject) {
				names = append(names, command.RelationName{Schema: name, Name: relation.Name})
			}
		}
	}
	return draft.Each(names, func(name command.RelationName) error {
		if c.Kind == command.SchemaObject {
			return grantOnSchema(d, name.Name, c, grantees)
		}
		return grantOnRelation(d, name, c, grantees)
	})
}

func grantOnSchema(d *draft.Editor, name string, c *command.Grant, grantees []catalog.OID) error {
	schema, err := d.EditSchema(name, func(schema *catalog.Schema) error { return mayGrant(d, securableSchema(schema)) })
	if err != nil {
		return err
	}
	if schema.ACL, err = aclAfter(d, securableSchema(schema), c, grantees); err == nil {
		d.Txn.Put(schema)
	}
	return err
}

func grantOnRelation(d *draft.Editor, name command.RelationName, c *command.Grant, grantees []catalog.OID) error {
	relation, err := d.LockNamed(name, func(relation *catalog.Relation) error {
		if relation.Kind == catalog.KindIndex || c.Kind == command.SequenceObject && relation.Kind != catalog.KindSequence {
			return draft.ErrNotA(relation, draft.RelationKinds[c.Kind])
		}
		return mayGrant(d, securableRelation(relation))
	})
	if err != nil {
		return err
	}
	return d.Change(relation.OID, func(relation *catalog.Relation) (err error) {
		relation.ACL, err = aclAfter(d, securableRelation(relation), c, grantees)
		return err
	})
}

// DefaultPrivileges runs ALTER DEFAULT PRIVILEGES.
func DefaultPrivileges(d *draft.Editor, c *command.DefaultPrivileges) error {
	kind := draft.RelationKinds[c.Grant.Kind]
	privileges, err := requested(c.Grant, (&catalog.Relation{Kind: kind}).AllPrivileges(), kind.String())
	if err != nil {
		return err
	}
	grantees, err := findGrantees(d, c.Grant)
	if err != nil {
		return err
	}
	creators := c.Creators
	if creators == nil {
		creators = []string{command.CurrentUserRole}
	}
	return draft.Each(c.Schemas, func(name string) error {
		schema, err := d.EditSchema(name, func(schema *catalog.Schema) error { return mayGrant(d, securableSchema(schema)) })
		if err != nil {
			return err
		}
		for _, name := range creators {
			creator, err := d.FindNewOwner(name)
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
