package command

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"xpg/catalog"
	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

func (r *reader) definition(node *pg.Node) Command {
	switch node := node.Node.(type) {
	case *pg.Node_CreateStmt:
		return r.createTable(node.CreateStmt)
	case *pg.Node_CreateTableAsStmt:
		stmt := node.CreateTableAsStmt
		command := r.createTableAs(stmt.Into, stmt.Query, stmt.IfNotExists)
		if stmt.Objtype == pg.ObjectType_OBJECT_MATVIEW {
			return &CreateMaterializedView{*command, r.queryText(stmt.Query)}
		}
		return command
	case *pg.Node_RefreshMatViewStmt: // readers never wait, so every refresh is CONCURRENTLY
		return &Refresh{Name: r.relation(node.RefreshMatViewStmt.Relation), NoData: node.RefreshMatViewStmt.SkipData}
	case *pg.Node_SelectStmt:
		query, into := withoutInto(node.SelectStmt)
		return r.createTableAs(into, &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: query}}, false)
	case *pg.Node_ViewStmt:
		stmt := node.ViewStmt
		r.refuse(stmt.WithCheckOption > pg.ViewCheckOption_NO_CHECK_OPTION, "WITH CHECK OPTION")
		return &CreateView{
			Name: r.relation(stmt.View), Columns: r.words(stmt.Aliases), Replace: stmt.Replace, Options: r.options(stmt.Options),
			Query: r.query(stmt.Query, "CREATE VIEW"), Definition: r.queryText(stmt.Query),
		}
	case *pg.Node_IndexStmt:
		return r.createIndex(node.IndexStmt)
	case *pg.Node_CreateExtensionStmt:
		return r.createExtension(node.CreateExtensionStmt)
	case *pg.Node_CreateSchemaStmt:
		stmt := node.CreateSchemaStmt
		r.refuse(len(stmt.SchemaElts) > 0, "CREATE SCHEMA with elements")
		return &CreateSchema{Name: stmt.Schemaname, Owner: r.role(stmt.Authrole), IfNotExists: stmt.IfNotExists}
	case *pg.Node_CreateSeqStmt:
		stmt := node.CreateSeqStmt
		return &CreateSequence{Name: r.relation(stmt.Sequence), Options: r.distinctOptions(stmt.Options), IfNotExists: stmt.IfNotExists}
	}
	return nil
}

func (r *reader) createTableAs(into *pg.IntoClause, query *pg.Node, ifNotExists bool) *CreateTableAs {
	name := r.relation(into.Rel)
	r.storage(into.TableSpaceName, into.AccessMethod, into.Options)
	return &CreateTableAs{
		Name: name, Columns: r.words(into.ColNames), Query: r.query(query, "CREATE TABLE AS"),
		OnCommit: r.onCommit(name, into.OnCommit), IfNotExists: ifNotExists, NoData: into.SkipData,
	}
}

// storage accepts the storage clauses that cannot change an answer.
func (r *reader) storage(tablespace, method string, options []*pg.Node) {
	r.refuse(tablespace != "" && tablespace != "pg_default", "TABLESPACE")
	r.refuse(method != "" && method != "heap", "the table access method "+method)
	for _, option := range r.options(options) {
		tuning := option.Name == "fillfactor" || option.Name == "parallel_workers" || strings.HasPrefix(option.Name, "autovacuum_")
		r.refuse(!tuning && (option.Name != "oids" || option.Value != "false"), "the storage parameter "+option.Name)
	}
}

func (r *reader) onCommit(name RelationName, action pg.OnCommitAction) catalog.OnCommit {
	if action > pg.OnCommitAction_ONCOMMIT_NOOP && !name.Temporary && name.Schema != catalog.TemporarySchemaAlias {
		r.fail(sqlerr.New(sqlerr.InvalidTableDefinition, "ON COMMIT can only be used on temporary tables"))
	}
	switch action {
	case pg.OnCommitAction_ONCOMMIT_DELETE_ROWS:
		return catalog.DeleteRows
	case pg.OnCommitAction_ONCOMMIT_DROP:
		return catalog.DropTable
	}
	return catalog.PreserveRows
}

