package command

import "xpg/catalog"

// The keywords that may stand for a role's name. No name can hold a NUL.
const (
	CurrentUserRole = "\x00current_user"
	SessionUserRole = "\x00session_user"
	PublicRole      = "public"
)

// CreateRole is CREATE ROLE, USER or GROUP.
type CreateRole struct {
	Name    string
	Options []Option
}

// AlterRole is ALTER ROLE with a NewName, a Setting or Options.
type AlterRole struct {
	Name, NewName string
	Setting       *Set
	Options       []Option
}

// DropRole is DROP ROLE.
type DropRole struct {
	Names    []string
	IfExists bool
}

// Owned is DROP OWNED or, with a NewOwner, REASSIGN OWNED.
type Owned struct {
	Roles    []string
	NewOwner string
	Cascade  bool
}

// Grant is GRANT or REVOKE of privileges.
type Grant struct {
	Revoke bool
	Kind   ObjectKind
	// Privileges is 0 for ALL.
	Privileges catalog.Privilege
	// Objects names relations or schemas. InSchemas is ALL ... IN SCHEMA.
	Objects   []RelationName
	InSchemas []string
	Grantees  []string
	// GrantOption is WITH GRANT OPTION, or GRANT OPTION FOR.
	GrantOption, Cascade bool
}

// DefaultPrivileges is ALTER DEFAULT PRIVILEGES.
type DefaultPrivileges struct {
	Creators, Schemas []string
	Grant             *Grant
}

// GrantRole is GRANT or REVOKE of membership.
type GrantRole struct {
	Revoke, Admin  bool
	Roles, Members []string
	// Grantor is GRANTED BY, or empty.
	Grantor string
}

func (*CreateRole) Tag() string { return "CREATE ROLE" }

func (*AlterRole) Tag() string { return "ALTER ROLE" }

func (*DropRole) Tag() string { return "DROP ROLE" }

func (c *Owned) Tag() string { return tagIf(c.NewOwner == "", "DROP OWNED", "REASSIGN OWNED") }

func (c *Grant) Tag() string { return tagIf(c.Revoke, "REVOKE", "GRANT") }

func (*DefaultPrivileges) Tag() string { return "ALTER DEFAULT PRIVILEGES" }

func (c *GrantRole) Tag() string { return tagIf(c.Revoke, "REVOKE ROLE", "GRANT ROLE") }
