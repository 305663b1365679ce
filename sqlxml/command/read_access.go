package command

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
)

func (r *reader) accessCommand(node *pg.Node) Command {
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
		setting, plain := r.set(stmt.Setstmt).(*Set)
		r.refuse(!plain || stmt.Role == nil || stmt.Database != "", "this form of ALTER ROLE SET")
		return &AlterRole{Name: r.role(stmt.Role), Setting: setting}
	case *pg.Node_DropRoleStmt:
		return &DropRole{Names: r.words(node.DropRoleStmt.Roles), IfExists: node.DropRoleStmt.MissingOk}
	case *pg.Node_DropOwnedStmt:
		return &Owned{Roles: r.words(node.DropOwnedStmt.Roles), Cascade: cascades(node.DropOwnedStmt.Behavior)}
	case *pg.Node_ReassignOwnedStmt:
		return &Owned{Roles: r.words(node.ReassignOwnedStmt.Roles), NewOwner: r.role(node.ReassignOwnedStmt.Newrole)}
	case *pg.Node_GrantStmt:
		if stmt := node.GrantStmt; stmt.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA && onRoutines(stmt) &&
			!slices.ContainsFunc(r.words(stmt.Objects), func(schema string) bool { return schema == catalog.SystemSchemaName }) {
			return &Idle{Words: tagIf(stmt.IsGrant, "GRANT", "REVOKE")}
		}
		return r.grant(node.GrantStmt)
	case *pg.Node_AlterDefaultPrivilegesStmt:
		if onRoutines(node.AlterDefaultPrivilegesStmt.Action) {
			return &Idle{Words: "ALTER DEFAULT PRIVILEGES"}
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

func (r *reader) grantRole(stmt *pg.GrantRoleStmt) Command {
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

func (r *reader) grant(stmt *pg.GrantStmt) *Grant {
	r.refuse(stmt.Grantor != nil, "GRANTED BY")
	command := &Grant{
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

func onRoutines(stmt *pg.GrantStmt) bool {
	return stmt.Objtype == pg.ObjectType_OBJECT_FUNCTION || stmt.Objtype == pg.ObjectType_OBJECT_PROCEDURE || stmt.Objtype == pg.ObjectType_OBJECT_ROUTINE
}