func (r *reader) createTable(stmt *pg.CreateStmt) Command {
	r.refuse(stmt.Partspec != nil || stmt.Partbound != nil, "table partitioning")
	r.refuse(len(stmt.InhRelations) > 0, "INHERITS")
	r.refuse(stmt.OfTypename != nil, "CREATE TABLE OF")
	r.storage(stmt.Tablespacename, stmt.AccessMethod, stmt.Options)
	command := &CreateTable{Name: r.relation(stmt.Relation), IfNotExists: stmt.IfNotExists}
	command.OnCommit = r.onCommit(command.Name, stmt.Oncommit)
	for _, element := range stmt.TableElts {
		if r.err != nil {
			break
		}
		switch element := element.Node.(type) {
		case *pg.Node_ColumnDef:
			column, constraints := r.column(element.ColumnDef, stmt.Relation.Relname)
			command.Columns, command.Constraints = append(command.Columns, column), append(command.Constraints, constraints...)
		case *pg.Node_Constraint:
			command.Constraints = append(command.Constraints, r.constraint(element.Constraint, ""))
		case *pg.Node_TableLikeClause:
			has := func(bit uint) bool { return element.TableLikeClause.Options&(1<<bit) != 0 }
			command.Columns = append(command.Columns, ColumnDefinition{Like: &LikeTable{
				Table:    r.relation(element.TableLikeClause.Relation),
				Comments: has(0), Constraints: has(2), Defaults: has(3), Generated: has(4), Identity: has(5), Indexes: has(6),
			}})
		}
	}
	return command
}

func (r *reader) column(definition *pg.ColumnDef, table string) (ColumnDefinition, []ConstraintDefinition) {
	column := ColumnDefinition{Name: definition.Colname, Typmod: types.NoTypmod}
	if names := r.words(definition.TypeName.Names); len(names) == 1 && serialTypes[names[0]] != nil {
		r.refuse(len(definition.TypeName.ArrayBounds) > 0, "an array of serial")
		column.Type, column.Serial, column.NotNull = serialTypes[names[0]], true, true
	} else {
		column.Type, column.Typmod = r.typeOf(definition.TypeName)
	}
	column.Collation = r.collation(definition.CollClause.GetCollname())

	var constraints []ConstraintDefinition
	nullable, filled := false, column.Serial
	for _, node := range definition.Constraints {
		constraint := node.GetConstraint()
		conflict := func(what string) {
			r.fail(sqlerr.New(sqlerr.SyntaxError, `%s for column "%s" of table "%s"`, what, column.Name, table).At(r.position(constraint.Location)))
		}
		switch constraint.Contype {
		case pg.ConstrType_CONSTR_NULL:
			nullable = true
		case pg.ConstrType_CONSTR_NOTNULL:
			column.NotNull = true
		case pg.ConstrType_CONSTR_DEFAULT, pg.ConstrType_CONSTR_GENERATED, pg.ConstrType_CONSTR_IDENTITY:
			if filled {
				conflict("multiple default values specified")
			}
			filled = true
			r.columnValue(&column, constraint)
		case pg.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE, pg.ConstrType_CONSTR_ATTR_IMMEDIATE:
		case pg.ConstrType_CONSTR_ATTR_DEFERRABLE, pg.ConstrType_CONSTR_ATTR_DEFERRED:
			if len(constraints) == 0 {
				conflict("misplaced DEFERRABLE clause")
				continue
			}
			last := &constraints[len(constraints)-1]
			r.refuse(last.Kind != catalog.ForeignKey, deferrableKey)
			last.Deferrable, last.Deferred = true, last.Deferred || constraint.Contype == pg.ConstrType_CONSTR_ATTR_DEFERRED
		default:
			constraints = append(constraints, r.constraint(constraint, column.Name))
		}
		if nullable && column.NotNull {
			conflict("conflicting NULL/NOT NULL declarations")
		}
	}
	return column, constraints
}

// columnValue reads the clause that fills a column: a default, a generation or an identity.
func (r *reader) columnValue(column *ColumnDefinition, constraint *pg.Constraint) {
	if constraint.Contype == pg.ConstrType_CONSTR_IDENTITY {
		column.Identity, column.NotNull = catalog.Identity(constraint.GeneratedWhen[0]), true
		column.Sequence = r.distinctOptions(constraint.Options)
		return
	}
	column.Generated = constraint.Contype == pg.ConstrType_CONSTR_GENERATED
	if column.Generated || !constraint.RawExpr.GetAConst().GetIsnull() {
		column.Default = r.expression(constraint.RawExpr)
	}
}

// collation returns nil for no name.
func (r *reader) collation(name []*pg.Node) *collation.Collation {
	if len(name) == 0 {
		return nil
	}
	named, err := syntax.ResolveCollation(name)
	r.fail(err)
	return named
}

func (r *reader) createExtension(stmt *pg.CreateExtensionStmt) Command {
	command := &CreateExtension{Name: stmt.Extname, IfNotExists: stmt.IfNotExists}
	for _, option := range r.distinctOptions(stmt.Options) {
		switch option.Name {
		case "schema":
			command.Schema = option.Value
		case "new_version":
			command.Version = option.Value
		}
	}
	return command
}

