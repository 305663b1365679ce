package access

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/password"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// MayManage lets a superuser manage any role, and a holder of CREATEROLE the roles with no special power.
func MayManage(d *draft.Editor, role *catalog.Role) error {
	scope := d.Scope()
	user := scope.Role(scope.User)
	reachesSuperuser := slices.ContainsFunc(scope.Roles(), func(r *catalog.Role) bool { return r.Superuser && scope.IsMember(role.OID, r.OID) })
	switch {
	case scope.IsSuperuser(scope.User):
		return nil
	case user == nil || !user.CreateRole:
		return draft.ErrDenied("permission denied to manage roles")
	case role.Superuser || role.Replication || role.BypassRLS || reachesSuperuser:
		return draft.ErrDenied("must be superuser to manage superusers, or replication or bypassrls users")
	}
	return nil
}

func refuseReserved(name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `role name "%s" is reserved`, name).WithDetail(`Role names starting with "pg_" are reserved.`)
	}
	return nil
}

func claimRoleName(d *draft.Editor, name string) error {
	if err := refuseReserved(name); err != nil {
		return err
	}
	if err := d.Txn.LockName(d.Ctx, draft.RoleNames, name); err != nil || d.Scope().RoleNamed(name) == nil {
		return err
	}
	return sqlerr.New(sqlerr.DuplicateObject, `role "%s" already exists`, name)
}

// CreateRole runs CREATE ROLE.
func CreateRole(d *draft.Editor, c *command.CreateRole) error {
	role := &catalog.Role{OID: d.Txn.NewOID(), Name: c.Name, Inherit: true, ConnectionLimit: -1}
	if err := draft.Each(c.Options, func(option command.Option) error { return setRoleOption(d, role, option) }); err != nil {
		return err
	}
	if err := MayManage(d, role); err != nil {
		return err
	}
	if err := claimRoleName(d, c.Name); err != nil {
		return err
	}
	d.Txn.Put(role)
	return draft.Each(c.Options, func(option command.Option) error {
		switch option.Name {
		case "addroleto":
			return GrantRoles(d, &command.GrantRole{Roles: option.List, Members: []string{c.Name}})
		case "rolemembers", "adminmembers":
			return GrantRoles(d, &command.GrantRole{Roles: []string{c.Name}, Members: option.List, Admin: option.Name == "adminmembers"})
		}
		return nil
	})
}

func setRoleOption(d *draft.Editor, role *catalog.Role, option command.Option) (err error) {
	flags := map[string]*bool{
		"superuser": &role.Superuser, "inherit": &role.Inherit, "createrole": &role.CreateRole, "createdb": &role.CreateDB,
		"canlogin": &role.Login, "isreplication": &role.Replication, "bypassrls": &role.BypassRLS,
	}
	switch option.Name {
	case "password":
		role.Verifier, err = verifierFor(option.Value)
	case "connectionlimit":
		if role.ConnectionLimit, err = strconv.Atoi(option.Value); err != nil || role.ConnectionLimit < -1 {
			return sqlerr.New(sqlerr.InvalidParameterValue, "invalid connection limit: %s", option.Value)
		}
	case "validUntil":
		var limit types.Value
		limit, err = types.Timestamptz.Parse(option.Value, types.NoTypmod, d.Env().Types)
		role.ValidUntil = nil
		if limit.Int() != math.MaxInt64 {
			const reach = 1900 * 365 * 86400e6 // the years that the catalog's encoding can hold
			role.ValidUntil = new(types.ToTime(max(min(limit.Int(), 4*reach), -reach)))
		}
	default:
		if flag := flags[option.Name]; flag != nil {
			*flag, err = option.Bool()
		}
	}
	return err
}

