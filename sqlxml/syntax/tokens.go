package syntax

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/lexical"
)

// SignificantTokens scans text that has been parsed before, leaving out comments.
func SignificantTokens(sql string) []*pg.ScanToken {
	scanned, _ := pg.Scan(sql)
	return slices.DeleteFunc(scanned.GetTokens(), func(t *pg.ScanToken) bool {
		return t.Token == pg.Token_SQL_COMMENT || t.Token == pg.Token_C_COMMENT
	})
}

// TokenEnd works around the scanner, which gives no true end for U&"..." and U&'...'.
func TokenEnd(sql string, tokens []*pg.ScanToken, i int) int {
	if kind := tokens[i].Token; kind != pg.Token_UIDENT && kind != pg.Token_USCONST {
		return int(tokens[i].End)
	}
	if i+1 < len(tokens) {
		return int(tokens[i+1].Start)
	}
	return len(sql)
}

// QuoteNames puts quotes on every name in a text that is no keyword.
func QuoteNames(sql string) string {
	var quoted strings.Builder
	copied := 0
	for _, token := range SignificantTokens(sql) {
		if token.Token == pg.Token_IDENT && sql[token.Start] != '"' {
			quoted.WriteString(sql[copied:token.Start] + `"` + lexical.LowerASCII(sql[token.Start:token.End]) + `"`)
			copied = int(token.End)
		}
	}
	return quoted.String() + sql[copied:]
}
