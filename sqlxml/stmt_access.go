package sqlxml

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
)

// The keywords that may stand for a role's name. No name can hold a NUL.
const (
	CurrentUserRole = "\x00current_user"
	SessionUserRole = "\x00session_user"
	PublicRole      = "public"
)

// CreateRole is CREATE ROLE, USER or GROUP.
type CreateRole struct {
	Name    string
	Options []Option
}

// AlterRole is ALTER ROLE with a NewName, a Setting or Options.
type AlterRole struct {
	Name, NewName string
	Setting       *SetCommand
	Options       []Option
}

// DropRole is DROP ROLE.
type DropRole struct {
	Names    []string
	IfExists bool
}

// OwnedCommand is DROP OWNED or, with a NewOwner, REASSIGN OWNED.
type OwnedCommand struct {
	Roles    []string
	NewOwner string
	Cascade  bool
}

// GrantCommand is GRANT or REVOKE of privileges.
type GrantCommand struct {
	Revoke bool
	Kind   ObjectKind
	// Privileges is 0 for ALL.
	Privileges catalog.Privilege
	// Objects names relations or schemas. InSchemas is ALL ... IN SCHEMA.
	Objects   []RelationName
	InSchemas []string
	Grantees  []string
	// GrantOption is WITH GRANT OPTION, or GRANT OPTION FOR.
	GrantOption, Cascade bool
}

// DefaultPrivileges is ALTER DEFAULT PRIVILEGES.
type DefaultPrivileges struct {
	Creators, Schemas []string
	Grant             *GrantCommand
}

// GrantRole is GRANT or REVOKE of membership.
type GrantRole struct {
	Revoke, Admin  bool
	Roles, Members []string
	// Grantor is GRANTED BY, or empty.
	Grantor string
}

func (*CreateRole) Tag() string        { return "CREATE ROLE" }
func (*AlterRole) Tag() string         { return "ALTER ROLE" }
func (*DropRole) Tag() string          { return "DROP ROLE" }
func (c *OwnedCommand) Tag() string    { return tagIf(c.NewOwner == "", "DROP OWNED", "REASSIGN OWNED") }
func (c *GrantCommand) Tag() string    { return tagIf(c.Revoke, "REVOKE", "GRANT") }
func (*DefaultPrivileges) Tag() string { return "ALTER DEFAULT PRIVILEGES" }
func (c *GrantRole) Tag() string       { return tagIf(c.Revoke, "REVOKE ROLE", "GRANT ROLE") }

func (r *commandReader) role(spec *pg.RoleSpec) string {
	switch spec.GetRoletype() {
	case pg.RoleSpecType_ROLESPEC_CURRENT_ROLE, pg.RoleSpecType_ROLESPEC_CURRENT_USER:
		return CurrentUserRole
	case pg.RoleSpecType_ROLESPEC_SESSION_USER:
		return SessionUserRole
	case pg.RoleSpecType_ROLESPEC_PUBLIC:
		return PublicRole
	}
	return spec.GetRolename()
}