// verifierFor keeps a password that is a verifier already, as psql's \password sends it.
func verifierFor(secret string) (string, error) {
	if _, isVerifier := password.ParseVerifier(secret); isVerifier || secret == "" {
		return secret, nil
	}
	if digest, prefixed := strings.CutPrefix(secret, "md5"); prefixed && len(digest) == 32 && strings.Trim(digest, "0123456789abcdef") == "" {
		return "", sqlerr.Unsupported("a password hashed with MD5")
	}
	return password.NewVerifier(secret)
}

// AlterRole runs ALTER ROLE.
func AlterRole(d *draft.Editor, c *command.AlterRole) error {
	personal := c.Setting != nil || len(c.Options) == 1 && c.Options[0].Name == "password"
	check := func(role *catalog.Role) error {
		if personal && role.OID == d.Scope().User {
			return nil
		}
		return MayManage(d, role)
	}
	role, err := d.EditRole(c.Name, check)
	if err = cmp.Or(err, refuseReserved(c.Name)); err != nil {
		return err
	}
	switch {
	case c.NewName != "":
		if role.OID == catalog.BootstrapRole || role.OID == d.Scope().User || role.OID == d.Session.SessionUser() {
			return sqlerr.New(sqlerr.FeatureNotSupported, "the current user and postgres cannot be renamed")
		}
		role.Name, err = c.NewName, claimRoleName(d, c.NewName)
	case c.Setting != nil:
		err = setRoleSetting(d, role, c.Setting)
	default:
		err = draft.Each(c.Options, func(option command.Option) error { return setRoleOption(d, role, option) })
	}
	if err == nil {
		err = check(role)
	}
	if err != nil {
		return err
	}
	if err := protectBootstrapRole(d, role); err != nil {
		return err
	}
	d.Txn.Put(role)
	return nil
}

// protectBootstrapRole keeps one superuser able to log in, and a closed server closed.
func protectBootstrapRole(d *draft.Editor, role *catalog.Role) error {
	switch {
	case role.OID != catalog.BootstrapRole:
		return nil
	case !role.Superuser || !role.Login:
		return sqlerr.New(sqlerr.FeatureNotSupported, "postgres must remain a superuser that can log in")
	case role.Verifier == "" && d.Scope().Role(role.OID).Verifier != "":
		return sqlerr.New(sqlerr.FeatureNotSupported, "the password of postgres can be changed, but not removed").
			WithDetail("Without it, the server would ask nobody for a password.")
	}
	return nil
}

func setRoleSetting(d *draft.Editor, role *catalog.Role, c *command.Set) error {
	role.Settings = slices.DeleteFunc(role.Settings, func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return c.Name == "" || strings.EqualFold(name, c.Name)
	})
	if len(c.Values) == 0 && !c.Current {
		return nil
	}
	value, err := d.Session.SettingValue(c)
	role.Settings = append(role.Settings, c.Name+"="+value)
	return err
}

// DropRoles runs DROP ROLE, which fails while a role owns or has been granted anything.
func DropRoles(d *draft.Editor, c *command.DropRole) error {
	return draft.Each(c.Names, func(name string) error {
		role, err := d.EditRole(name, func(role *catalog.Role) error { return MayManage(d, role) })
		if err = cmp.Or(err, refuseReserved(name)); err != nil {
			return d.SkipIfAllowed(err, c.IfExists, sqlerr.UndefinedObject)
		}
		if role.OID == d.Scope().User || role.OID == d.Session.SessionUser() {
			return sqlerr.New(sqlerr.ObjectInUse, "current user cannot be dropped")
		}
		if held := heldBy(d, role.OID); len(held) > 0 {
			return sqlerr.New(sqlerr.DependentObjectsStillExist, `role "%s" cannot be dropped because some objects depend on it`, role.Name).
				WithDetail("%s", strings.Join(held, "\n")).WithHint("REASSIGN OWNED and DROP OWNED free a role of its objects and privileges.")
		}
		d.Txn.Drop(role.OID)
		return draft.Each(d.Scope().Roles(), func(member *catalog.Role) error {
			if !slices.ContainsFunc(member.MemberOf, func(m catalog.Membership) bool { return m.Role == role.OID }) {
				return nil
			}
			return setMembership(d, role, member.Name, &command.GrantRole{Revoke: true})
		})
	})
}

