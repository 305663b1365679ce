package syntax

import (
	"slices"
	"strings"
	"testing"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
)

func TestParseRefusesWhatWouldHarmTheParser(t *testing.T) {
	const many = 30000
	for name, test := range map[string]struct {
		sql  string
		code sqlerr.Code
	}{
		"sum":       {"SELECT 1" + strings.Repeat("+1", many), sqlerr.StatementTooComplex},
		"casts":     {"SELECT 1" + strings.Repeat("::int", many), sqlerr.StatementTooComplex},
		"unions":    {"SELECT 1, 2" + strings.Repeat(" UNION SELECT 1, 2", many), sqlerr.StatementTooComplex},
		"joins":     {"SELECT FROM a" + strings.Repeat(" JOIN a USING (x, y)", many), sqlerr.StatementTooComplex},
		"brackets":  {"SELECT " + strings.Repeat("(", many), sqlerr.StatementTooComplex},
		"second":    {"SELECT 1" + strings.Repeat("+1", many) + "; SELECT 1", sqlerr.StatementTooComplex},
		"NUL":       {"SELECT 1\x00; DROP TABLE t", sqlerr.CharacterNotInRepertoire},
		"bad UTF-8": {"SELECT '\xff'", sqlerr.CharacterNotInRepertoire},
	} {
		if _, err := Parse(test.sql); err == nil || sqlerr.From(err).Code != test.code {
			t.Errorf("%s: got %v, want %s", name, err, test.code)
		}
	}
}

func TestParseTakesLongListsAndScripts(t *testing.T) {
	for _, sql := range []string{"SELECT 1 IN (1" + strings.Repeat(", 1", 20000) + ")", strings.Repeat("SELECT 1 UNION SELECT 2;", 4000)} {
		if _, err := Parse(sql); err != nil {
			t.Errorf("%.30s: %v", sql, err)
		}
	}
}

func TestBigLiteralsSurviveParsing(t *testing.T) {
	big := strings.Repeat("é'", bigLiteral)
	quoted := "'" + strings.ReplaceAll(big, "'", "''") + "'"
	statements, err := Parse("SELECT " + quoted + ", $x$" + big + "$x$; COMMENT ON TABLE t IS 'short'")
	if err != nil {
		t.Fatal(err)
	}
	for _, target := range statements[0].Tree.GetSelectStmt().TargetList {
		if target.GetResTarget().Val.GetAConst().GetSval().Sval != big {
			t.Error("a literal changed")
		}
	}
	statements, err = Parse("COMMENT ON TABLE t IS " + quoted)
	if err != nil || statements[0].Tree.GetCommentStmt().Comment != big {
		t.Errorf("a comment changed: %v", err)
	}
	prefix := "SELECT " + quoted + " "
	if _, err = Parse(prefix + ")"); err == nil || sqlerr.From(err).Position != len([]rune(prefix))+1 {
		t.Errorf("an error after a big literal is misplaced: %+v", err)
	}
}

// FuzzScanLiterals holds the quick scanner to the parser's own.
func FuzzScanLiterals(f *testing.F) {
	for _, seed := range []string{
		`SELECT 'a''b', E'\'', "x'y", $$'$$, $t$ $$ $t$, $1, a$b$, 1.5, 1e-3, .5, x1 -- 'c'`,
		"SELECT /* /* '1' */ 2 */ 3, 'a'\n'b', U&'d', B'1', 1..2, 4+--5\n6",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		literals, _ := scanLiterals(text)
		if checkEncoding(text) != nil {
			return
		}
		scanned, err := pg.Scan(text)
		if err != nil {
			return
		}
		for _, l := range literals {
			if !slices.ContainsFunc(scanned.Tokens, func(token *pg.ScanToken) bool {
				return int(token.Start) == l.start && int(token.End) == l.end && l.quoted == (token.Token == pg.Token_SCONST)
			}) {
				t.Errorf("%q is no literal of %q", text[l.start:l.end], text)
			}
		}
	})
}
