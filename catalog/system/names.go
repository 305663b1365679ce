package system

import (
	"fmt"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/builtin/text"
	"xpg/internal/collation"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Names serves a session's regclass, regtype and their kin.
func Names(session catalog.Session) types.Names { return names{session} }

type names struct{ session catalog.Session }

func (n names) ObjectName(kind *types.Type, oid catalog.OID) (string, bool) {
	scope := n.session.Scope()
	switch object := scope.Object(oid).(type) {
	case *catalog.Relation:
		if kind == types.Regclass {
			return relationName(n.session, object), true
		}
	case *catalog.Schema:
		if kind == types.Regnamespace {
			return quote(n.session, object.Name), true
		}
	case *catalog.Role:
		if kind == types.Regrole {
			return quote(n.session, object.Name), true
		}
	}
	if t := types.ByOID(oid); t != nil && kind == types.Regtype {
		return typeName(n.session, t, t.SQLName), true
	}
	if kind == types.Regcollation && collation.ByOID(oid) != nil {
		return lexical.QuoteIdentifier(collation.ByOID(oid).Name), true
	}
	if extension := scope.ExtensionNamed(unaccent); kind == types.Regdictionary && oid == text.UnaccentDictionary && extension != nil {
		return choose(scope.Reaches("", extension.Schema), "", lexical.QuoteIdentifier(scope.Schema(extension.Schema).Name)+".") + unaccent, true
	}
	if f := withOID(oid, n.callables(kind)); f != nil {
		if kind == types.Regproc || kind == types.Regoper {
			return f.Name, true
		}
		return f.Name + argumentList(f), true
	}
	return "", false
}

func (n names) callables(kind *types.Type) []*builtin.Function {
	switch kind {
	case types.Regproc, types.Regprocedure:
		return procedures(n.session)
	case types.Regoper, types.Regoperator:
		return n.session.Functions().Operators()
	}
	return nil
}

func argumentList(f *builtin.Function) string {
	var list []string
	for _, t := range declaredArgs(f) {
		list = append(list, t.SQLName)
	}
	return "(" + strings.Join(list, ",") + ")"
}

func (n names) ObjectOID(kind *types.Type, name string) (catalog.OID, error) {
	scope := n.session.Scope()
	switch kind {
	case types.Regtype:
		t, err := n.session.Interpreter().TypeNamed(name)
		if err != nil {
			return 0, err
		}
		return t.OID, nil
	case types.Regclass:
		r, err := relationNamed(scope, name)
		if err != nil {
			return 0, err
		}
		return r.OID, nil
	case types.Regcollation, types.Regconfig, types.Regdictionary:
		parts, err := splitName(name, 2)
		if err != nil {
			return 0, err
		}
		return textObjectNamed(scope, kind, parts[0], parts[1])
	case types.Regnamespace, types.Regrole:
		parts, err := splitName(name, 1)
		if err != nil {
			return 0, err
		}
		if kind == types.Regrole {
			return roleNamed(scope, parts[0])
		}
		return schemaNamed(scope, parts[0])
	}
	return n.callableNamed(kind, name)
}

// unaccent names an extension, and its dictionary.
const unaccent = "unaccent"

// textObjectNamed finds a collation, or a dictionary or a configuration of text search.
func textObjectNamed(scope *catalog.Scope, kind *types.Type, schema, name string) (catalog.OID, error) {
	if c := collation.Named(name); kind == types.Regcollation && c != nil && scope.Reaches(schema, catalog.SystemSchema) {
		return c.OID, nil
	}
	if extension := scope.ExtensionNamed(unaccent); kind == types.Regdictionary && name == unaccent && extension != nil && scope.Reaches(schema, extension.Schema) {
		return text.UnaccentDictionary, nil
	}
	what := map[*types.Type]string{types.Regcollation: "collation", types.Regconfig: "text search configuration", types.Regdictionary: "text search dictionary"}[kind]
	return 0, sqlerr.New(sqlerr.UndefinedObject, `%s "%s" does not exist`, what, name)
}

func (n names) callableNamed(kind *types.Type, written string) (catalog.OID, error) {
	name, list, hasList := strings.Cut(written, "(")
	takesList := kind == types.Regprocedure || kind == types.Regoperator
	if takesList && !hasList {
		return 0, sqlerr.New(sqlerr.InvalidTextRepresentation, "expected a left parenthesis")
	}
	name = strings.TrimSpace(name)
	if parts, rest := lexical.SplitIdentifiers(name); parts != nil && rest == "" {
		name = parts[len(parts)-1]
	}
	var args []*types.Type
	for argument := range strings.FieldsFuncSeq(strings.TrimSuffix(strings.TrimSpace(list), ")"), func(r rune) bool { return r == ',' }) {
		t, err := n.session.Interpreter().TypeNamed(argument)
		if err != nil {
			return 0, err
		}
		args = append(args, t)
	}
	var found []catalog.OID
	for _, f := range n.callables(kind) {
		if f.Name == name && (!hasList || takesList && slices.Equal(declaredArgs(f), args)) {
			found = append(found, f.OID)
		}
	}
	switch len(found) {
	case 0:
		return 0, sqlerr.New(sqlerr.UndefinedFunction, `function "%s" does not exist`, written)
	case 1:
		return found[0], nil
	}
	return 0, sqlerr.New(sqlerr.AmbiguousFunction, `more than one function named "%s"`, written)
}

// splitName returns exactly count parts, with "" for the qualifiers left out.
func splitName(name string, count int) ([]string, error) {
	parts, rest := lexical.SplitIdentifiers(name)
	if parts == nil || rest != "" || len(parts) > count {
		return nil, sqlerr.New(sqlerr.InvalidName, "invalid name syntax")
	}
	for i, part := range parts {
		parts[i] = types.TruncateName(part)
	}
	return append(make([]string, count-len(parts)), parts...), nil
}

func relationNamed(scope *catalog.Scope, name string) (*catalog.Relation, error) {
	parts, err := splitName(name, 3)
	if err != nil {
		return nil, err
	}
	return scope.Resolve(parts[0], parts[1], parts[2])
}

func schemaNamed(scope *catalog.Scope, name string) (catalog.OID, error) {
	if schema := scope.FindSchema(name); schema != nil {
		return schema.OID, nil
	}
	return 0, sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

func roleNamed(scope *catalog.Scope, name string) (catalog.OID, error) {
	if role := scope.RoleNamed(name); role != nil {
		return role.OID, nil
	}
	return 0, sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
}

// relationName is qualified only where the search path would not find the relation.
func relationName(session catalog.Session, r *catalog.Relation) string {
	if session.Scope().Visible(r) {
		return quote(session, r.Name)
	}
	return qualifiedName(session, r)
}

func qualifiedName(session catalog.Session, r *catalog.Relation) string {
	return quote(session, choose(r.Temporary, catalog.TemporarySchemaAlias, session.Scope().Schema(r.Schema).Name)) + "." + quote(session, r.Name)
}

// quote follows quote_all_identifiers.
func quote(session catalog.Session, name string) string {
	return lexical.QuoteUnder(session.Env(), name)
}

// typeName follows quote_all_identifiers in spelled, which is how t is written with or without a modifier.
func typeName(session catalog.Session, t *types.Type, spelled string) string {
	t = choose(isTrueArray(t), t.Elem, t)
	if rest, hasName := strings.CutPrefix(spelled, t.Name); hasName && session.Env().QuoteAll && !isSpelledByKeywords(t) {
		return quote(session, t.Name) + rest
	}
	return spelled
}

func roleName(c *catalog.Catalog, oid catalog.OID) string {
	if role := c.Role(oid); role != nil {
		return role.Name
	}
	return fmt.Sprintf("unknown (OID=%d)", oid)
}
