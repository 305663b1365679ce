package stored

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/catalog"
	"xpg/internal/lexical"
	"xpg/sqlxml/syntax"
)

// SQL is a view's query, or an expression over one table, taken apart.
type SQL struct {
	// Relations and Columns are the mentions of each, in the order of the text.
	Relations []RelationMention
	Columns   []ColumnMention
	// Regclasses are the strings that are cast to regclass, or that nextval, currval or setval takes.
	Regclasses []RegclassMention
	// Functions are the names in calls.
	Functions []FunctionMention

	statement *syntax.Statement
	// joinAliases is set if a join's alias renames columns.
	joinAliases bool
	// wildcard is set if the text may read columns without a ColumnMention.
	wildcard bool
	sql      string
	hidden   int // the length of a prefix that is not part of the stored text
	tokens   []*pg.ScanToken
	edits    []textEdit
	selected map[*pg.RangeVar][]string
}

// Span is a part of a SQL's text.
type Span struct{ start, end int }

// RelationMention is a table or a view in a FROM clause.
type RelationMention struct {
	Span
	Schema, Name string
	// Aliased is set by an alias, and ColumnAliases if one may name the columns by their positions.
	Aliased, ColumnAliases bool
	// Selected is set if the mention is all the FROM clause of a SELECT that only names these columns.
	Selected []string
	alias    string
}

// ColumnMention is a reference to a column. Its Span includes any qualifier.
type ColumnMention struct {
	Span
	Name string
}

// FunctionMention is the name of a function that is called. Its Span includes any schema.
type FunctionMention struct {
	Span
	Name string
}

// CalledFunctions lists the functions that owner's query, or one of its expressions, calls by name.
func CalledFunctions(owner *catalog.Relation, sql string) (names []string) {
	if text := parseOwn(owner, sql); text != nil {
		for _, mention := range text.Functions {
			names = append(names, mention.Name)
		}
	}
	return names
}

// parseOwn returns nil for a text that is empty, or cannot be read.
func parseOwn(owner *catalog.Relation, sql string) *SQL {
	if sql == "" {
		return nil
	}
	parse := ParseExpression
	if owner.View != nil {
		parse = ParseQuery
	}
	text, _ := parse(sql)
	return text
}

// RegclassMention is the name of a relation in a string constant.
type RegclassMention struct {
	Span
	Name string
}

// Find returns the relation that the string means, or nil.
func (m RegclassMention) Find(scope *catalog.Scope) *catalog.Relation {
	switch words, _ := lexical.SplitIdentifiers(m.Name); len(words) {
	case 1:
		return scope.Find("", words[0])
	case 2, 3:
		return scope.Find(words[len(words)-2], words[len(words)-1])
	}
	return nil
}

// QuotedRelations lists the relations that owner's query, or one of its expressions, names in strings.
func QuotedRelations(scope *catalog.Scope, owner *catalog.Relation, sql string) (named []*catalog.Relation) {
	if !strings.Contains(sql, "'") {
		return nil
	}
	text := parseOwn(owner, sql)
	if text == nil {
		return nil
	}
	for _, mention := range text.Regclasses {
		if relation := mention.Find(scope.Inside(owner)); relation != nil {
			named = append(named, relation)
		}
	}
	return named
}

type textEdit struct {
	Span
	text string
}

// ParseQuery takes a view's definition apart.
func ParseQuery(sql string) (*SQL, error) { return parseStored("", sql) }

// ParseExpression takes a default, a check or an index's expression apart.
func ParseExpression(sql string) (*SQL, error) { return parseStored("SELECT ", sql) }

func parseStored(prefix, sql string) (*SQL, error) {
	statement, err := syntax.ParseOne(prefix + sql)
	if err != nil {
		return nil, err
	}
	stored := &SQL{statement: statement, sql: prefix + sql, hidden: len(prefix), selected: map[*pg.RangeVar][]string{}}
	stored.tokens = syntax.SignificantTokens(stored.sql)
	syntax.Walk(statement.Tree.ProtoReflect(), stored.collect)
	syntax.EachTable(statement.Tree.ProtoReflect(), nil, func(table *pg.RangeVar) {
		stored.Relations = append(stored.Relations, RelationMention{
			Span: stored.dottedName(table.Location), Schema: table.Schemaname, Name: table.Relname,
			Aliased: table.Alias != nil, ColumnAliases: len(table.Alias.GetColnames()) > 0 || stored.joinAliases,
			Selected: stored.selected[table], alias: syntax.AliasOr(table.Alias, table.Relname),
		})
	})
	slices.SortFunc(stored.Relations, func(a, b RelationMention) int { return a.start - b.start })
	slices.SortFunc(stored.Columns, func(a, b ColumnMention) int { return a.start - b.start })
	return stored, nil
}

