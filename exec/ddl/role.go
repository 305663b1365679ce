package ddl

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/internal/password"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

func (d *Statement) findRole(name string) (*catalog.Role, error) {
	scope := d.scope()
	role := scope.RoleNamed(name)
	switch name {
	case command.CurrentUserRole:
		role = scope.Role(scope.User)
	case command.SessionUserRole:
		role = scope.Role(d.Session.SessionUser())
	}
	if role == nil {
		return nil, sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, strings.TrimPrefix(name, "\x00"))
	}
	return role, nil
}

// editRole locks a role, and returns a copy to change.
func (d *Statement) editRole(name string, check func(*catalog.Role) error) (*catalog.Role, error) {
	return lockFound(d, func() (*catalog.Role, error) {
		role, err := d.findRole(name)
		if err != nil {
			return nil, err
		}
		return role.Clone(), check(role)
	})
}

// newOwner finds a role that the user may give an object to.
func (d *Statement) newOwner(name string) (*catalog.Role, error) {
	role, err := d.findRole(name)
	if err != nil {
		return nil, err
	}
	if scope := d.scope(); !scope.IsSuperuser(scope.User) && !scope.IsMember(scope.User, role.OID) {
		return nil, denied(`must be member of role "%s"`, role.Name)
	}
	return role, d.dependOn(role.OID)
}

// mayManage lets a superuser manage any role, and a holder of CREATEROLE the roles with no special power.
func (d *Statement) mayManage(role *catalog.Role) error {
	scope := d.scope()
	user := scope.Role(scope.User)
	reachesSuperuser := slices.ContainsFunc(scope.Roles(), func(r *catalog.Role) bool { return r.Superuser && scope.IsMember(role.OID, r.OID) })
	switch {
	case scope.IsSuperuser(scope.User):
		return nil
	case user == nil || !user.CreateRole:
		return denied("permission denied to manage roles")
	case role.Superuser || role.Replication || role.BypassRLS || reachesSuperuser:
		return denied("must be superuser to manage superusers, or replication or bypassrls users")
	}
	return nil
}

func refuseReserved(name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `role name "%s" is reserved`, name).WithDetail(`Role names starting with "pg_" are reserved.`)
	}
	return nil
}

func (d *Statement) claimRoleName(name string) error {
	if err := refuseReserved(name); err != nil {
		return err
	}
	if err := d.Txn.LockName(d.Ctx, roleNames, name); err != nil || d.scope().RoleNamed(name) == nil {
		return err
	}
	return sqlerr.New(sqlerr.DuplicateObject, `role "%s" already exists`, name)
}

func (d *Statement) createRole(c *command.CreateRole) error {
	role := &catalog.Role{OID: d.Txn.NewOID(), Name: c.Name, Inherit: true, ConnectionLimit: -1}
	if err := each(c.Options, func(option command.Option) error { return d.setRoleOption(role, option) }); err != nil {
		return err
	}
	if err := d.mayManage(role); err != nil {
		return err
	}
	if err := d.claimRoleName(c.Name); err != nil {
		return err
	}
	d.Txn.Put(role)
	return each(c.Options, func(option command.Option) error {
		switch option.Name {
		case "addroleto":
			return d.grantRoles(&command.GrantRole{Roles: option.List, Members: []string{c.Name}})
		case "rolemembers", "adminmembers":
			return d.grantRoles(&command.GrantRole{Roles: []string{c.Name}, Members: option.List, Admin: option.Name == "adminmembers"})
		}
		return nil
	})
}

