package sqlxml

import (
	"strconv"
	"strings"
	"unicode"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
)

// Command is a statement other than a query or DML, in xpg's own terms. Its
// names are not yet looked up, and its expressions are SQL text.
type Command interface {
	// Tag is the command tag, without a row count.
	Tag() string
}

// RelationName is the name of a relation as it was written.
type RelationName struct {
	Database, Schema, Name string
	// Temporary is set by CREATE TEMPORARY.
	Temporary bool
	Position  int
}

// Option is one entry of a list of options. A boolean's Value is true or false.
type Option struct {
	Name, Value string
	HasValue    bool
	// List is set for a list of names, and All for a star.
	List     []string
	All      bool
	Position int
}

// Bool reads an option that is true when it stands alone.
func (o Option) Bool() (bool, error) {
	switch strings.ToLower(o.Value) {
	case "true", "on", "1":
		return true, nil
	case "false", "off", "0":
		return false, nil
	}
	if o.HasValue {
		return false, sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", o.Name)
	}
	return true, nil
}

// Read translates a statement for which IsQuery is false.
func (s *Statement) Command() (Command, error) {
	reader := commandReader{statement: s}
	command := reader.command(s.node)
	if reader.err != nil {
		return nil, reader.err
	}
	return command, nil
}

// commandReader keeps the first error, so that its methods read as the grammar does.
type commandReader struct {
	statement *Statement
	err       error
}

func (r *commandReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// refuse reports a feature as unsupported if it is used.
func (r *commandReader) refuse(used bool, feature string) {
	if used {
		r.fail(sqlerr.Unsupported("%s", feature))
	}
}

func (r *commandReader) command(node *pg.Node) Command {
	for _, family := range []func(*pg.Node) Command{r.sessionCommand, r.definition, r.alteration, r.accessCommand} {
		if command := family(node); command != nil {
			return command
		}
	}
	r.refuse(true, commandWords(node))
	return nil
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

func (r *commandReader) position(location int32) int { return r.statement.source.position(location) }

func (r *commandReader) relation(name *pg.RangeVar) RelationName {
	return RelationName{
		Database: name.Catalogname, Schema: name.Schemaname, Name: name.Relname,
		Temporary: name.Relpersistence == "t", Position: r.position(name.Location),
	}
}

func (r *commandReader) relations(nodes []*pg.Node) []RelationName {
	var names []RelationName
	for _, node := range nodes {
		names = append(names, r.relation(node.GetRangeVar()))
	}
	return names
}

// dotted makes a name of up to three words.
func (r *commandReader) dotted(words []string) RelationName {
	if len(words) == 0 || len(words) > 3 {
		r.fail(sqlerr.New(sqlerr.SyntaxError, `improper relation name: "%s"`, strings.Join(words, ".")))
		return RelationName{}
	}
	words = append(make([]string, 3-len(words)), words...)
	return RelationName{Database: words[0], Schema: words[1], Name: words[2]}
}

// words reads a list of names.
func (r *commandReader) words(nodes []*pg.Node) []string {
	var words []string
	for _, node := range nodes {
		words = append(words, r.word(node))
	}
	return words
}

// word returns the text of a name or a constant.
func (r *commandReader) word(node *pg.Node) string {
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

func (r *commandReader) options(nodes []*pg.Node) []Option {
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
func (r *commandReader) distinctOptions(nodes []*pg.Node) []Option {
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

func tagIf(condition bool, then, otherwise string) string {
	if condition {
		return then
	}
	return otherwise
}

// query returns the query or DML nested in another statement.
func (r *commandReader) query(node *pg.Node, within string) *Statement {
	nested := r.statement.sub(node)
	if node.GetSelectStmt().GetIntoClause() != nil {
		r.refuse(true, "SELECT INTO within "+within)
	} else if !nested.IsQuery() {
		r.refuse(true, commandWords(node)+" within "+within)
	}
	return nested
}
