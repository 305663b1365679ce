package syntax

import (
	"errors"
	"strings"

	"github.com/pganalyze/pg_query_go/v5/parser"

	"xpg/internal/sqlerr"
)

func parseError(err error) error {
	parsed, ok := errors.AsType[*parser.Error](err)
	// Anything else is the decoder's limit on the depth of the tree.
	if !ok || strings.HasPrefix(parsed.Message, "memory exhausted") || strings.HasPrefix(parsed.Message, "stack depth") {
		return errTooDeep()
	}
	// The library drops the SQLSTATE, so the few that are not syntax errors go by their wording.
	code := sqlerr.SyntaxError
	switch message := parsed.Message; {
	case strings.HasPrefix(message, "frame "):
		code = sqlerr.WindowingError
	case strings.HasPrefix(message, "invalid byte sequence"):
		code = sqlerr.CharacterNotInRepertoire
	case message == "invalid Unicode escape" && strings.HasSuffix(parsed.Filename, "scan.l"):
		code = sqlerr.InvalidEscapeSequence
	case strings.HasPrefix(message, "precision for type float"):
		code = sqlerr.InvalidParameterValue
	case strings.HasPrefix(message, "LIMIT #,#"):
	case strings.Contains(message, "not yet implemented"), strings.Contains(message, "not supported"),
		strings.Contains(message, "no longer supported"):
		code = sqlerr.FeatureNotSupported
	}
	return sqlerr.New(code, "%s", parsed.Message).At(parsed.Cursorpos)
}

func errTooDeep() error {
	return sqlerr.New(sqlerr.StatementTooComplex, "statement is too deeply nested").
		WithHint("Split long chains of operators, joins or set operations.")
}
