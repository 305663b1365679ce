package catalog

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"xpg/internal/lexical"
)

// Catalog is one immutable state of the database's definitions.
type Catalog struct {
	// Version differs between any two catalogs of a process, so a plan stays
	// valid exactly as long as the version that it was bound against.
	Version uint64

	schemas       map[OID]*Schema
	schemaNames   map[string]*Schema
	relations     map[OID]*Relation
	relationNames map[relationName]*Relation
	roles         map[OID]*Role
	roleNames     map[string]*Role
	extensions    map[OID]*Extension
	database      *Database

	// referrers is worked out when first asked for.
	referrers     map[OID][]*Relation
	referrersOnce sync.Once
}

type relationName struct {
	schema OID
	name   string
}

var lastVersion atomic.Uint64

// New returns the catalog of an empty database, with the given system relations.
func New(system ...*Relation) *Catalog {
	usable := ACL{
		{Grantee: BootstrapRole, Grantor: BootstrapRole, Privileges: SchemaPrivileges},
		{Grantee: PublicRole, Grantor: BootstrapRole, Privileges: Usage},
	}
	objects := []Object{
		&Database{},
		&Extension{OID: plpgsqlExtension, Schema: SystemSchema, Owner: BootstrapRole, Name: "plpgsql", Comment: FindAvailableExtension("plpgsql").Comment},
		&Role{OID: BootstrapRole, Name: BootstrapRoleName, Superuser: true, Inherit: true, CreateRole: true,
			CreateDB: true, Login: true, Replication: true, BypassRLS: true, ConnectionLimit: -1},
		&Role{OID: ReadAllDataRole, Name: "pg_read_all_data", Inherit: true, ConnectionLimit: -1},
		&Schema{OID: SystemSchema, Name: SystemSchemaName, Owner: BootstrapRole, ACL: usable, Comment: "system catalog schema"},
		&Schema{OID: PublicSchema, Name: "public", Owner: BootstrapRole, ACL: usable, Comment: "standard public schema"},
		&Schema{OID: InformationSchema, Name: "information_schema", Owner: BootstrapRole, ACL: usable},
	}
	for _, relation := range system {
		objects = append(objects, relation)
	}
	empty := Catalog{
		schemas: map[OID]*Schema{}, schemaNames: map[string]*Schema{},
		relations: map[OID]*Relation{}, relationNames: map[relationName]*Relation{},
		roles: map[OID]*Role{}, roleNames: map[string]*Role{}, extensions: map[OID]*Extension{},
	}
	return empty.With(objects, nil)
}

// With returns a catalog that lacks the dropped objects and has the put ones,
// each in place of any object with its OID.
func (c *Catalog) With(put []Object, dropped []OID) *Catalog {
	next := &Catalog{
		Version: lastVersion.Add(1),
		schemas: maps.Clone(c.schemas), schemaNames: maps.Clone(c.schemaNames),
		relations: maps.Clone(c.relations), relationNames: maps.Clone(c.relationNames),
		roles: maps.Clone(c.roles), roleNames: maps.Clone(c.roleNames),
		extensions: maps.Clone(c.extensions), database: c.database,
	}
	for _, oid := range dropped {
		next.remove(oid)
	}
	// All old names go first, since two objects may have swapped theirs.
	for _, object := range put {
		next.remove(object.ID())
	}
	for _, object := range put {
		next.add(object)
	}
	return next
}

func (c *Catalog) add(object Object) {
	switch object := object.(type) {
	case *Database:
		c.database = object
	case *Extension:
		c.extensions[object.OID] = object
	case *Schema:
		c.schemas[object.OID], c.schemaNames[object.Name] = object, object
	case *Role:
		c.roles[object.OID], c.roleNames[object.Name] = object, object
	case *Relation:
		c.relations[object.OID], c.relationNames[relationName{object.Schema, object.Name}] = object, object
		for _, index := range object.Indexes {
			c.add(object.indexRelation(index))
		}
		for _, alias := range object.aliases() {
			c.relationNames[alias] = cmp.Or(c.relationNames[alias], object)
		}
	}
}

func (c *Catalog) remove(oid OID) {
	switch object := c.Object(oid).(type) {
	case *Extension:
		delete(c.extensions, oid)
	case *Schema:
		delete(c.schemas, oid)
		delete(c.schemaNames, object.Name)
	case *Role:
		delete(c.roles, oid)
		delete(c.roleNames, object.Name)
	case *Relation:
		delete(c.relations, oid)
		delete(c.relationNames, relationName{object.Schema, object.Name})
		for _, index := range object.Indexes {
			c.remove(index.OID)
		}
		for _, alias := range object.aliases() {
			if c.relationNames[alias] == object {
				delete(c.relationNames, alias)
			}
		}
	}
}

// Object returns the object with an OID, or nil.
func (c *Catalog) Object(oid OID) Object {
	if relation := c.relations[oid]; relation != nil {
		return relation
	}
	if schema := c.schemas[oid]; schema != nil {
		return schema
	}
	if role := c.roles[oid]; role != nil {
		return role
	}
	if extension := c.extensions[oid]; extension != nil {
		return extension
	}
	if oid == DatabaseOID {
		return c.database
	}
	return nil
}

// Schema returns nil for an unknown OID, as do the other lookups.
func (c *Catalog) Schema(oid OID) *Schema { return c.schemas[oid] }

// SchemaNamed finds a schema by its own name; see Scope for pg_temp.
func (c *Catalog) SchemaNamed(name string) *Schema { return c.schemaNames[name] }

// Relation finds a table, view, sequence or index.
func (c *Catalog) Relation(oid OID) *Relation { return c.relations[oid] }

// RelationNamed finds a relation in one schema.
func (c *Catalog) RelationNamed(schema OID, name string) *Relation {
	return c.relationNames[relationName{schema, name}]
}

// QualifiedName spells a relation's name so that no search path can bend it.
func (c *Catalog) QualifiedName(relation *Relation) string {
	schema := TemporarySchemaAlias
	if !relation.Temporary {
		schema = c.schemas[relation.Schema].Name
	}
	return lexical.QuoteIdentifier(schema) + "." + lexical.QuoteIdentifier(relation.Name)
}

// Role finds a role.
func (c *Catalog) Role(oid OID) *Role { return c.roles[oid] }

// RoleNamed finds a role by name.
func (c *Catalog) RoleNamed(name string) *Role { return c.roleNames[name] }

// Schemas lists the schemas by OID.
func (c *Catalog) Schemas() []*Schema { return byOID(c.schemas) }

// Relations lists every relation by OID, indexes and system relations too.
func (c *Catalog) Relations() []*Relation { return byOID(c.relations) }

// Roles lists the roles by OID.
func (c *Catalog) Roles() []*Role { return byOID(c.roles) }

// Referrers lists the tables that have a foreign key to a table.
func (c *Catalog) Referrers(table OID) []*Relation {
	c.referrersOnce.Do(func() {
		c.referrers = map[OID][]*Relation{}
		for _, child := range c.Relations() {
			for _, constraint := range child.Constraints {
				if to := constraint.References; to != nil && !slices.Contains(c.referrers[to.Table], child) {
					c.referrers[to.Table] = append(c.referrers[to.Table], child)
				}
			}
		}
	})
	return slices.Clip(c.referrers[table])
}

func byOID[T Object](objects map[OID]T) []T {
	return slices.SortedFunc(maps.Values(objects), func(a, b T) int { return cmp.Compare(a.ID(), b.ID()) })
}
