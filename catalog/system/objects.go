package system

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// object is what a row of some catalog describes, as pg_identify_object and its kin tell of it.
type object struct {
	kind string
	// schema is empty for an object that is in none, and name for one that a name alone does not identify.
	schema, name string
	// identity is qualified in full. description is as in messages.
	identity, description string
	// path and arguments are its address.
	path, arguments []string
}

// catalogOf returns the catalog that lists an object.
func catalogOf(o catalog.Object) catalog.OID {
	switch o.(type) {
	case *catalog.Schema:
		return namespaceCatalog
	case *catalog.Role:
		return roleCatalog
	case *catalog.Extension:
		return extensionCatalog
	case *catalog.Database:
		return databaseCatalog
	}
	return classCatalog
}

// objectKinds has the kind that is reported for an object which is not there.
var objectKinds = map[catalog.OID]string{
	classCatalog: "relation", namespaceCatalog: "schema", roleCatalog: "role", extensionCatalog: "extension", databaseCatalog: "database",
	typeCatalog: "type", procedureCatalog: "routine", operatorCatalog: "operator", collationCatalog: "collation", constraintCatalog: "constraint",
	defaultCatalog: "default value", ruleCatalog: "rule", methodCatalog: "access method", languageCatalog: "language", tablespaceCatalog: "tablespace",
}

// findObject takes the catalog, the OID and the column from a call's arguments. Only kind is set if there is no such object.
func findObject(c call) (object, error) {
	class, oid := c.oid(0), c.oid(1)
	missing := object{kind: objectKinds[class]}
	if missing.kind == "" && class != 0 {
		return missing, sqlerr.Unsupported("identifying an object of the catalog %d", class)
	}
	found := missing
	switch r := c.Relation(oid); {
	case class == classCatalog && r != nil:
		found = relationObject(c, r, int16(c.args[2].Int()))
	case class == ruleCatalog && c.Relation(oid-ruleOffset) != nil:
		found = partOf(c, c.Relation(oid-ruleOffset), "rule", "rule", "_RETURN")
		found.schema = ""
	case class == constraintCatalog:
		if table, constraint := findConstraint(c.Catalog, oid); constraint != nil {
			found = partOf(c, table, "table constraint", "constraint", constraint.Name)
		}
	case class == defaultCatalog:
		for _, r := range c.Relations() {
			if i := slices.IndexFunc(r.Columns, func(column *catalog.Column) bool { return column.Default != "" && column.DefaultOID == oid }); i >= 0 {
				column := relationObject(c, r, r.Columns[i].Number)
				found.identity, found.description, found.path = "for "+column.identity, "default value for "+column.description, column.path
			}
		}
	case class == typeCatalog && types.ByOID(oid) != nil:
		t := types.ByOID(oid)
		found = inSystemSchema("type", t.Name, t.SQLName)
		found.identity = qualifiedType(t)
		found.path = []string{found.identity}
	case class == collationCatalog && collation.ByOID(oid) != nil:
		name := collation.ByOID(oid).Name
		found = inSystemSchema("collation", name, lexical.QuoteIdentifier(name))
	case class == procedureCatalog && procedure(c.session, oid) != nil:
		found = callableObject(c, procedure(c.session, oid), "function")
	case class == operatorCatalog && withOID(oid, c.session.Functions().Operators()) != nil:
		found = callableObject(c, withOID(oid, c.session.Functions().Operators()), "operator")
	default:
		if name := unqualifiedName(c, class, oid); name != "" {
			quoted := lexical.QuoteIdentifier(name)
			found.name, found.identity, found.description, found.path = quoted, quoted, found.kind+" "+name, []string{name}
		}
	}
	return choose(found.identity == "", missing, found), nil
}

// unqualifiedName returns the name of an object that is in no schema, or "".
func unqualifiedName(c call, class, oid catalog.OID) string {
	switch class {
	case methodCatalog:
		for _, method := range accessMethods {
			if method.oid == oid {
				return method.name
			}
		}
	case languageCatalog:
		return choose(oid == internalLanguage, "internal", "")
	case tablespaceCatalog:
		return choose(oid == defaultTablespace, "pg_default", "")
	}
	if catalogOf(c.Object(oid)) != class {
		return ""
	}
	switch o := c.Object(oid).(type) {
	case *catalog.Schema:
		return o.Name
	case *catalog.Role:
		return o.Name
	case *catalog.Extension:
		return o.Name
	case *catalog.Database:
		return c.Database
	}
	return ""
}

// relationObject is the relation itself for the column 0.
func relationObject(c call, r *catalog.Relation, number int16) object {
	schema, kind := c.Schema(r.Schema).Name, r.Shown().String()
	whole := object{
		kind: kind, schema: lexical.QuoteIdentifier(schema), name: lexical.QuoteIdentifier(r.Name), identity: c.QualifiedName(r),
		description: kind + " " + relationName(c.session, r), path: []string{schema, r.Name},
	}
	if number == 0 {
		return whole
	}
	column := r.Column(number)
	if column == nil {
		return object{}
	}
	whole.kind, whole.identity = kind+" column", whole.identity+"."+lexical.QuoteIdentifier(column.Name)
	whole.description, whole.path = "column "+column.Name+" of "+whole.description, append(whole.path, column.Name)
	return whole
}

