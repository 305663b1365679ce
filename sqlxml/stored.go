package sqlxml

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Stored SQL text must keep its meaning when the things that it names are
// renamed or moved. This file finds those names, and edits the text in place.

// StoredSQL is a view's query, or an expression over one table, taken apart.
type StoredSQL struct {
	// Relations and Columns are the mentions of each, in the order of the text.
	Relations []RelationMention
	Columns   []ColumnMention
	// Sequences are the string constants that nextval, currval and setval take.
	Sequences []SequenceMention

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
	// Aliased is set by an alias, and ColumnAliases by one that renames columns.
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

// SequenceMention is the name of a sequence in a string constant.
type SequenceMention struct {
	Span
	Name string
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
	statements, err := Parse(prefix + sql)
	if err != nil {
		return nil, err
	}
	stored := &StoredSQL{sql: statements[0].source.text, hidden: len(prefix), selected: map[*pg.RangeVar][]string{}}
	stored.tokens = significantTokens(stored.sql)
	stored.collect(statements[0].node.ProtoReflect(), nil)
	slices.SortFunc(stored.Relations, func(a, b RelationMention) int { return a.start - b.start })
	slices.SortFunc(stored.Columns, func(a, b ColumnMention) int { return a.start - b.start })
	return stored, nil
}

// collect is given the names of the WITH queries in scope, which hide tables.
func (s *StoredSQL) collect(message protoreflect.Message, withQueries []string) {
	switch node := message.Interface().(type) {
	case *pg.SelectStmt:
		withQueries = s.collectWith(node.WithClause, withQueries)
		s.noteSelection(node)
	case *pg.WithClause, *pg.LockingClause: // the first is done, and the second names aliases
		return
	case *pg.RangeVar:
		if node.Schemaname != "" || !slices.Contains(withQueries, node.Relname) {
			s.Relations = append(s.Relations, RelationMention{
				Span: s.dottedName(node.Location), Schema: node.Schemaname, Name: node.Relname,
				Aliased: node.Alias != nil, ColumnAliases: len(node.Alias.GetColnames()) > 0, Selected: s.selected[node],
				alias: cmp.Or(node.Alias.GetAliasname(), node.Relname),
			})
		}
	case *pg.ColumnRef:
		if name := node.Fields[len(node.Fields)-1].GetString_(); name != nil {
			s.Columns = append(s.Columns, ColumnMention{s.dottedName(node.Location), name.Sval})
		}
	case *pg.A_Star:
		s.wildcard = true
	case *pg.JoinExpr:
		s.wildcard = s.wildcard || node.IsNatural || len(node.UsingClause) > 0
	case *pg.FuncCall:
		s.collectSequence(node)
	}
	eachChild(message, func(child protoreflect.Message) { s.collect(child, withQueries) })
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

// MayRead reports whether the text could mean a column with one of these names.
func (s *StoredSQL) MayRead(names []string) bool {
	return s.wildcard || slices.ContainsFunc(s.Columns, func(column ColumnMention) bool {
		wholeRow := slices.ContainsFunc(s.Relations, func(r RelationMention) bool { return r.alias == column.Name })
		return wholeRow || slices.Contains(names, column.Name)
	})
}

func (s *StoredSQL) collectWith(with *pg.WithClause, outer []string) []string {
	all := slices.Clone(outer)
	for _, query := range with.GetCtes() {
		all = append(all, query.GetCommonTableExpr().Ctename)
	}
	for i, query := range with.GetCtes() {
		if with.Recursive {
			s.collect(query.ProtoReflect(), all)
		} else {
			s.collect(query.ProtoReflect(), all[:len(outer)+i])
		}
	}
	return all
}

func (s *StoredSQL) collectSequence(call *pg.FuncCall) {
	name := call.Funcname[len(call.Funcname)-1].GetString_().GetSval()
	if len(call.Args) == 0 || name != "nextval" && name != "currval" && name != "setval" {
		return
	}
	argument := call.Args[0]
	if cast := argument.GetTypeCast(); cast != nil {
		argument = cast.Arg
	}
	if constant := argument.GetAConst(); constant.GetSval() != nil {
		s.Sequences = append(s.Sequences, SequenceMention{s.dottedName(constant.Location), constant.GetSval().Sval})
	}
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
