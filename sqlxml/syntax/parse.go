package syntax

import (
	"strings"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/internal/sqlerr"
)

// Parse splits text into its statements; there may be none.
func Parse(text string) ([]*Statement, error) {
	if err := checkEncoding(text); err != nil {
		return nil, err
	}
	tree, err := parseWithBigStrings(text)
	if err != nil {
		return nil, err
	}
	whole := &Source{Text: text}
	statements := make([]*Statement, len(tree.Stmts))
	for i, raw := range tree.Stmts {
		own := text[raw.StmtLocation:]
		if raw.StmtLen > 0 {
			own = own[:raw.StmtLen]
		}
		statements[i] = &Statement{Text: strings.TrimSpace(own), Tree: raw.Stmt, Source: whole}
	}
	return statements, nil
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

// Prepare builds the tables of the parser's decoder, which would cost the first statement some milliseconds.
func Prepare() {
	_, _ = Parse(`WITH w AS (SELECT f(a.*, 1, 'b')::int[] FROM t, xmltable('c' PASSING d COLUMNS e text) x)
		SELECT (g)[1] FROM w JOIN (TABLE u) v ON h = $1 AND i IS NULL GROUP BY 1 ORDER BY 1`)
}

// ParseOne parses text that must be one statement, such as SQL that the catalog keeps.
func ParseOne(text string) (*Statement, error) {
	statements, err := Parse(text)
	if err != nil {
		return nil, err
	}
	if len(statements) != 1 {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one statement, found %d", len(statements))
	}
	return statements[0], nil
}

// ParseExpression parses text that must be one expression.
func ParseExpression(text string) (*pg.Node, error) {
	statement, err := ParseOne("SELECT " + text)
	if err != nil {
		return nil, err
	}
	node := statement.Tree
	targets := node.GetSelectStmt().GetTargetList()
	bare := &pg.SelectStmt{TargetList: targets, Op: pg.SetOperation_SETOP_NONE, LimitOption: pg.LimitOption_LIMIT_OPTION_DEFAULT}
	if len(targets) != 1 || !proto.Equal(node.GetSelectStmt(), bare) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one expression and nothing else")
	}
	return targets[0].GetResTarget().Val, nil
}

// bigLiteral is the size from which a string goes around the parser, which would copy it many times.
const bigLiteral = 32 << 10

// parseWithBigStrings parses text with its big strings blanked out, and puts them back into the tree.
func parseWithBigStrings(text string) (*pg.ParseResult, error) {
	if len(text) < bigLiteral {
		return parseGuarded(text)
	}
	bigStrings := map[int32]string{}
	var blanked strings.Builder
	literals, _ := scanLiterals(text)
	for _, literal := range literals {
		if size := literal.end - literal.start; size >= bigLiteral && literal.quoted {
			bigStrings[int32(literal.start)] = literal.value(text)
			blanked.WriteString(text[blanked.Len():literal.start])
			// The same length keeps every later location.
			blanked.WriteString("''")
			blanked.WriteString(strings.Repeat(" ", size-2))
		}
	}
	if len(bigStrings) == 0 {
		return parseGuarded(text)
	}
	blanked.WriteString(text[blanked.Len():])
	tree, err := parseGuarded(blanked.String())
	if err != nil {
		// Blanks and characters differ in number, so only the text itself gives the error's position.
		return parseGuarded(text)
	}
	Walk(tree.ProtoReflect(), func(message protoreflect.Message) {
		if constant, ok := message.Interface().(*pg.A_Const); ok && constant.GetSval() != nil {
			if value, ok := bigStrings[constant.Location]; ok {
				constant.GetSval().Sval = value
				delete(bigStrings, constant.Location)
			}
		}
	})
	if len(bigStrings) > 0 {
		// A string that is no expression, such as a COMMENT's, has no location to find it by.
		return parseGuarded(text)
	}
	return tree, nil
}
