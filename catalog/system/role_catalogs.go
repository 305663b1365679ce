package system

import (
	"slices"

	"xpg/catalog"
)

const hiddenPassword = "********"

var roleCatalogs = map[string]producer{
	"pg_authid": func(s *scan) {
		for _, role := range s.Roles() {
			s.add(roleFields(role), fields{"rolpassword": nonEmpty(role.Verifier)})
		}
	},
	"pg_roles": func(s *scan) {
		for _, role := range s.Roles() {
			s.add(roleFields(role), fields{"rolpassword": hiddenPassword, "rolconfig": role.Settings})
		}
	},
	"pg_shadow": userRows(func(role *catalog.Role) any { return nonEmpty(role.Verifier) }),
	"pg_user":   userRows(func(*catalog.Role) any { return hiddenPassword }),
	"pg_group": func(s *scan) {
		members := map[catalog.OID][]catalog.OID{}
		eachMembership(s.Catalog, func(member *catalog.Role, m catalog.Membership) {
			members[m.Role] = append(members[m.Role], member.OID)
		})
		for _, role := range s.Roles() {
			if !role.Login {
				s.add(role.Name, role.OID, append([]catalog.OID{}, members[role.OID]...))
			}
		}
	},
	"pg_auth_members": func(s *scan) {
		eachMembership(s.Catalog, func(member *catalog.Role, m catalog.Membership) { s.add(m.Role, member.OID, m.Grantor, m.Admin) })
	},
	"pg_db_role_setting": func(s *scan) {
		for _, role := range s.Roles() {
			if len(role.Settings) > 0 {
				s.add(0, role.OID, role.Settings)
			}
		}
	},
	"pg_shdepend": func(s *scan) {
		depend := func(class, oid, owner catalog.OID, acl catalog.ACL) {
			roles := []catalog.OID{owner}
			for _, grant := range acl {
				roles = append(roles, grant.Grantee, grant.Grantor)
			}
			slices.Sort(roles)
			for _, role := range slices.Compact(roles) {
				if role >= catalog.FirstUserOID {
					s.add(catalog.DatabaseOID, class, oid, 0, roleCatalog, role, choose(role == owner, 'o', 'a'))
				}
			}
		}
		for _, schema := range s.Schemas() {
			depend(namespaceCatalog, schema.OID, schema.Owner, schema.ACL)
		}
		for _, r := range s.Relations() {
			if r.Index == nil {
				depend(classCatalog, r.OID, r.Owner, r.ACL)
			}
		}
	},
	"pg_shdescription": func(s *scan) {
		for _, role := range s.Roles() {
			if role.Comment != "" {
				s.add(role.OID, roleCatalog, role.Comment)
			}
		}
	},
	"pg_default_acl": func(s *scan) {
		for _, schema := range s.Schemas() {
			for _, role := range s.Roles() {
				for _, kind := range []catalog.Kind{catalog.KindTable, catalog.KindSequence} {
					var acl catalog.ACL
					for _, grant := range schema.Defaults {
						if grant.Creator == role.OID && grant.Kind == kind {
							acl = append(acl, grant.Grant)
						}
					}
					if acl != nil {
						s.add(ruleOffset+ruleOffset/2+catalog.OID(len(s.rows)), role.OID, schema.OID, kind, aclItems(s.Catalog, acl))
					}
				}
			}
		}
	},
}

func roleFields(role *catalog.Role) fields {
	return fields{
		"oid": role.OID, "rolname": role.Name, "rolsuper": role.Superuser, "rolinherit": role.Inherit,
		"rolcreaterole": role.CreateRole, "rolcreatedb": role.CreateDB, "rolcanlogin": role.Login, "rolreplication": role.Replication,
		"rolbypassrls": role.BypassRLS, "rolconnlimit": role.ConnectionLimit, "rolvaliduntil": role.ValidUntil,
	}
}

func userRows(password func(*catalog.Role) any) producer {
	return func(s *scan) {
		for _, role := range s.Roles() {
			if role.Login {
				s.add(role.Name, role.OID, role.CreateDB, role.Superuser, role.Replication, role.BypassRLS, password(role), role.ValidUntil, role.Settings)
			}
		}
	}
}
