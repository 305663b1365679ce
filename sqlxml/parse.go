package sqlxml

import (
	"errors"
	"strings"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v5"
	"github.com/pganalyze/pg_query_go/v5/parser"
	"google.golang.org/protobuf/proto"

	"xpg/internal/sqlerr"
)

// Statement is one parsed statement.
type Statement struct {
	// Text is the statement as written, without its semicolon.
	Text string

	// Tree and Source are for the packages under sqlxml.
	node   *pg.Node
	source *source
}

// source is the whole text that a statement was parsed from.
type source struct {
	text string
	// lifted is set in a template; see Shapes.
	lifted []liftedLiteral
}

// position converts a node's byte offset to an error position. A nil source has none.
func (s *source) position(location int32) int {
	if s == nil || location < 0 || int(location) > len(s.text) {
		return 0
	}
	return utf8.RuneCountInString(s.text[:location]) + 1
}

// Parse splits text into its statements; there may be none.
func Parse(text string) ([]*Statement, error) {
	if err := checkEncoding(text); err != nil {
		return nil, err
	}
	tree, err := parseWithBigStrings(text)
	if err != nil {
		return nil, err
	}
	whole := &source{text: text}
	statements := make([]*Statement, len(tree.Stmts))
	for i, raw := range tree.Stmts {
		own := text[raw.StmtLocation:]
		if raw.StmtLen > 0 {
			own = own[:raw.StmtLen]
		}
		statements[i] = &Statement{Text: strings.TrimSpace(own), node: raw.Stmt, source: whole}
	}
	return statements, nil
}

// IsQuery reports whether the statement is a SELECT, INSERT, UPDATE, DELETE or MERGE, which BindQuery takes.
func (s *Statement) IsQuery() bool {
	switch n := s.node.GetNode().(type) {
	case *pg.Node_SelectStmt:
		return n.SelectStmt.IntoClause == nil
	case *pg.Node_InsertStmt, *pg.Node_UpdateStmt, *pg.Node_DeleteStmt, *pg.Node_MergeStmt:
		return true
	}
	return false
}

// FirstTarget returns the first expression of a statement that is a SELECT of at least one.
func (s *Statement) FirstTarget() *pg.Node {
	return s.node.GetSelectStmt().TargetList[0].GetResTarget().Val
}

// EndsTransaction reports whether a failed transaction may run the statement.
func (s *Statement) EndsTransaction() bool {
	switch s.node.GetTransactionStmt().GetKind() {
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		return true
	}
	return false
}

// sub returns a statement nested in s, such as the query of an EXPLAIN. It has the Text of s.
func (s *Statement) sub(node *pg.Node) *Statement {
	return &Statement{Text: s.Text, node: node, source: s.source}
}

// checkEncoding refuses what the parser would cut short or choke on.
func checkEncoding(text string) error {
	if utf8.ValidString(text) && strings.IndexByte(text, 0) < 0 {
		return nil
	}
	for i, r := range text {
		if _, size := utf8.DecodeRuneInString(text[i:]); r == 0 || r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, text[i])
		}
	}
	return nil
}

func parseGuarded(text string) (*pg.ParseResult, error) {
	if err := checkDepth(text); err != nil {
		return nil, err
	}
	tree, err := pg.Parse(text)
	if err != nil {
		return nil, parseError(err)
	}
	return tree, nil
}

func parseError(err error) error {
	syntax, ok := errors.AsType[*parser.Error](err)
	// Anything else is the decoder's limit on the depth of the tree.
	if !ok || strings.HasPrefix(syntax.Message, "memory exhausted") || strings.HasPrefix(syntax.Message, "stack depth") {
		return errTooDeep()
	}
	// The library drops the SQLSTATE, so the few that are not syntax errors go by their wording.
	code := sqlerr.SyntaxError
	switch message := syntax.Message; {
	case strings.HasPrefix(message, "frame "):
		code = sqlerr.WindowingError
	case strings.HasPrefix(message, "invalid byte sequence"):
		code = sqlerr.CharacterNotInRepertoire
	case message == "invalid Unicode escape" && strings.HasSuffix(syntax.Filename, "scan.l"):
		code = sqlerr.InvalidEscapeSequence
	case strings.HasPrefix(message, "precision for type float"):
		code = sqlerr.InvalidParameterValue
	case strings.HasPrefix(message, "LIMIT #,#"):
	case strings.Contains(message, "not yet implemented"), strings.Contains(message, "not supported"),
		strings.Contains(message, "no longer supported"):
		code = sqlerr.FeatureNotSupported
	}
	return sqlerr.New(code, "%s", syntax.Message).At(syntax.Cursorpos)
}

// parseOne parses text that must be one statement, such as SQL that the catalog keeps.
func parseOne(text string) (*Statement, error) {
	statements, err := Parse(text)
	if err != nil {
		return nil, err
	}
	if len(statements) != 1 {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one statement, found %d", len(statements))
	}
	return statements[0], nil
}

// parseExpression parses text that must be one expression.
func parseExpression(text string) (*pg.Node, error) {
	statement, err := parseOne("SELECT " + text)
	if err != nil {
		return nil, err
	}
	node := statement.node
	targets := node.GetSelectStmt().GetTargetList()
	bare := &pg.SelectStmt{TargetList: targets, Op: pg.SetOperation_SETOP_NONE, LimitOption: pg.LimitOption_LIMIT_OPTION_DEFAULT}
	if len(targets) != 1 || !proto.Equal(node.GetSelectStmt(), bare) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one expression and nothing else")
	}
	return targets[0].GetResTarget().Val, nil
}