// constraint reads a table's constraint, or that of the named column.
func (r *reader) constraint(constraint *pg.Constraint, column string) ConstraintDefinition {
	r.refuse(constraint.Deferrable && constraint.Contype != pg.ConstrType_CONSTR_FOREIGN, deferrableKey)
	r.storage(constraint.Indexspace, "", constraint.Options)
	definition := ConstraintDefinition{
		Name: constraint.Conname, Columns: r.words(constraint.Keys), Include: r.words(constraint.Including),
		NullsNotDistinct: constraint.NullsNotDistinct, NotValid: constraint.SkipValidation, UsingIndex: constraint.Indexname,
		Deferrable: constraint.Deferrable, Deferred: constraint.Initdeferred,
	}
	switch constraint.Contype {
	case pg.ConstrType_CONSTR_CHECK:
		definition.Kind, definition.Check = catalog.Check, r.expression(constraint.RawExpr)
		return definition
	case pg.ConstrType_CONSTR_PRIMARY:
		definition.Kind = catalog.PrimaryKey
	case pg.ConstrType_CONSTR_UNIQUE:
		definition.Kind = catalog.Unique
	case pg.ConstrType_CONSTR_FOREIGN:
		r.refuse(len(constraint.FkDelSetCols) > 0, "ON DELETE SET with a column list")
		definition.Kind, definition.Columns = catalog.ForeignKey, r.words(constraint.FkAttrs)
		definition.References, definition.Referenced = r.relation(constraint.Pktable), r.words(constraint.PkAttrs)
		definition.OnUpdate, definition.OnDelete = catalog.Action(constraint.FkUpdAction[0]), catalog.Action(constraint.FkDelAction[0])
		definition.MatchFull = constraint.FkMatchtype == "f"
	default:
		r.unsupported("an exclusion constraint")
	}
	if column != "" {
		definition.Columns = []string{column}
	}
	return definition
}

func (r *reader) createIndex(stmt *pg.IndexStmt) Command {
	r.refuse(stmt.AccessMethod != "btree" && stmt.AccessMethod != "hash" && stmt.AccessMethod != catalog.WordsMethod, `the index method "`+stmt.AccessMethod+`"`)
	r.storage(stmt.TableSpace, "", stmt.Options)
	command := &CreateIndex{
		Name: stmt.Idxname, Method: stmt.AccessMethod, Table: r.relation(stmt.Relation), Predicate: r.expression(stmt.WhereClause),
		Unique: stmt.Unique, NullsNotDistinct: stmt.NullsNotDistinct, IfNotExists: stmt.IfNotExists,
	}
	for _, node := range stmt.IndexParams {
		command.Keys = append(command.Keys, r.indexKey(node.GetIndexElem()))
	}
	for _, node := range stmt.IndexIncludingParams {
		r.refuse(node.GetIndexElem().Expr != nil, "an expression in INCLUDE")
		command.Include = append(command.Include, node.GetIndexElem().Name)
	}
	return command
}

func (r *reader) indexKey(element *pg.IndexElem) IndexKeyDefinition {
	key := IndexKeyDefinition{Column: element.Name, Label: element.Name, Descending: element.Ordering == pg.SortByDir_SORTBY_DESC}
	key.Collation = r.collation(element.Collation)
	expression := element.Expr
	for clause := expression.GetCollateClause(); clause != nil; clause = expression.GetCollateClause() {
		key.Collation, expression = cmp.Or(key.Collation, r.collation(clause.Collname)), clause.Arg
	}
	if len(element.Opclass) > 0 {
		key.PatternClass = syntax.LastName(element.Opclass)
		r.refuse(!slices.Contains([]string{"text_pattern_ops", "varchar_pattern_ops", "bpchar_pattern_ops"}, key.PatternClass), "an operator class")
	}
	key.NullsFirst = element.NullsOrdering == pg.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Descending && element.NullsOrdering != pg.SortByNulls_SORTBY_NULLS_LAST
	if reference := expression.GetColumnRef(); len(reference.GetFields()) == 1 {
		key.Column = reference.Fields[0].GetString_().GetSval()
		key.Label = key.Column
	} else if expression != nil {
		key.Expression, key.Label = r.expression(expression), syntax.KeyLabel(expression)
	}
	return key
}

// withoutInto copies a SELECT without its INTO, which a set operation has on its first arm.
func withoutInto(stmt *pg.SelectStmt) (*pg.SelectStmt, *pg.IntoClause) {
	query := proto.Clone(stmt).(*pg.SelectStmt)
	first := query
	for first.Larg != nil {
		first = first.Larg
	}
	into := first.IntoClause
	first.IntoClause = nil
	return query, into
}

var serialTypes = map[string]*types.Type{
	"smallserial": types.Int2, "serial2": types.Int2, "serial": types.Int4,
	"serial4": types.Int4, "bigserial": types.Int8, "serial8": types.Int8,
}

const deferrableKey = "a deferrable constraint other than a foreign key"
