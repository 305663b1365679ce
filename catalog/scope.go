package catalog

import (
	"slices"

	"xpg/internal/sqlerr"
)

// Scope is a catalog as one user sees it through one search path. It is what
// statements are bound against, and it is immutable.
type Scope struct {
	*Catalog
	// User is the role whose privileges are checked.
	User OID
	// Database is the name that the client connected to, which may qualify a name.
	Database string
	// Path lists the schemas that search_path names, that exist and that the
	// user may use. Temp and then pg_catalog are searched first unless listed.
	Path []OID
	// Temp is the session's temporary schema, or 0 while it has none.
	Temp OID
	// TempFirst says that new relations are temporary, even while there is no Temp for Path to list.
	TempFirst bool
	// trusted skips the USAGE check on schemas: a view's names were checked when it was made.
	trusted bool
}

// NewScope resolves the entries of a search_path setting.
func NewScope(c *Catalog, user OID, database string, searchPath []string, temp OID) *Scope {
	if c.Schema(temp) == nil {
		temp = 0
	}
	scope := &Scope{Catalog: c, User: user, Database: database, Temp: temp}
	for _, name := range searchPath {
		if role := c.Role(user); name == "$user" && role != nil {
			name = role.Name
		}
		scope.TempFirst = scope.TempFirst || name == TemporarySchemaAlias && len(scope.Path) == 0
		schema := scope.FindSchema(name)
		if schema != nil && c.AllowsInSchema(user, schema, Usage) && !slices.Contains(scope.Path, schema.OID) {
			scope.Path = append(scope.Path, schema.OID)
		}
	}
	return scope
}

// ForView returns the scope of a view's definition: the search path that it was
// made with, and its owner's privileges.
func (s *Scope) ForView(view *Relation) *Scope {
	inner := &Scope{Catalog: s.Catalog, User: view.Owner, Database: s.Database, Path: view.View.SearchPath, trusted: true}
	if view.Temporary {
		inner.Temp = s.Temp
	}
	return inner
}

// Inside returns the scope of a relation's stored SQL for DDL and the catalogs: it checks
// no privilege in a view, and pg_temp is the relation's own session's.
func (s *Scope) Inside(owner *Relation) *Scope {
	inner := new(*s)
	if owner.View != nil {
		inner = s.ForView(owner)
		inner.User = BootstrapRole
	}
	if owner.Temporary {
		inner.Temp = owner.Schema
	}
	return inner
}

// FindSchema finds a schema by name, pg_temp included, or returns nil.
func (s *Scope) FindSchema(name string) *Schema {
	if name == TemporarySchemaAlias {
		return s.Schema(s.Temp)
	}
	return s.SchemaNamed(name)
}

// FullPath lists the schemas in the order searched, with the implicit ones.
func (s *Scope) FullPath() []OID {
	path := make([]OID, 0, len(s.Path)+2)
	if s.Temp != 0 && !slices.Contains(s.Path, s.Temp) {
		path = append(path, s.Temp)
	}
	if !slices.Contains(s.Path, SystemSchema) {
		path = append(path, SystemSchema)
	}
	return append(path, s.Path...)
}

// Find returns the relation that a name means, or nil. An empty schema means
// the search path. It checks no privilege.
func (s *Scope) Find(schema, name string) *Relation {
	if schema != "" {
		if found := s.FindSchema(schema); found != nil {
			return s.RelationNamed(found.OID, name)
		}
		return nil
	}
	for _, oid := range s.FullPath() {
		if relation := s.RelationNamed(oid, name); relation != nil {
			return relation
		}
	}
	return nil
}

// Resolve is Find with PostgreSQL's errors. database and schema may be empty.
func (s *Scope) Resolve(database, schema, name string) (*Relation, error) {
	if database != "" && database != s.Database && !s.trusted {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, `cross-database references are not implemented: "%s.%s.%s"`, database, schema, name)
	}
	written := name
	if schema != "" {
		written = schema + "." + name
		if found := s.FindSchema(schema); found != nil && !s.trusted && !s.AllowsInSchema(s.User, found, Usage) {
			return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for schema %s", found.Name)
		}
	}
	relation := s.Find(schema, name)
	if relation == nil {
		return nil, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, written)
	}
	if relation.Temporary && relation.Schema != s.Temp {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot access temporary tables of other sessions")
	}
	return relation, nil
}

// Visible reports whether a relation's bare name finds it.
func (s *Scope) Visible(relation *Relation) bool {
	found := s.Find("", relation.Name)
	return found != nil && found.OID == relation.OID
}

// Reaches reports whether a name with a qualifier, which may be empty, looks in a schema.
func (s *Scope) Reaches(qualifier string, schema OID) bool {
	if qualifier == "" {
		return slices.Contains(s.FullPath(), schema)
	}
	found := s.FindSchema(qualifier)
	return found != nil && found.OID == schema
}

// Require returns error 42501 unless the user has the wanted privileges.
func (s *Scope) Require(relation *Relation, wanted Privilege) error {
	if s.Allows(s.User, relation, wanted) {
		return nil
	}
	return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for %s %s", relation.Shown(), relation.Name)
}
