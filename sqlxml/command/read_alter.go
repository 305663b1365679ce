package command

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
)

// onlyTunes reports whether a change is about PostgreSQL's storage, statistics or users' triggers, and so can change no answer.
func (r *reader) onlyTunes(cmd *pg.AlterTableCmd, kind ObjectKind) bool {
	switch cmd.Subtype {
	case pg.AlterTableType_AT_SetRelOptions, pg.AlterTableType_AT_ResetRelOptions:
		options := cmd.Def.GetList().GetItems()
		// ALTER TABLE works on a view too.
		if kind == ViewObject || slices.ContainsFunc(options, func(option *pg.Node) bool { return option.GetDefElem().Defname == SecurityBarrier }) {
			return false
		}
		r.storage("", "", options)
		return true
	case pg.AlterTableType_AT_SetStatistics, pg.AlterTableType_AT_SetStorage, pg.AlterTableType_AT_SetCompression,
		pg.AlterTableType_AT_SetLogged, pg.AlterTableType_AT_SetUnLogged, pg.AlterTableType_AT_ReplicaIdentity,
		pg.AlterTableType_AT_ClusterOn, pg.AlterTableType_AT_DropCluster, pg.AlterTableType_AT_EnableTrigUser, pg.AlterTableType_AT_DisableTrigUser:
		return true
	}
	return false
}

func (r *reader) alteration(node *pg.Node) Command {
	switch node := node.Node.(type) {
	case *pg.Node_AlterTableStmt:
		stmt := node.AlterTableStmt
		command := r.alter(r.kind("ALTER", stmt.Objtype), stmt.Relation, stmt.MissingOk)
		for _, change := range stmt.Cmds {
			if change := change.GetAlterTableCmd(); !r.onlyTunes(change, command.Kind) {
				command.Changes = append(command.Changes, r.change(change, command.Name.Name))
			}
		}
		return command
	case *pg.Node_AlterSeqStmt:
		stmt := node.AlterSeqStmt
		change := Change{Kind: SetSequenceOptions, Column: ColumnDefinition{Sequence: r.distinctOptions(stmt.Options)}}
		return r.alter(SequenceObject, stmt.Sequence, stmt.MissingOk, change)
	case *pg.Node_AlterObjectSchemaStmt:
		stmt := node.AlterObjectSchemaStmt
		return r.alter(r.kind("ALTER", stmt.ObjectType), stmt.Relation, stmt.MissingOk, Change{Kind: SetRelationSchema, Target: stmt.Newschema})
	case *pg.Node_AlterOwnerStmt:
		stmt := node.AlterOwnerStmt
		r.kind("ALTER", stmt.ObjectType, SchemaObject)
		return &AlterSchema{Name: stmt.Object.GetString_().GetSval(), NewOwner: r.role(stmt.Newowner)}
	case *pg.Node_AlterDatabaseSetStmt:
		set := node.AlterDatabaseSetStmt.Setstmt
		if !strings.EqualFold(set.Name, "lc_ctype") || len(set.Args) != 1 {
			return nil
		}
		return &SetCType{Database: node.AlterDatabaseSetStmt.Dbname, Locale: r.word(set.Args[0])}
	case *pg.Node_RenameStmt:
		return r.rename(node.RenameStmt)
	case *pg.Node_DropStmt:
		stmt := node.DropStmt
		if stmt.MissingOk && slices.Contains(absentKinds, stmt.RemoveType) {
			return &Idle{Words: "DROP " + strings.TrimPrefix(stmt.RemoveType.String(), "OBJECT_")}
		}
		command := &Drop{Kind: r.kind("DROP", stmt.RemoveType, SchemaObject, ExtensionObject), IfExists: stmt.MissingOk, Cascade: cascades(stmt.Behavior)}
		for _, object := range stmt.Objects {
			command.Names = append(command.Names, r.dotted(r.objectWords(object)))
		}
		return command
	case *pg.Node_TruncateStmt:
		stmt := node.TruncateStmt
		return &Truncate{Tables: r.relations(stmt.Relations), RestartIdentity: stmt.RestartSeqs, Cascade: cascades(stmt.Behavior)}
	case *pg.Node_ReindexStmt:
		stmt := node.ReindexStmt
		kind := ObjectKind(strings.TrimPrefix(stmt.Kind.String(), "REINDEX_OBJECT_"))
		if stmt.Relation == nil {
			r.unsupported("REINDEX " + string(kind))
			return &Reindex{}
		}
		return &Reindex{Kind: kind, Name: r.relation(stmt.Relation)}
	case *pg.Node_CommentStmt:
		return r.comment(node.CommentStmt)
	}
	return nil
}

func (r *reader) objectWords(object *pg.Node) []string {
	if list := object.GetList(); list != nil {
		return r.words(list.Items)
	}
	return r.words([]*pg.Node{object})
}

func (r *reader) alter(kind ObjectKind, name *pg.RangeVar, ifExists bool, changes ...Change) *AlterRelation {
	if name == nil { // the object is not a relation, and has been refused
		return &AlterRelation{}
	}
	return &AlterRelation{Kind: kind, Name: r.relation(name), IfExists: ifExists, Changes: changes}
}

