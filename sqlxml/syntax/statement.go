package syntax

import (
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/types"
)

// Statement is one parsed statement.
type Statement struct {
	// Text is the statement as written, without its semicolon.
	Text string

	// Tree and Source are for the packages under sqlxml.
	Tree   *pg.Node
	Source *Source
}

// Source is the whole text that a statement was parsed from.
type Source struct {
	Text string
	// Lifted is set in a template; see Shapes.
	Lifted []LiftedLiteral
}

// Position converts a node's byte offset to an error position. A nil source has none.
func (s *Source) Position(location int32) int {
	if s == nil || location < 0 || int(location) > len(s.Text) {
		return 0
	}
	return utf8.RuneCountInString(s.Text[:location]) + 1
}

// LiftedLiteral is a literal of a template that is bound as a parameter.
type LiftedLiteral struct {
	Location int32
	Typ      *types.Type
}

// IsQuery reports whether the statement is a SELECT, INSERT, UPDATE, DELETE or MERGE, which BindQuery takes.
func (s *Statement) IsQuery() bool {
	switch n := s.Tree.GetNode().(type) {
	case *pg.Node_SelectStmt:
		return n.SelectStmt.IntoClause == nil
	case *pg.Node_InsertStmt, *pg.Node_UpdateStmt, *pg.Node_DeleteStmt, *pg.Node_MergeStmt:
		return true
	}
	return false
}

// FirstTarget returns the first expression of a statement that is a SELECT of at least one.
func (s *Statement) FirstTarget() *pg.Node {
	return s.Tree.GetSelectStmt().TargetList[0].GetResTarget().Val
}

// EndsTransaction reports whether a failed transaction may run the statement.
func (s *Statement) EndsTransaction() bool {
	switch s.Tree.GetTransactionStmt().GetKind() {
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		return true
	}
	return false
}

// Nested returns a statement nested in s, such as the query of an EXPLAIN. It has the Text of s.
func (s *Statement) Nested(node *pg.Node) *Statement {
	return &Statement{Text: s.Text, Tree: node, Source: s.Source}
}
