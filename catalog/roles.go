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
