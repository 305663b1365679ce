package scalar

import (
	"errors"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
	"xpg/sqlxml/xpath"
)

// PathArgument binds a path of XMLTABLE, and checks it if it is a literal.
func (b *Binder) PathArgument(node *pg.Node) plan.Expr {
	e := b.ExprAs(node, types.TextType, "XMLTABLE")
	b.checkPath(node)
	return e
}

// checkPath refuses a bad path that is written as a literal, even if no row would
// reach it, and points into the literal. Prefixes are checked when it is run.
func (b *Binder) checkPath(node *pg.Node) {
	literal := node.GetAConst().GetSval()
	if literal == nil {
		return
	}
	_, err := xpath.Parse(literal.Sval, nil)
	if err == nil || sqlerr.From(err).Code == sqlerr.UndefinedObject {
		return
	}
	location := syntax.Locate(node)
	if cause, ok := errors.AsType[*xpath.Error](err); ok {
		written := "'" + strings.ReplaceAll(string([]rune(literal.Sval)[:cause.Character-1]), "'", "''")
		if b.source != nil && location >= 0 && strings.HasPrefix(b.source.Text[min(int(location), len(b.source.Text)):], written) {
			location += int32(len(written))
		}
	}
	fail.OnError(location, err)
}

// checkPathCall is checkPath for the functions whose first argument is a path.
func (b *Binder) checkPathCall(function *builtin.Function, parsed *pg.FuncCall) {
	switch function.Name {
	case "xpath", "xpath_exists", "xmlexists", "xpath_text":
		b.checkPath(parsed.Args[0])
	}
}
