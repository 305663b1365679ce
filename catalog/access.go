package catalog

// IsSuperuser reports whether a role exists and passes every check.
func (c *Catalog) IsSuperuser(role OID) bool {
	found := c.roles[role]
	return found != nil && found.Superuser
}

// IsMember reports whether role is group or belongs to it, at any remove.
func (c *Catalog) IsMember(role, group OID) bool {
	return c.reaches(role, group, func(*Role) bool { return true })
}

// ActsAs reports whether role has the privileges of other, such as ownership.
func (c *Catalog) ActsAs(role, other OID) bool {
	return c.IsSuperuser(role) || c.inherits(role, other)
}

// inherits reports whether role is group, or has its privileges through roles that all have INHERIT.
func (c *Catalog) inherits(role, group OID) bool {
	return c.reaches(role, group, func(member *Role) bool { return member.Inherit })
}

// reaches reports whether role is group, or belongs to it by the memberships of roles that pass follows.
func (c *Catalog) reaches(role, group OID, follows func(*Role) bool) bool {
	// Each role is looked at once, however many memberships lead to it.
	var seen map[OID]bool
	for pending := []OID{role}; len(pending) > 0; pending = pending[1:] {
		if pending[0] == group {
			return true
		}
		found := c.roles[pending[0]]
		if found == nil || !follows(found) {
			continue
		}
		for _, membership := range found.MemberOf {
			if seen == nil {
				seen = map[OID]bool{}
			}
			if !seen[membership.Role] {
				pending, seen[membership.Role] = append(pending, membership.Role), true
			}
		}
	}
	return false
}

// Held returns the privileges that an ACL gives a role, and those it may pass on.
func (c *Catalog) Held(role, owner OID, acl ACL) (held, grantable Privilege) {
	if c.IsSuperuser(role) {
		return ^Privilege(0), ^Privilege(0)
	}
	for _, grant := range acl {
		if grant.Grantee == PublicRole || c.inherits(role, grant.Grantee) {
			held |= grant.Privileges
			grantable |= grant.Grantable
		}
	}
	if c.inherits(role, owner) {
		grantable = ^Privilege(0)
	}
	return held, grantable
}

// Allows reports whether a role has all the wanted privileges on a relation.
// A virtual relation without an ACL may be read by anyone.
func (c *Catalog) Allows(role OID, relation *Relation, wanted Privilege) bool {
	if c.IsSuperuser(role) || relation.OID < FirstUserOID && relation.ACL == nil && wanted == Select {
		return true
	}
	held, _ := c.Held(role, relation.Owner, relation.Grants())
	if held&Select == 0 && relation.OID >= FirstUserOID && c.inherits(role, ReadAllDataRole) {
		held |= Select
	}
	return held&wanted == wanted
}

// AllowsInSchema reports whether a role has all the wanted privileges on a schema.
func (c *Catalog) AllowsInSchema(role OID, schema *Schema, wanted Privilege) bool {
	if c.IsSuperuser(role) || schema.Temporary {
		return true
	}
	held, _ := c.Held(role, schema.Owner, schema.Grants())
	if c.inherits(role, ReadAllDataRole) {
		held |= Usage
	}
	return held&wanted == wanted
}