func (d *Statement) setRoleOption(role *catalog.Role, option command.Option) (err error) {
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
		limit, err = types.Timestamptz.Parse(option.Value, types.NoTypmod, d.env().Types)
		if role.ValidUntil = nil; limit.Int() != math.MaxInt64 {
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

func (d *Statement) alterRole(c *command.AlterRole) error {
	personal := c.Setting != nil || len(c.Options) == 1 && c.Options[0].Name == "password"
	check := func(role *catalog.Role) error {
		if personal && role.OID == d.scope().User {
			return nil
		}
		return d.mayManage(role)
	}
	role, err := d.editRole(c.Name, check)
	if err = cmp.Or(err, refuseReserved(c.Name)); err != nil {
		return err
	}
	switch {
	case c.NewName != "":
		if role.OID == catalog.BootstrapRole || role.OID == d.scope().User || role.OID == d.Session.SessionUser() {
			return sqlerr.New(sqlerr.FeatureNotSupported, "the current user and postgres cannot be renamed")
		}
		role.Name, err = c.NewName, d.claimRoleName(c.NewName)
	case c.Setting != nil:
		err = d.setRoleSetting(role, c.Setting)
	default:
		err = each(c.Options, func(option command.Option) error { return d.setRoleOption(role, option) })
	}
	if err == nil {
		err = check(role)
	}
	if err != nil {
		return err
	}
	if err := d.protectBootstrapRole(role); err != nil {
		return err
	}
	d.Txn.Put(role)
	return nil
}

// protectBootstrapRole keeps one superuser able to log in, and a closed server closed.
func (d *Statement) protectBootstrapRole(role *catalog.Role) error {
	switch {
	case role.OID != catalog.BootstrapRole:
		return nil
	case !role.Superuser || !role.Login:
		return sqlerr.New(sqlerr.FeatureNotSupported, "postgres must remain a superuser that can log in")
	case role.Verifier == "" && d.scope().Role(role.OID).Verifier != "":
		return sqlerr.New(sqlerr.FeatureNotSupported, "the password of postgres can be changed, but not removed").
			WithDetail("Without it, the server would ask nobody for a password.")
	}
	return nil
}

func (d *Statement) setRoleSetting(role *catalog.Role, c *command.Set) error {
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

func (d *Statement) dropRoles(c *command.DropRole) error {
	return each(c.Names, func(name string) error {
		role, err := d.editRole(name, d.mayManage)
		if err = cmp.Or(err, refuseReserved(name)); err != nil {
			return d.skipped(err, c.IfExists, sqlerr.UndefinedObject)
		}
		if role.OID == d.scope().User || role.OID == d.Session.SessionUser() {
			return sqlerr.New(sqlerr.ObjectInUse, "current user cannot be dropped")
		}
		if held := d.heldBy(role.OID); len(held) > 0 {
			return sqlerr.New(sqlerr.DependentObjectsStillExist, `role "%s" cannot be dropped because some objects depend on it`, role.Name).
				WithDetail("%s", strings.Join(held, "\n")).WithHint("REASSIGN OWNED and DROP OWNED free a role of its objects and privileges.")
		}
		d.Txn.Drop(role.OID)
		return each(d.scope().Roles(), func(member *catalog.Role) error {
			if !slices.ContainsFunc(member.MemberOf, func(m catalog.Membership) bool { return m.Role == role.OID }) {
				return nil
			}
			return d.setMembership(role, member.Name, &command.GrantRole{Revoke: true})
		})
	})
}

// heldBy describes what a role owns or has privileges on.
func (d *Statement) heldBy(role catalog.OID) []string {
	var held []string
	add := func(owner catalog.OID, acl catalog.ACL, object string) {
		if owner == role {
			held = append(held, "owner of "+object)
		} else if slices.ContainsFunc(acl, func(g catalog.Grant) bool { return g.Grantee == role || g.Grantor == role }) {
			held = append(held, "privileges for "+object)
		}
	}
	for _, schema := range d.scope().Schemas() {
		add(schema.Owner, schema.ACL, "schema "+schema.Name)
		if slices.ContainsFunc(schema.Defaults, func(g catalog.DefaultGrant) bool { return g.Creator == role || g.Grantee == role }) {
			held = append(held, "default privileges in schema "+schema.Name)
		}
	}
	for _, relation := range d.relationsWhere(func(*catalog.Relation) bool { return true }) {
		add(relation.Owner, relation.ACL, d.describe(relation))
	}
	return held
}

func (d *Statement) grantRoles(c *command.GrantRole) error {
	// One at a time, or two grants could each close half of a cycle.
	if err := d.Txn.LockName(d.Ctx, roleNames, ""); err != nil {
		return err
	}
	return each(c.Roles, func(name string) error {
		group, err := d.findRole(name)
		if err != nil {
			return err
		}
		if err := d.mayManage(group); err != nil && (group.Superuser || !d.administers(group)) {
			return denied(`must have admin option on role "%s"`, group.Name)
		}
		if err := d.dependOn(group.OID); err != nil {
			return err
		}
		return each(c.Members, func(member string) error { return d.setMembership(group, member, c) })
	})
}

func (d *Statement) administers(group *catalog.Role) bool {
	scope := d.scope()
	return slices.ContainsFunc(scope.Roles(), func(role *catalog.Role) bool {
		return scope.IsMember(scope.User, role.OID) &&
			slices.ContainsFunc(role.MemberOf, func(m catalog.Membership) bool { return m.Role == group.OID && m.Admin })
	})
}

func (d *Statement) setMembership(group *catalog.Role, name string, c *command.GrantRole) error {
	member, err := d.editRole(name, func(*catalog.Role) error { return nil })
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
		d.notice(sqlerr.SuccessfulCompletion, `role "%s" is already a member of role "%s"`, member.Name, group.Name)
	case d.scope().IsMember(group.OID, member.OID):
		return sqlerr.New(sqlerr.InvalidGrantOperation, `role "%s" is a member of role "%s"`, group.Name, member.Name)
	default:
		grantor, err := d.findRole(cmp.Or(c.Grantor, command.CurrentUserRole))
		if err != nil {
			return err
		}
		if scope := d.scope(); grantor.OID != scope.User && !scope.IsSuperuser(scope.User) {
			return denied("must be superuser to set grantor")
		}
		member.MemberOf = append(member.MemberOf, catalog.Membership{Role: group.OID, Grantor: grantor.OID, Admin: c.Admin})
	}
	d.Txn.Put(member)
	return nil
}
