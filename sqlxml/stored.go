package sqlxml

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/catalog"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Stored SQL text must keep its meaning in every session, and when the things that
// it names are renamed or moved. This file finds what to change, and edits the text.

// StoredSQL is a view's query, or an expression over one table, taken apart.
type StoredSQL struct {
	// Relations and Columns are the mentions of each, in the order of the text.
	Relations []RelationMention
	Columns   []ColumnMention
	// Regclasses are the strings that are cast to regclass, or that nextval, currval or setval takes.
	Regclasses []RegclassMention

	statement *Statement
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

// Span is a part of a StoredSQL's text.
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

// RegclassMention is the name of a relation in a string constant.
type RegclassMention struct {
	Span
	Name string
}

// Find returns the relation that the string means, or nil.
func (m RegclassMention) Find(scope *catalog.Scope) *catalog.Relation {
	switch words, _ := types.SplitIdentifiers(m.Name); len(words) {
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
	parse := ParseStoredExpression
	if owner.View != nil {
		parse = ParseStoredQuery
	}
	text, err := parse(sql)
	if err != nil {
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

// ParseStoredQuery takes a view's definition apart.
func ParseStoredQuery(sql string) (*StoredSQL, error) { return parseStored("", sql) }

// ParseStoredExpression takes a default, a check or an index's expression apart.
func ParseStoredExpression(sql string) (*StoredSQL, error) { return parseStored("SELECT ", sql) }

func parseStored(prefix, sql string) (*StoredSQL, error) {
	statement, err := parseOne(prefix + sql)
	if err != nil {
		return nil, err
	}
	stored := &StoredSQL{statement: statement, sql: prefix + sql, hidden: len(prefix), selected: map[*pg.RangeVar][]string{}}
	stored.tokens = significantTokens(stored.sql)
	walkTree(statement.node.ProtoReflect(), stored.collect)
	eachTable(statement.node.ProtoReflect(), nil, func(table *pg.RangeVar) {
		stored.Relations = append(stored.Relations, RelationMention{
			Span: stored.dottedName(table.Location), Schema: table.Schemaname, Name: table.Relname,
			Aliased: table.Alias != nil, ColumnAliases: len(table.Alias.GetColnames()) > 0 || stored.joinAliases,
			Selected: stored.selected[table], alias: aliasOr(table.Alias, table.Relname),
		})
	})
	slices.SortFunc(stored.Relations, func(a, b RelationMention) int { return a.start - b.start })
	slices.SortFunc(stored.Columns, func(a, b ColumnMention) int { return a.start - b.start })
	return stored, nil
}

func (s *StoredSQL) collect(message protoreflect.Message) {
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
		if lastName(node.TypeName.Names) == "regclass" && len(node.TypeName.ArrayBounds) == 0 {
			s.collectRegclass(node.Arg)
		}
	case *pg.FuncCall:
		if len(node.Args) > 0 && slices.Contains([]string{"nextval", "currval", "setval"}, lastName(node.Funcname)) {
			s.collectRegclass(node.Args[0])
		}
	}
}

func (s *StoredSQL) noteSelection(query *pg.SelectStmt) {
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
func (s *StoredSQL) KeyLabel() string { return keyLabel(s.statement.FirstTarget()) }

// MayRead reports whether the text could mean a column with one of these names.
func (s *StoredSQL) MayRead(names []string) bool {
	return s.wildcard || slices.ContainsFunc(s.Columns, func(column ColumnMention) bool {
		wholeRow := slices.ContainsFunc(s.Relations, func(r RelationMention) bool { return r.alias == column.Name })
		return wholeRow || slices.Contains(names, column.Name)
	})
}

func (s *StoredSQL) collectRegclass(node *pg.Node) {
	if cast := node.GetTypeCast(); cast != nil && lastName(cast.TypeName.Names) != "regclass" {
		node = cast.Arg
	}
	if constant := node.GetAConst(); constant.GetSval() != nil {
		mention := RegclassMention{s.dottedName(constant.Location), constant.GetSval().Sval}
		if !slices.Contains(s.Regclasses, mention) {
			s.Regclasses = append(s.Regclasses, mention)
		}
	}
}

// FixLiterals settles what the strings mean, as PostgreSQL does when it stores a tree. A date, a time
// or an interval is spelled so that no session reads it differently. A string gets the cast that its
// place implies if that is to regclass, or if it is in an expression, whose columns may change type.
// An expression is over table and gives the values of column; either may be nil.
func (s *StoredSQL) FixLiterals(env *Environment, table *catalog.Relation, column *catalog.Column) (err error) {
	var found Findings
	if s.isExpression() {
		found, err = env.InspectScalar(s.statement, table, column)
	} else {
		found, err = env.InspectQuery(s.statement)
	}
	if err != nil {
		return err
	}
	iso := *env.Types
	iso.DateStyle, iso.IntervalStyle = types.DateISO, types.IntervalPostgres
	readings := map[int32]reading{}
	for _, literal := range found.Literals {
		read, err := s.readingOf(literal, &iso)
		if err != nil {
			return err
		}
		// BETWEEN and IN may read one string as a date and as a timestamp. The longer spelling serves both, and no cast does.
		if earlier, again := readings[literal.Location]; again && earlier.typ != read.typ {
			read.typ, read.cast = nil, ""
			if len(earlier.spelling) > len(read.spelling) {
				read.spelling = earlier.spelling
			}
		}
		readings[literal.Location] = read
	}
	for location, read := range readings {
		s.Replace(s.dottedName(location), read.spelling+read.cast)
	}
	return nil
}

func (s *StoredSQL) isExpression() bool { return s.hidden > 0 }

// reading is the type that a string has taken, and the text that will keep it so.
type reading struct {
	typ            *types.Type
	spelling, cast string
}

func (s *StoredSQL) readingOf(literal TypedLiteral, iso *types.Env) (reading, error) {
	typ := literal.Const.Typ
	read := reading{typ: typ, spelling: s.sql[literal.Location:s.dottedName(literal.Location).end]}
	if isTime(typ) || elementOf(typ) == types.Interval {
		text, err := typ.Text(literal.Const.Value, iso)
		if err != nil {
			return reading{}, err
		}
		read.spelling = "'" + text + "'"
	}
	// A cast is not allowed in all the places where xml or a string is.
	if !literal.Explicit && (typ == types.Regclass || s.isExpression() && typ != types.XML && typ.Category != types.StringCategory) {
		read.cast = "::" + typ.Format(plan.NoTypmod)
	}
	return read, nil
}

// dottedName spans the token at a location, and those that dots join to it.
func (s *StoredSQL) dottedName(location int32) Span {
	i, _ := slices.BinarySearchFunc(s.tokens, location, func(t *pg.ScanToken, at int32) int { return int(t.Start - at) })
	for i+2 < len(s.tokens) && s.tokens[i+1].Token == pg.Token_ASCII_46 {
		i += 2
	}
	return Span{int(location), tokenEnd(s.sql, s.tokens, i)}
}

// Replace notes that a mention is to read as text.
func (s *StoredSQL) Replace(span Span, text string) { s.edits = append(s.edits, textEdit{span, text}) }

// String returns the text with its replacements.
func (s *StoredSQL) String() string {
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
