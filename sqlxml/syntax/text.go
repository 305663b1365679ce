package syntax

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/internal/sqlerr"
)

// ExpressionText returns text for the catalog to keep, which parses to an expression of the source.
func (s *Source) ExpressionText(node *pg.Node) (string, error) {
	query := &pg.SelectStmt{
		TargetList:  []*pg.Node{pg.MakeResTargetNodeWithVal(node, NoLocation)},
		LimitOption: pg.LimitOption_LIMIT_OPTION_DEFAULT, Op: pg.SetOperation_SETOP_NONE,
	}
	return s.textOf(&pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: query}}, "SELECT ")
}

// QueryText returns text for the catalog to keep, which parses to a query of the source.
func (s *Source) QueryText(node *pg.Node) (string, error) { return s.textOf(node, "") }

// textOf returns text that, after prefix, parses to exactly the tree of query.
// pg_query's deparser gives a tidy spelling but drops some brackets that matter,
// so its work is checked, and the user's own words are the fallback.
func (s *Source) textOf(query *pg.Node, prefix string) (string, error) {
	want := WithoutLocations(query)
	means := func(sql string) bool {
		statements, err := Parse(sql)
		return err == nil && len(statements) == 1 && proto.Equal(WithoutLocations(statements[0].Tree), want)
	}
	tidy, err := pg.Deparse(&pg.ParseResult{Stmts: []*pg.RawStmt{{Stmt: query}}})
	if text, prefixed := strings.CutPrefix(tidy, prefix); err == nil && prefixed && means(tidy) {
		return text, nil
	}
	for _, text := range candidateTexts(s.Text, query) {
		if means(prefix + text) {
			return text, nil
		}
	}
	return "", sqlerr.Unsupported("storing an expression of this form")
}

// candidateTexts lists, shortest first, the runs of tokens that cover every
// located node of a tree and whose brackets match. A tree does not say where it
// starts or ends: it has no location for most keywords and brackets.
func candidateTexts(sql string, tree *pg.Node) []string {
	const reach = 24
	low, high := int32(len(sql)), int32(0)
	Walk(tree.ProtoReflect(), func(message protoreflect.Message) {
		if field := message.Descriptor().Fields().ByName("location"); field != nil {
			if location := int32(message.Get(field).Int()); location > 0 {
				low, high = min(low, location), max(high, location)
			}
		}
	})
	tokens := SignificantTokens(sql)
	first := slices.IndexFunc(tokens, func(t *pg.ScanToken) bool { return t.Start >= low })
	last := slices.IndexFunc(tokens, func(t *pg.ScanToken) bool { return t.Start >= high })
	var texts []string
	for start := first; start >= max(first-reach, 0); start-- {
		depth, tried := 0, 0
		for end := start; end < len(tokens) && depth >= 0 && tried < reach; end++ {
			switch tokens[end].Token {
			case pg.Token_ASCII_40, pg.Token_ASCII_91:
				depth++
			case pg.Token_ASCII_41, pg.Token_ASCII_93:
				depth--
			}
			if depth == 0 && end >= last {
				texts, tried = append(texts, sql[tokens[start].Start:TokenEnd(sql, tokens, end)]), tried+1
			}
		}
	}
	slices.SortStableFunc(texts, func(a, b string) int { return len(a) - len(b) })
	return texts
}