func (s *SQL) collect(message protoreflect.Message) {
	switch node := message.Interface().(type) {
	case *pg.SelectStmt:
		s.noteSelection(node)
	case *pg.ColumnRef:
		if name := node.Fields[len(node.Fields)-1].GetString_(); name != nil {
			s.Columns = append(s.Columns, ColumnMention{s.dottedName(node.Location), name.Sval})
		}
	case *pg.A_Star:
		s.wildcard = true
	case *pg.JoinExpr:
		s.joinAliases = s.joinAliases || len(node.Alias.GetColnames()) > 0
		s.wildcard = s.wildcard || s.joinAliases || node.IsNatural || len(node.UsingClause) > 0
	case *pg.TypeCast:
		if syntax.LastName(node.TypeName.Names) == "regclass" && len(node.TypeName.ArrayBounds) == 0 {
			s.collectRegclass(node.Arg)
		}
	case *pg.FuncCall:
		if node.Funcformat == pg.CoercionForm_COERCE_EXPLICIT_CALL && node.Location >= 0 {
			s.Functions = append(s.Functions, FunctionMention{s.dottedName(node.Location), syntax.LastName(node.Funcname)})
		}
		if len(node.Args) > 0 && slices.Contains([]string{"nextval", "currval", "setval"}, syntax.LastName(node.Funcname)) {
			s.collectRegclass(node.Args[0])
		}
	}
}

func (s *SQL) noteSelection(query *pg.SelectStmt) {
	bare := &pg.SelectStmt{TargetList: query.TargetList, FromClause: query.FromClause, LimitOption: query.LimitOption, Op: query.Op}
	if len(query.FromClause) != 1 || query.FromClause[0].GetRangeVar() == nil || !proto.Equal(query, bare) {
		return
	}
	names := []string{}
	for _, target := range query.TargetList {
		fields := target.GetResTarget().Val.GetColumnRef().GetFields()
		if len(fields) != 1 || fields[0].GetString_() == nil {
			return
		}
		names = append(names, fields[0].GetString_().Sval)
	}
	s.selected[query.FromClause[0].GetRangeVar()] = names
}

// KeyLabel is the Label that an expression has as the key of an index.
func (s *SQL) KeyLabel() string { return syntax.KeyLabel(s.statement.FirstTarget()) }

// MayRead reports whether the text could mean a column with one of these names.
func (s *SQL) MayRead(names []string) bool {
	return s.wildcard || slices.ContainsFunc(s.Columns, func(column ColumnMention) bool {
		wholeRow := slices.ContainsFunc(s.Relations, func(r RelationMention) bool { return r.alias == column.Name })
		return wholeRow || slices.Contains(names, column.Name)
	})
}

func (s *SQL) collectRegclass(node *pg.Node) {
	if cast := node.GetTypeCast(); cast != nil && syntax.LastName(cast.TypeName.Names) != "regclass" {
		node = cast.Arg
	}
	if constant := node.GetAConst(); constant.GetSval() != nil {
		mention := RegclassMention{s.dottedName(constant.Location), constant.GetSval().Sval}
		if !slices.Contains(s.Regclasses, mention) {
			s.Regclasses = append(s.Regclasses, mention)
		}
	}
}

func (s *SQL) isExpression() bool { return s.hidden > 0 }

// dottedName spans the token at a location, and those that dots join to it.
func (s *SQL) dottedName(location int32) Span {
	i, _ := slices.BinarySearchFunc(s.tokens, location, func(t *pg.ScanToken, at int32) int { return int(t.Start - at) })
	for i+2 < len(s.tokens) && s.tokens[i+1].Token == pg.Token_ASCII_46 {
		i += 2
	}
	return Span{int(location), syntax.TokenEnd(s.sql, s.tokens, i)}
}

// Replace notes that a mention is to read as text.
func (s *SQL) Replace(span Span, text string) { s.edits = append(s.edits, textEdit{span, text}) }

// String returns the text with its replacements.
func (s *SQL) String() string {
	slices.SortFunc(s.edits, func(a, b textEdit) int { return a.start - b.start })
	var edited strings.Builder
	at := s.hidden
	for _, edit := range s.edits {
		edited.WriteString(s.sql[at:edit.start])
		edited.WriteString(edit.text)
		at = edit.end
	}
	return edited.String() + s.sql[at:]
}