// partOf is a constraint or a rule. word is what messages call it.
func partOf(c call, r *catalog.Relation, kind, word, name string) object {
	whole := relationObject(c, r, 0)
	return object{
		kind: kind, schema: whole.schema, identity: lexical.QuoteIdentifier(name) + " on " + whole.identity,
		description: word + " " + name + " on " + whole.description, path: append(whole.path, name),
	}
}

func inSystemSchema(kind, name, shown string) object {
	quoted := lexical.QuoteIdentifier(name)
	return object{
		kind: kind, schema: catalog.SystemSchemaName, name: quoted, identity: catalog.SystemSchemaName + "." + quoted,
		description: kind + " " + shown, path: []string{catalog.SystemSchemaName, name},
	}
}

func callableObject(c call, f *builtin.Function, word string) object {
	schema := functionSchema(c.Catalog, f)
	if schema == nil {
		return object{}
	}
	o := object{kind: choose(f.Aggregate != nil, "aggregate", word), schema: lexical.QuoteIdentifier(schema.Name), path: []string{schema.Name, f.Name}}
	for _, t := range declaredArgs(f) {
		o.arguments = append(o.arguments, qualifiedType(t))
	}
	o.identity = o.schema + "." + choose(word == "operator", f.Name, lexical.QuoteIdentifier(f.Name)) + "(" + strings.Join(o.arguments, ",") + ")"
	o.description = word + " " + f.Name + argumentList(f)
	return o
}

// isSpelledByKeywords reports whether SQL's grammar has its own words for a type, which take neither quotes nor a schema.
func isSpelledByKeywords(t *types.Type) bool {
	return t.SQLName != t.Name && t.SQLName[0] != '"' || t == types.Numeric || t == types.Interval || t == types.Bit
}

func qualifiedType(t *types.Type) string {
	if isTrueArray(t) {
		return qualifiedType(t.Elem) + "[]"
	}
	return choose(isSpelledByKeywords(t), "", catalog.SystemSchemaName+".") + t.SQLName
}

func describeObject(c call) (any, error) {
	o, _ := findObject(c) // an object of another catalog has no description
	return nonEmpty(o.description), nil
}

func objectFunctions() []builtin.Function {
	const address = "(classid oid, objid oid, objsubid int4) "
	return []builtin.Function{
		composite("pg_identify_object"+address+"(type text, schema text, name text, identity text) stable", func(c call) ([]any, error) {
			o, err := findObject(c)
			return []any{o.kind, nonEmpty(o.schema), nonEmpty(o.name), nonEmpty(o.identity)}, err
		}),
		composite("pg_identify_object_as_address"+address+"(type text, object_names text[], object_args text[]) stable", func(c call) ([]any, error) {
			o, err := findObject(c)
			return []any{o.kind, o.path, valueIf(o.path != nil, append([]string{}, o.arguments...))}, err
		}),
		composite("pg_get_object_address(type text, object_names text[], object_args text[]) (classid oid, objid oid, objsubid int4) stable", objectAddress),
	}
}

// objectAddress reverses pg_identify_object_as_address, for what users can make.
func objectAddress(c call) ([]any, error) {
	kind := c.text(0)
	var path []string
	for _, part := range c.args[1].Array().Values {
		path = append(path, part.Text())
	}
	if len(path) == 0 {
		return nil, builtin.ErrParameter("name list length must be at least 1")
	}
	last := path[len(path)-1]
	switch kind {
	case "schema":
		oid, err := schemaNamed(c.Scope, last)
		return []any{namespaceCatalog, oid, 0}, err
	case "role":
		oid, err := roleNamed(c.Scope, last)
		return []any{roleCatalog, oid, 0}, err
	case "type":
		oid, err := names{c.session}.ObjectOID(types.Regtype, last)
		return []any{typeCatalog, oid, 0}, err
	case "table column", "table constraint", "default value":
		return partAddress(c, kind, path[:len(path)-1], last)
	case "table", "view", "materialized view", "index", "sequence":
		r, err := relationAt(c, path)
		if err != nil {
			return nil, err
		}
		if r.Shown().String() != kind {
			return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not of the kind %s`, r.Name, kind)
		}
		return []any{classCatalog, r.OID, 0}, nil
	}
	return nil, builtin.ErrParameter(`unsupported object type "%s"`, kind)
}

func relationAt(c call, path []string) (*catalog.Relation, error) {
	const parts = 3
	if len(path) == 0 || len(path) > parts {
		return nil, sqlerr.New(sqlerr.SyntaxError, "improper relation name: %s", strings.Join(path, "."))
	}
	path = append(make([]string, parts-len(path)), path...)
	return c.Resolve(path[0], path[1], path[2])
}

func partAddress(c call, kind string, path []string, name string) ([]any, error) {
	r, err := relationAt(c, path)
	if err != nil {
		return nil, err
	}
	column, _ := r.ColumnNamed(name)
	switch constraint := r.ConstraintNamed(name); {
	case kind == "table constraint" && constraint != nil:
		return []any{constraintCatalog, constraint.OID, 0}, nil
	case kind == "table constraint":
		return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, name, r.Name)
	case column == nil || kind == "default value" && column.Default == "":
		return nil, errNoColumn(r, name)
	case kind == "default value":
		return []any{defaultCatalog, column.DefaultOID, 0}, nil
	}
	return []any{classCatalog, r.OID, column.Number}, nil
}
