package draft

import (
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// FindRole returns the role of a name, or an error.
func (d *Editor) FindRole(name string) (*catalog.Role, error) {
	scope := d.Scope()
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

// EditRole locks a role, and returns a copy to change.
func (d *Editor) EditRole(name string, check func(*catalog.Role) error) (*catalog.Role, error) {
	return lockFound(d, func() (*catalog.Role, error) {
		role, err := d.FindRole(name)
		if err != nil {
			return nil, err
		}
		return role.Clone(), check(role)
	})
}

// FindNewOwner finds a role that the user may give an object to.
func (d *Editor) FindNewOwner(name string) (*catalog.Role, error) {
	role, err := d.FindRole(name)
	if err != nil {
		return nil, err
	}
	if scope := d.Scope(); !scope.IsSuperuser(scope.User) && !scope.IsMember(scope.User, role.OID) {
		return nil, ErrDenied(`must be member of role "%s"`, role.Name)
	}
	return role, d.DependOn(role.OID)
}