// heldBy describes what a role owns or has privileges on.
func heldBy(d *draft.Editor, role catalog.OID) []string {
	var held []string
	add := func(owner catalog.OID, acl catalog.ACL, object string) {
		if owner == role {
			held = append(held, "owner of "+object)
		} else if slices.ContainsFunc(acl, func(g catalog.Grant) bool { return g.Grantee == role || g.Grantor == role }) {
			held = append(held, "privileges for "+object)
		}
	}
	for _, schema := range d.Scope().Schemas() {
		add(schema.Owner, schema.ACL, "schema "+schema.Name)
		if slices.ContainsFunc(schema.Defaults, func(g catalog.DefaultGrant) bool { return g.Creator == role || g.Grantee == role }) {
			held = append(held, "default privileges in schema "+schema.Name)
		}
	}
	for _, relation := range d.RelationsWhere(func(*catalog.Relation) bool { return true }) {
		add(relation.Owner, relation.ACL, d.Describe(relation))
	}
	return held
}

// GrantRoles runs GRANT or REVOKE of membership in roles.
func GrantRoles(d *draft.Editor, c *command.GrantRole) error {
	// One at a time, or two grants could each close half of a cycle.
	if err := d.Txn.LockName(d.Ctx, draft.RoleNames, ""); err != nil {
		return err
	}
	return draft.Each(c.Roles, func(name string) error {
		group, err := d.FindRole(name)
		if err != nil {
			return err
		}
		if err := MayManage(d, group); err != nil && (group.Superuser || !administers(d, group)) {
			return draft.ErrDenied(`must have admin option on role "%s"`, group.Name)
		}
		if err := d.DependOn(group.OID); err != nil {
			return err
		}
		return draft.Each(c.Members, func(member string) error { return setMembership(d, group, member, c) })
	})
}

func administers(d *draft.Editor, group *catalog.Role) bool {
	scope := d.Scope()
	return slices.ContainsFunc(scope.Roles(), func(role *catalog.Role) bool {
		return scope.IsMember(scope.User, role.OID) &&
			slices.ContainsFunc(role.MemberOf, func(m catalog.Membership) bool { return m.Role == group.OID && m.Admin })
	})
}

func setMembership(d *draft.Editor, group *catalog.Role, name string, c *command.GrantRole) error {
	member, err := d.EditRole(name, func(*catalog.Role) error { return nil })
	if err != nil {
		return err
	}
	switch at := slices.IndexFunc(member.MemberOf, func(m catalog.Membership) bool { return m.Role == group.OID }); {
	case c.Revoke && at < 0:
		d.Session.Notice("WARNING", sqlerr.New(sqlerr.Warning, `role "%s" is not a member of role "%s"`, member.Name, group.Name))
	case c.Revoke && !c.Admin:
		member.MemberOf = slices.Delete(member.MemberOf, at, at+1)
	case at >= 0 && c.Admin:
		member.MemberOf[at].Admin = !c.Revoke
	case at >= 0:
		d.Notice(sqlerr.SuccessfulCompletion, `role "%s" is already a member of role "%s"`, member.Name, group.Name)
	case d.Scope().IsMember(group.OID, member.OID):
		return sqlerr.New(sqlerr.InvalidGrantOperation, `role "%s" is a member of role "%s"`, group.Name, member.Name)
	default:
		grantor, err := d.FindRole(cmp.Or(c.Grantor, command.CurrentUserRole))
		if err != nil {
			return err
		}
		if scope := d.Scope(); grantor.OID != scope.User && !scope.IsSuperuser(scope.User) {
			return draft.ErrDenied("must be superuser to set grantor")
		}
		member.MemberOf = append(member.MemberOf, catalog.Membership{Role: group.OID, Grantor: grantor.OID, Admin: c.Admin})
	}
	d.Txn.Put(member)
	return nil
}
