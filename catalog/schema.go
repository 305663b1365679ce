package catalog

import "slices"

// Schema is a namespace of relations.
type Schema struct {
	OID     OID
	Name    string
	Owner   OID
	ACL     ACL    `json:",omitzero"`
	Comment string `json:",omitempty"`
	// Temporary marks one session's pg_temp_N.
	Temporary bool `json:",omitempty"`
	// Defaults are granted on the relations made here from now on.
	Defaults []DefaultGrant `json:",omitempty"`
	// Revision is as in Relation.
	Revision uint64 `json:",omitempty"`
}

// ID implements Object.
func (s *Schema) ID() OID { return s.OID }

// Clone returns a copy that may be changed.
func (s *Schema) Clone() *Schema {
	clone := *s
	clone.ACL, clone.Defaults = slices.Clone(s.ACL), slices.Clone(s.Defaults)
	return &clone
}

// Grants returns the schema's ACL, with the default spelled out.
func (s *Schema) Grants() ACL { return s.ACL.orOwner(s.Owner, SchemaPrivileges) }

// DefaultGrant is what ALTER DEFAULT PRIVILEGES grants on each new relation of
// one kind that a role creates.
type DefaultGrant struct {
	Creator OID
	Kind    Kind
	Grant
}
