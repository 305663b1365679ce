package system

import (
	"fmt"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// aclItems spells each grant as grantee=privileges/grantor.
func aclItems(c *catalog.Catalog, acl catalog.ACL) []string {
	items := choose(acl == nil, nil, []string{})
	for _, grant := range acl {
		letters := ""
		for bit, letter := range catalog.PrivilegeLetters {
			if privilege := catalog.Privilege(1) << bit; grant.Privileges&privilege != 0 {
				letters += string(letter) + choose(grant.Grantable&privilege != 0, "*", "")
			}
		}
		items = append(items, aclName(c, grant.Grantee)+"="+letters+"/"+aclName(c, grant.Grantor))
	}
	return items
}

func aclName(c *catalog.Catalog, role catalog.OID) string {
	name := choose(role == catalog.PublicRole, "", roleName(c, role))
	if strings.Trim(lexical.LowerASCII(name), "abcdefghijklmnopqrstuvwxyz0123456789_") != "" {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// cutACLName reads a role's name up to an equals sign or the end.
func cutACLName(c *catalog.Catalog, text string) (role catalog.OID, rest string) {
	var name string
	if parts, after := lexical.SplitIdentifiers(text); parts != nil && text[0] == '"' {
		name, rest = parts[0], strings.TrimPrefix(after, "=")
	} else {
		name, rest, _ = strings.Cut(text, "=")
	}
	if found := c.RoleNamed(name); found != nil {
		role = found.OID
	}
	return role, rest
}

// defaultLetters gives, for each kind of object, what its owner and what everyone holds at first.
var defaultLetters = map[string][2]string{
	"r": {"arwdDxt"}, "s": {"rwU"}, "n": {"UC"}, "c": {}, "d": {"CTc", "Tc"}, "f": {"X", "X"}, "l": {"U", "U"}, "T": {"U", "U"},
	"L": {"rw"}, "t": {"C"}, "F": {"U"}, "S": {"U"}, "p": {"sA"},
}

func aclDefault(c call) (any, error) {
	letters, known := defaultLetters[c.text(0)]
	if !known {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "unrecognized object type abbreviation: %s", c.text(0))
	}
	owner, items := aclName(c.Catalog, c.oid(1)), []string{}
	if letters[1] != "" {
		items = append(items, "="+letters[1]+"/"+owner)
	}
	if letters[0] != "" {
		items = append(items, owner+"="+letters[0]+"/"+owner)
	}
	return items, nil
}

func aclExplode(c call) (rows [][]any, err error) {
	names := append(catalog.PrivilegeNames[:], "EXECUTE", "TEMPORARY", "CONNECT")
	for _, item := range c.args[0].Array().Values {
		grantee, rest := cutACLName(c.Catalog, item.Text())
		letters, rest, _ := strings.Cut(rest, "/")
		grantor, _ := cutACLName(c.Catalog, rest)
		for i, letter := range letters {
			if bit := strings.IndexRune(catalog.PrivilegeLetters+"XTc", letter); bit >= 0 {
				rows = append(rows, []any{grantor, grantee, names[bit], strings.HasPrefix(letters[i+1:], "*")})
			}
		}
	}
	return rows, nil
}

// privilegeTest answers for a role, the object at an argument, and one privilege's name.
// It returns nil when an OID names no object.
type privilegeTest func(c call, role catalog.OID, object int, privilege string, withGrant bool) (any, error)

// privilegeFamily is a function's overloads. objects has the ways to give its object, with | between them.
type privilegeFamily struct {
	name, objects string
	test          privilegeTest
}

func privilegeFunctions() []builtin.Function {
	return declarePrivilegeTests([]privilegeFamily{
		{"has_table_privilege", "text|oid", onRelation(catalog.TablePrivileges)},
		{"has_sequence_privilege", "text|oid", onRelation(catalog.SequencePrivileges)},
		{"has_any_column_privilege", "text|oid", onRelation(columnPrivilegeSet)},
		{"has_column_privilege", "text, text|oid, text|text, int2|oid, int2", onColumn},
		{"has_schema_privilege", "text|oid", onSchema},
		{"has_database_privilege", "text|oid", openToAll(isDatabase, "CONNECT TEMP TEMPORARY", "CREATE")},
		{"has_function_privilege", "text|oid", openToAll(isNamedBy(types.Regprocedure), "EXECUTE", "")},
		{"has_type_privilege", "text|oid", openToAll(isNamedBy(types.Regtype), "USAGE", "")},
		{"has_language_privilege", "text|oid", openToAll(isLanguage, "USAGE", "")},
		{"has_tablespace_privilege", "text|oid", openToAll(isTablespace, "", "CREATE")},
		{"pg_has_role", "name|oid", onRole},
	})
}

// declarePrivilegeTests declares has_table_privilege and its kin, with and without a role,
// and with each thing by name and by OID.
func declarePrivilegeTests(families []privilegeFamily) (functions []builtin.Function) {
	for _, f := range families {
		for objects := range strings.SplitSeq(f.objects, "|") {
			for _, role := range []string{"", "name, ", "oid, "} {
				functions = append(functions, builtin.Scalar(fmt.Sprintf("%s(%s%s, text) bool stable", f.name, role, objects),
					scalar(func(c call) (any, error) { return holdsAny(c, role != "", f.test) })))
			}
		}
	}
	return functions
}

func (c call) role(i int) (catalog.OID, error) {
	switch {
	case c.ArgTypes[i] == types.OID:
		return c.oid(i), nil
	case c.text(i) == "public":
		return catalog.PublicRole, nil
	}
	return roleNamed(c.Scope, c.text(i))
}

func holdsAny(c call, hasRole bool, test privilegeTest) (result any, err error) {
	role := c.User
	if hasRole {
		if role, err = c.role(0); err != nil {
			return nil, err
		}
	}
	for privilege := range strings.SplitSeq(strings.ToUpper(c.text(len(c.args)-1)), ",") {
		privilege, option, _ := strings.Cut(strings.TrimSpace(privilege), " WITH ")
		if option != "" && option != "GRANT OPTION" && option != "ADMIN OPTION" {
			return nil, errPrivilege(privilege + " WITH " + option)
		}
		holds, err := test(c, role, choose(hasRole, 1, 0), privilege, option != "")
		if err != nil || holds == nil {
			return nil, err
		}
		result = result == true || holds == true
	}
	return result, nil
}

func errPrivilege(name string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, name)
}

func privilegeNamed(name string, among catalog.Privilege) (catalog.Privilege, error) {
	if bit := slices.Index(catalog.PrivilegeNames[:], name); bit >= 0 && among&(1<<bit) != 0 {
		return 1 << bit, nil
	}
	return 0, errPrivilege(name)
}

func onRelation(among catalog.Privilege) privilegeTest {
	return func(c call, role catalog.OID, object int, name string, withGrant bool) (any, error) {
		r, err := c.relation(object)
		if r == nil {
			return nil, err
		}
		if among == catalog.SequencePrivileges && r.Sequence == nil {
			return nil, errNoSequence(r)
		}
		privilege, err := privilegeNamed(name, among)
		_, grantable := c.Held(role, r.Owner, r.Grants())
		return choose(withGrant, grantable&privilege != 0, c.Allows(role, r, privilege)), err
	}
}

func onColumn(c call, role catalog.OID, object int, name string, withGrant bool) (any, error) {
	r, err := c.relation(object)
	switch {
	case r == nil:
		return nil, err
	case c.ArgTypes[object+1] == types.TextType:
		if column, _ := r.ColumnNamed(c.text(object + 1)); column == nil {
			return nil, errNoColumn(r, c.text(object+1))
		}
	case r.Column(int16(c.args[object+1].Int())) == nil:
		return nil, nil
	}
	return onRelation(columnPrivilegeSet)(c, role, object, name, withGrant)
}

func errNoColumn(r *catalog.Relation, name string) error {
	return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, r.Name)
}