func (r *commandReader) accessCommand(node *pg.Node) Command {
	switch node := node.Node.(type) {
	case *pg.Node_CreateRoleStmt:
		stmt := node.CreateRoleStmt
		command := &CreateRole{Name: stmt.Role, Options: r.distinctOptions(stmt.Options)}
		if stmt.StmtType == pg.RoleStmtType_ROLESTMT_USER {
			command.Options = slices.Insert(command.Options, 0, Option{Name: "canlogin"})
		}
		return command
	case *pg.Node_AlterRoleStmt:
		stmt := node.AlterRoleStmt
		options := r.distinctOptions(stmt.Options)
		if len(options) == 1 && options[0].Name == "rolemembers" { // ALTER GROUP ... ADD USER
			return &GrantRole{Revoke: stmt.Action < 0, Roles: []string{r.role(stmt.Role)}, Members: options[0].List}
		}
		return &AlterRole{Name: r.role(stmt.Role), Options: options}
	case *pg.Node_AlterRoleSetStmt:
		stmt := node.AlterRoleSetStmt
		setting, plain := r.set(stmt.Setstmt).(*SetCommand)
		r.refuse(!plain || stmt.Role == nil || stmt.Database != "", "this form of ALTER ROLE SET")
		return &AlterRole{Name: r.role(stmt.Role), Setting: setting}
	case *pg.Node_DropRoleStmt:
		return &DropRole{Names: r.words(node.DropRoleStmt.Roles), IfExists: node.DropRoleStmt.MissingOk}
	case *pg.Node_DropOwnedStmt:
		return &OwnedCommand{Roles: r.words(node.DropOwnedStmt.Roles), Cascade: cascades(node.DropOwnedStmt.Behavior)}
	case *pg.Node_ReassignOwnedStmt:
		return &OwnedCommand{Roles: r.words(node.ReassignOwnedStmt.Roles), NewOwner: r.role(node.ReassignOwnedStmt.Newrole)}
	case *pg.Node_GrantStmt:
		if stmt := node.GrantStmt; stmt.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA && onRoutines(stmt) &&
			!slices.ContainsFunc(r.words(stmt.Objects), func(schema string) bool { return schema == catalog.SystemSchemaName }) {
			return &IdleCommand{Words: tagIf(stmt.IsGrant, "GRANT", "REVOKE")}
		}
		return r.grant(node.GrantStmt)
	case *pg.Node_AlterDefaultPrivilegesStmt:
		if onRoutines(node.AlterDefaultPrivilegesStmt.Action) {
			return &IdleCommand{Words: "ALTER DEFAULT PRIVILEGES"}
		}
		command := &DefaultPrivileges{Grant: r.grant(node.AlterDefaultPrivilegesStmt.Action)}
		for _, option := range r.distinctOptions(node.AlterDefaultPrivilegesStmt.Options) {
			if option.Name == "schemas" {
				command.Schemas = option.List
			} else {
				command.Creators = option.List
			}
		}
		r.refuse(command.Schemas == nil, "ALTER DEFAULT PRIVILEGES without IN SCHEMA")
		r.refuse(command.Grant.Kind == SchemaObject, "ALTER DEFAULT PRIVILEGES ON SCHEMAS")
		return command
	case *pg.Node_GrantRoleStmt:
		return r.grantRole(node.GrantRoleStmt)
	}
	return nil
}

func onRoutines(stmt *pg.GrantStmt) bool {
	return stmt.Objtype == pg.ObjectType_OBJECT_FUNCTION || stmt.Objtype == pg.ObjectType_OBJECT_PROCEDURE || stmt.Objtype == pg.ObjectType_OBJECT_ROUTINE
}

func (r *commandReader) grantRole(stmt *pg.GrantRoleStmt) Command {
	command := &GrantRole{Revoke: !stmt.IsGrant, Grantor: r.role(stmt.Grantor), Members: r.words(stmt.GranteeRoles)}
	for _, role := range stmt.GrantedRoles {
		command.Roles = append(command.Roles, role.GetAccessPriv().PrivName)
	}
	for _, option := range r.options(stmt.Opt) {
		r.refuse(option.Name != "admin", "the role option "+option.Name)
		command.Admin = command.Revoke || option.Value == "true"
	}
	return command
}

func (r *commandReader) grant(stmt *pg.GrantStmt) *GrantCommand {
	r.refuse(stmt.Grantor != nil, "GRANTED BY")
	command := &GrantCommand{
		Revoke: !stmt.IsGrant, Grantees: r.words(stmt.Grantees), GrantOption: stmt.GrantOption, Cascade: cascades(stmt.Behavior),
	}
	command.Kind = r.kind(command.Tag()+" ON", stmt.Objtype, SchemaObject, DatabaseObject)
	for _, node := range stmt.Privileges {
		privilege := node.GetAccessPriv()
		r.refuse(len(privilege.Cols) > 0, "a privilege on columns")
		name := strings.ToUpper(privilege.PrivName)
		switch bit := slices.Index(catalog.PrivilegeNames[:], name); {
		case command.Kind == DatabaseObject:
			// Every role has these already, so granting them is harmless.
			r.refuse(name != "CONNECT" && name != "TEMP" && name != "TEMPORARY", command.Tag()+" "+name+" ON DATABASE")
			command.Privileges = catalog.Usage
		case bit < 0:
			r.fail(sqlerr.New(sqlerr.SyntaxError, `unrecognized privilege type "%s"`, privilege.PrivName))
		default:
			command.Privileges |= 1 << bit
		}
	}
	r.refuse(command.Kind == DatabaseObject && command.Revoke, "REVOKE ON DATABASE")
	switch {
	case r.err != nil:
	case stmt.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA:
		command.InSchemas = r.words(stmt.Objects)
	case command.Kind == SchemaObject || command.Kind == DatabaseObject:
		for _, name := range r.words(stmt.Objects) {
			command.Objects = append(command.Objects, RelationName{Name: name})
		}
	default:
		command.Objects = r.relations(stmt.Objects)
	}
	return command
}
