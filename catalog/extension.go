package catalog

import "slices"

// Extension is an installed one. Its code is part of the server, and installing it only makes that visible.
type Extension struct {
	OID, Schema, Owner OID
	Name               string
	Comment            string `json:",omitempty"`
}

// ID implements Object.
func (e *Extension) ID() OID { return e.OID }

// AvailableExtension is one that CREATE EXTENSION knows.
type AvailableExtension struct{ Name, Version, Comment string }

// AvailableExtensions lists them. Every PostgreSQL has plpgsql, so tools and schema files take it for granted.
var AvailableExtensions = []AvailableExtension{
	{"plpgsql", "1.0", "the name of PL/pgSQL only: xpg runs no procedural code"},
	{"unaccent", "1.1", "text search dictionary that removes accents"},
}

// FindAvailableExtension returns nil for an unknown name.
func FindAvailableExtension(name string) *AvailableExtension {
	if i := slices.IndexFunc(AvailableExtensions, func(e AvailableExtension) bool { return e.Name == name }); i >= 0 {
		return &AvailableExtensions[i]
	}
	return nil
}

// Extensions lists the installed ones by OID.
func (c *Catalog) Extensions() []*Extension { return byOID(c.extensions) }

// ExtensionNamed returns nil unless the extension is installed.
func (c *Catalog) ExtensionNamed(name string) *Extension {
	for _, extension := range c.extensions {
		if extension.Name == name {
			return extension
		}
	}
	return nil
}