func errNoSequence(r *catalog.Relation) error {
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, r.Name)
}

func onSchema(c call, role catalog.OID, object int, name string, withGrant bool) (_ any, err error) {
	oid := c.oid(object)
	if c.ArgTypes[object] == types.TextType {
		oid, err = schemaNamed(c.Scope, c.text(object))
	}
	schema := c.Schema(oid)
	if schema == nil {
		return nil, err
	}
	privilege, err := privilegeNamed(name, catalog.SchemaPrivileges)
	_, grantable := c.Held(role, schema.Owner, schema.Grants())
	return choose(withGrant, grantable&privilege != 0, c.AllowsInSchema(role, schema, privilege)), err
}

// existence reports whether an argument names an object. An unknown name is an error, and an unknown OID is not.
type existence func(c call, object int) (bool, error)

func isNamedBy(kind *types.Type) existence {
	return func(c call, object int) (bool, error) {
		if c.ArgTypes[object] == types.OID {
			_, exists := names{c.session}.ObjectName(kind, c.oid(object))
			return exists, nil
		}
		_, err := names{c.session}.ObjectOID(kind, c.text(object))
		return err == nil, err
	}
}

// isSole serves the kinds of which there is one object.
func (c call) isSole(object int, kind string, oid catalog.OID, name string, missing sqlerr.Code) (bool, error) {
	if c.ArgTypes[object] == types.OID {
		return c.oid(object) == oid, nil
	}
	if c.text(object) != name {
		return false, sqlerr.New(missing, `%s "%s" does not exist`, kind, c.text(object))
	}
	return true, nil
}

func isDatabase(c call, object int) (bool, error) {
	return c.isSole(object, "database", catalog.DatabaseOID, c.Database, sqlerr.InvalidCatalogName)
}

func isLanguage(c call, object int) (bool, error) {
	return c.isSole(object, "language", internalLanguage, "internal", sqlerr.UndefinedObject)
}

func isTablespace(c call, object int) (bool, error) {
	return c.isSole(object, "tablespace", defaultTablespace, "pg_default", sqlerr.UndefinedObject)
}

// openToAll serves the objects that have no ACL: everyone holds the public privileges,
// and superusers the rest.
func openToAll(exists existence, public, reserved string) privilegeTest {
	return func(c call, role catalog.OID, object int, name string, withGrant bool) (any, error) {
		if found, err := exists(c, object); !found {
			return nil, err
		}
		if !slices.Contains(strings.Fields(public+" "+reserved), name) {
			return nil, errPrivilege(name)
		}
		return c.IsSuperuser(role) || name != reserved && !withGrant, nil
	}
}

func onRole(c call, role catalog.OID, object int, name string, withAdmin bool) (any, error) {
	group, err := c.role(object)
	switch {
	case err != nil:
		return nil, err
	case name != "USAGE" && name != "MEMBER":
		return nil, errPrivilege(name)
	case withAdmin:
		admin := c.IsSuperuser(role)
		eachMembership(c.Catalog, func(member *catalog.Role, m catalog.Membership) {
			admin = admin || m.Role == group && m.Admin && c.IsMember(role, member.OID)
		})
		return admin, nil
	}
	return c.ActsAs(role, group) || name == "MEMBER" && c.IsMember(role, group), nil
}

func eachMembership(c *catalog.Catalog, visit func(member *catalog.Role, m catalog.Membership)) {
	for _, role := range c.Roles() {
		for _, m := range role.MemberOf {
			visit(role, m)
		}
	}
}

const columnPrivilegeSet = catalog.Select | catalog.Insert | catalog.Update | catalog.References
