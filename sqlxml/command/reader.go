package command

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// reader keeps the first error, so that its methods read as the grammar does.
type reader struct {
	statement *syntax.Statement
	err       error
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *reader) unsupported(feature string) { r.fail(sqlerr.Unsupported("%s", feature)) }

// refuse reports a feature as unsupported if it is used.
func (r *reader) refuse(used bool, feature string) {
	if used {
		r.unsupported(feature)
	}
}

// commandWords names a statement after its node: CreateTrigStmt is CREATE TRIGGER.
func commandWords(node *pg.Node) string {
	message := node.ProtoReflect()
	name := string(message.WhichOneof(message.Descriptor().Oneofs().Get(0)).Message().Name())
	special := map[string]string{
		"CreateTrigStmt": "CREATE TRIGGER", "CreatedbStmt": "CREATE DATABASE", "DropdbStmt": "DROP DATABASE",
		"CreateEnumStmt": "CREATE TYPE", "CompositeTypeStmt": "CREATE TYPE", "CreateRangeStmt": "CREATE TYPE",
		"DefineStmt": "CREATE AGGREGATE, COLLATION, OPERATOR or TYPE", "RuleStmt": "CREATE RULE",
		"CreateStatsStmt": "CREATE STATISTICS",
	}
	if words, found := special[name]; found {
		return words
	}
	return spellOut(strings.TrimSuffix(name, "Stmt"))
}

// spellOut turns CamelCase into upper-case words.
func spellOut(name string) string {
	var words []rune
	for i, letter := range name {
		if i > 0 && unicode.IsUpper(letter) {
			words = append(words, ' ')
		}
		words = append(words, unicode.ToUpper(letter))
	}
	return string(words)
}

func (r *reader) position(location int32) int { return r.statement.Source.Position(location) }

func (r *reader) relation(name *pg.RangeVar) RelationName {
	return RelationName{
		Database: name.Catalogname, Schema: name.Schemaname, Name: name.Relname,
		Temporary: name.Relpersistence == "t", Position: r.position(name.Location),
	}
}

func (r *reader) relations(nodes []*pg.Node) []RelationName {
	var names []RelationName
	for _, node := range nodes {
		names = append(names, r.relation(node.GetRangeVar()))
	}
	return names
}

// dotted makes a name of up to three words.
func (r *reader) dotted(words []string) RelationName {
	if len(words) == 0 || len(words) > 3 {
		r.fail(sqlerr.New(sqlerr.SyntaxError, `improper relation name: "%s"`, strings.Join(words, ".")))
		return RelationName{}
	}
	words = append(make([]string, 3-len(words)), words...)
	return RelationName{Database: words[0], Schema: words[1], Name: words[2]}
}

// words reads a list of names.
func (r *reader) words(nodes []*pg.Node) []string {
	var words []string
	for _, node := range nodes {
		words = append(words, r.word(node))
	}
	return words
}

// word returns the text of a name or a constant.
func (r *reader) word(node *pg.Node) string {
	switch value := node.GetNode().(type) {
	case *pg.Node_String_:
		return value.String_.Sval
	case *pg.Node_Integer:
		return strconv.Itoa(int(value.Integer.Ival))
	case *pg.Node_Float:
		return value.Float.Fval
	case *pg.Node_Boolean:
		return strconv.FormatBool(value.Boolean.Boolval)
	case *pg.Node_RoleSpec:
		return r.role(value.RoleSpec)
	case *pg.Node_TypeName:
		return r.word(value.TypeName.Names[len(value.TypeName.Names)-1])
	case *pg.Node_RangeVar:
		return value.RangeVar.Relname
	case *pg.Node_TypeCast:
		return r.zoneOffset(value.TypeCast)
	case *pg.Node_AConst:
		switch constant := value.AConst; {
		case constant.GetIval() != nil:
			return strconv.Itoa(int(constant.GetIval().Ival))
		case constant.GetFval() != nil:
			return constant.GetFval().Fval
		default:
			return constant.GetSval().GetSval()
		}
	}
	r.fail(sqlerr.New(sqlerr.SyntaxError, "expected a name or a constant"))
	return ""
}

func (r *reader) options(nodes []*pg.Node) []Option {
	var options []Option
	for _, node := range nodes {
		element := node.GetDefElem()
		option := Option{Name: element.Defname, HasValue: element.Arg != nil, Position: r.position(element.Location)}
		switch {
		case element.Arg == nil:
		case element.Arg.GetAStar() != nil:
			option.All = true
		case element.Arg.GetList() != nil:
			option.List = r.words(element.Arg.GetList().Items)
		default:
			option.Value = r.word(element.Arg)
		}
		options = append(options, option)
	}
	return options
}

// distinctOptions is options for a list in which none may come twice.
func (r *reader) distinctOptions(nodes []*pg.Node) []Option {
	options, seen := r.options(nodes), map[string]bool{}
	for _, option := range options {
		if seen[option.Name] {
			r.fail(sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options").At(option.Position))
		}
		seen[option.Name] = true
	}
	return options
}

func cascades(behavior pg.DropBehavior) bool { return behavior == pg.DropBehavior_DROP_CASCADE }

// query returns the query or DML nested in another statement.
func (r *reader) query(node *pg.Node, within string) *syntax.Statement {
	nested := r.statement.Nested(node)
	if node.GetSelectStmt().GetIntoClause() != nil {
		r.unsupported("SELECT INTO within " + within)
	} else if !nested.IsQuery() {
		r.unsupported(commandWords(node) + " within " + within)
	}
	return nested
}

func (r *reader) role(spec *pg.RoleSpec) string {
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

// zoneOffset spells the value of SET TIME ZONE INTERVAL '2' HOUR without its fields, which say what a bare number counts.
func (r *reader) zoneOffset(cast *pg.TypeCast) string {
	_, typmod := r.typeOf(cast.TypeName)
	env := types.NewEnv()
	offset, err := types.Interval.Parse(r.word(cast.Arg), typmod, env)
	var text string
	if err == nil {
		text, err = types.Interval.Text(offset, env)
	}
	r.fail(err)
	return "INTERVAL '" + text + "'"
}

func (r *reader) typeOf(name *pg.TypeName) (*types.Type, int32) {
	resolved, typmod, err := syntax.ResolveType(name)
	if err != nil {
		r.fail(sqlerr.From(err).At(r.position(name.Location)))
	}
	return resolved, typmod
}

// kind names an object type, and refuses those that the verb does not take.
func (r *reader) kind(verb string, object pg.ObjectType, allowed ...ObjectKind) ObjectKind {
	kind := ObjectKind(strings.ReplaceAll(strings.TrimPrefix(object.String(), "OBJECT_"), "_", " "))
	switch object {
	case pg.ObjectType_OBJECT_TABCONSTRAINT:
		kind = ConstraintObject
	case pg.ObjectType_OBJECT_MATVIEW:
		kind = MaterializedObject
	}
	allowed = append(allowed, TableObject, ViewObject, MaterializedObject, SequenceObject, IndexObject)
	r.refuse(!slices.Contains(allowed, kind), verb+" "+string(kind))
	return kind
}

// expression returns the text of an expression, or "" for nil.
func (r *reader) expression(node *pg.Node) string {
	if node == nil || r.err != nil {
		return ""
	}
	text, err := r.statement.Source.ExpressionText(node)
	r.fail(err)
	return text
}

func (r *reader) queryText(node *pg.Node) string {
	if r.err != nil {
		return ""
	}
	text, err := r.statement.Source.QueryText(node)
	r.fail(err)
	return text
}