func (r *reader) rename(stmt *pg.RenameStmt) Command {
	change := Change{Kind: RenameRelation, Name: stmt.Subname, Target: stmt.Newname}
	kind := r.kind("ALTER", stmt.RenameType, SchemaObject, RoleObject, ColumnObject, ConstraintObject)
	switch kind {
	case SchemaObject:
		return &AlterSchema{Name: stmt.Subname, NewName: stmt.Newname}
	case RoleObject:
		return &AlterRole{Name: stmt.Subname, NewName: stmt.Newname}
	case ColumnObject:
		kind, change.Kind = r.kind("ALTER", stmt.RelationType), RenameColumn
	case ConstraintObject:
		kind, change.Kind = TableObject, RenameConstraint
	}
	return r.alter(kind, stmt.Relation, stmt.MissingOk, change)
}

func (r *reader) change(cmd *pg.AlterTableCmd, table string) Change {
	change := Change{Name: cmd.Name, Optional: cmd.MissingOk, Cascade: cascades(cmd.Behavior)}
	switch cmd.Subtype {
	case pg.AlterTableType_AT_AddColumn:
		change.Kind = AddColumn
		change.Column, change.Constraints = r.column(cmd.Def.GetColumnDef(), table)
	case pg.AlterTableType_AT_DropColumn:
		change.Kind = DropColumn
	case pg.AlterTableType_AT_ColumnDefault:
		change.Kind = SetColumnDefault
		if !cmd.Def.GetAConst().GetIsnull() {
			change.Column.Default = r.expression(cmd.Def)
		}
	case pg.AlterTableType_AT_SetNotNull, pg.AlterTableType_AT_DropNotNull:
		change.Kind, change.Column.NotNull = SetColumnNotNull, cmd.Subtype == pg.AlterTableType_AT_SetNotNull
	case pg.AlterTableType_AT_AlterColumnType:
		column := cmd.Def.GetColumnDef()
		change.Column.Collation = r.collation(column.CollClause.GetCollname())
		change.Kind, change.Using = SetColumnType, r.expression(column.RawDefault)
		change.Column.Type, change.Column.Typmod = r.typeOf(column.TypeName)
	case pg.AlterTableType_AT_AddIdentity:
		change.Kind = AddIdentity
		r.columnValue(&change.Column, cmd.Def.GetConstraint())
	case pg.AlterTableType_AT_SetIdentity:
		change.Kind = SetIdentity
		for _, node := range cmd.Def.GetList().Items {
			if option := node.GetDefElem(); option.Defname == "generated" {
				change.Column.Identity = catalog.Identity(option.Arg.GetInteger().Ival)
			} else {
				change.Column.Sequence = append(change.Column.Sequence, r.options([]*pg.Node{node})...)
			}
		}
	case pg.AlterTableType_AT_DropIdentity:
		change.Kind = DropIdentity
	case pg.AlterTableType_AT_DropExpression:
		change.Kind = DropExpression
	case pg.AlterTableType_AT_AddConstraint:
		change.Kind, change.Constraints = AddConstraint, []ConstraintDefinition{r.constraint(cmd.Def.GetConstraint(), "")}
	case pg.AlterTableType_AT_DropConstraint:
		change.Kind = DropConstraint
	case pg.AlterTableType_AT_ValidateConstraint:
		change.Kind = ValidateConstraint
	case pg.AlterTableType_AT_SetRelOptions:
		change.Kind, change.Options = SetViewOptions, r.options(cmd.Def.GetList().GetItems())
	case pg.AlterTableType_AT_ResetRelOptions:
		change.Kind, change.Options = ResetViewOptions, r.options(cmd.Def.GetList().GetItems())
	case pg.AlterTableType_AT_EnableTrigAll, pg.AlterTableType_AT_DisableTrigAll:
		change.Kind, change.Enabled = SetTriggers, cmd.Subtype == pg.AlterTableType_AT_EnableTrigAll
	case pg.AlterTableType_AT_ChangeOwner:
		change.Kind, change.Target = SetRelationOwner, r.role(cmd.Newowner)
	default:
		r.unsupported("ALTER TABLE ... " + spellOut(strings.TrimPrefix(cmd.Subtype.String(), "AT_")))
	}
	return change
}

func (r *reader) comment(stmt *pg.CommentStmt) Command {
	command := &Comment{Comment: stmt.Comment}
	command.Kind = r.kind("COMMENT ON", stmt.Objtype, SchemaObject, ExtensionObject, RoleObject, ColumnObject, ConstraintObject)
	words := r.objectWords(stmt.Object)
	if command.Kind == ColumnObject || command.Kind == ConstraintObject {
		words, command.Part = words[:len(words)-1], words[len(words)-1]
	}
	command.Name = r.dotted(words)
	return command
}

// absentKinds are those of which users can make no object, so that DROP IF EXISTS finds none.
var absentKinds = []pg.ObjectType{
	pg.ObjectType_OBJECT_FUNCTION, pg.ObjectType_OBJECT_PROCEDURE, pg.ObjectType_OBJECT_AGGREGATE, pg.ObjectType_OBJECT_TYPE,
	pg.ObjectType_OBJECT_DOMAIN, pg.ObjectType_OBJECT_TRIGGER, pg.ObjectType_OBJECT_RULE, pg.ObjectType_OBJECT_POLICY, pg.ObjectType_OBJECT_COLLATION,
}
