package catalog

import (
	"slices"
	"time"
)

// Role is a user or a group.
type Role struct {
	OID  OID
	Name string

	Superuser, Inherit, CreateRole, CreateDB, Login, Replication, BypassRLS bool

	ConnectionLimit int // -1 is no limit
	// Verifier is a SCRAM-SHA-256 verifier in PostgreSQL's format, or empty.
	Verifier   string       `json:",omitempty"`
	ValidUntil *time.Time   `json:",omitempty"`
	MemberOf   []Membership `json:",omitempty"`
	// Settings holds "name=value" for each ALTER ROLE SET.
	Settings []string `json:",omitempty"`
	Comment  string   `json:",omitempty"`
}

// Membership makes a role a member of another.
type Membership struct {
	Role, Grantor OID
	Admin         bool `json:",omitempty"`
}

// ID implements Object.
func (r *Role) ID() OID { return r.OID }

// Clone returns a copy that may be changed.
func (r *Role) Clone() *Role {
	clone := *r
	clone.MemberOf, clone.Settings = slices.Clone(r.MemberOf), slices.Clone(r.Settings)
	return &clone
}

// Privilege is a set of privileges.
type Privilege uint16

// The privileges, in the order that an aclitem prints them.
const (
	Insert Privilege = 1 << iota
	Select
	Update
	Delete
	Truncate
	References
	Trigger
	Usage
	Create

	TablePrivileges    = Insert | Select | Update | Delete | Truncate | References | Trigger
	SequencePrivileges = Select | Update | Usage
	SchemaPrivileges   = Usage | Create
)

// PrivilegeNames has the SQL name of each bit, and PrivilegeLetters its letter in an aclitem.
var PrivilegeNames = [...]string{"INSERT", "SELECT", "UPDATE", "DELETE", "TRUNCATE", "REFERENCES", "TRIGGER", "USAGE", "CREATE"}

// PrivilegeLetters is parallel to PrivilegeNames.
const PrivilegeLetters = "arwdDxtUC"

// Grant is one aclitem.
type Grant struct {
	Grantee, Grantor OID
	Privileges       Privilege
	// Grantable is the part of Privileges that is held WITH GRANT OPTION.
	Grantable Privilege `json:",omitempty"`
}

// ACL lists the grants on an object. Nil gives the owner every privilege; empty gives nobody any.
type ACL []Grant

// DefaultGrant is what ALTER DEFAULT PRIVILEGES grants on each new relation of
// one kind that a role creates.
type DefaultGrant struct {
	Creator OID
	Kind    Kind
	Grant
}

// AllPrivileges returns the privileges that apply to a relation.
func (r *Relation) AllPrivileges() Privilege {
	if r.Kind == KindSequence {
		return SequencePrivileges
	}
	return TablePrivileges
}

// Grants returns the relation's ACL, with the default spelled out.
func (r *Relation) Grants() ACL { return r.ACL.orOwner(r.Owner, r.AllPrivileges()) }

// Grants returns the schema's ACL, with the default spelled out.
func (s *Schema) Grants() ACL { return s.ACL.orOwner(s.Owner, SchemaPrivileges) }

func (acl ACL) orOwner(owner OID, all Privilege) ACL {
	if acl == nil {
		return ACL{{Grantee: owner, Grantor: owner, Privileges: all}}
	}
	return acl
}

// IsSuperuser reports whether a role exists and passes every check.
func (c *Catalog) IsSuperuser(role OID) bool {
	found := c.roles[role]
	return found != nil && found.Superuser
}

// IsMember reports whether role is group or belongs to it, at any remove.
func (c *Catalog) IsMember(role, group OID) bool { return c.reaches(role, group, false) }

// ActsAs reports whether role has the privileges of other, such as ownership.
func (c *Catalog) ActsAs(role, other OID) bool {
	return c.IsSuperuser(role) || c.reaches(role, other, true)
}

// reaches ends because GRANT refuses a cycle of memberships.
func (c *Catalog) reaches(role, group OID, inheritedOnly bool) bool {
	// Each role is looked at once, however many memberships lead to it.
	var seen map[OID]bool
	for pending := []OID{role}; len(pending) > 0; pending = pending[1:] {
		if pending[0] == group {
			return true
		}
		found := c.roles[pending[0]]
		if found == nil || inheritedOnly && !found.Inherit {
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
		if grant.Grantee == PublicRole || c.reaches(role, grant.Grantee, true) {
			held |= grant.Privileges
			grantable |= grant.Grantable
		}
	}
	if c.reaches(role, owner, true) {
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
	if held&Select == 0 && relation.OID >= FirstUserOID && c.reaches(role, ReadAllDataRole, true) {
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
	if c.reaches(role, ReadAllDataRole, true) {
		held |= Usage
	}
	return held&wanted == wanted
}
