package stored

import (
	"regexp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/internal/builtin"
	"xpg/sqlxml/syntax"
	"xpg/sqlxml/xpath"
)

// OnlyXPG reports whether the text needs something that PostgreSQL lacks.
func (s *SQL) OnlyXPG() bool { return needsXPG(s.statement.Tree) }

// needsXPG looks for xpg's own functions, for a default namespace, and for the
// extensions of XPath in the paths that are written out.
func needsXPG(tree *pg.Node) (needs bool) {
	syntax.Walk(tree.ProtoReflect(), func(message protoreflect.Message) {
		switch n := message.Interface().(type) {
		case *pg.FuncCall:
			needs = needs || callNeedsXPG(syntax.LastName(n.Funcname), n.Args)
		case *pg.RangeTableFunc:
			hasDefault := slices.ContainsFunc(n.Namespaces, func(ns *pg.Node) bool { return ns.GetResTarget().Name == "" })
			needs = needs || hasDefault || hasString(n.Rowexpr, xpath.UsesExtensions)
		case *pg.RangeTableFuncCol:
			needs = needs || hasString(n.Colexpr, xpath.UsesExtensions)
		}
	})
	return needs
}

func callNeedsXPG(name string, args []*pg.Node) bool {
	if name != "xpath" && name != "xpath_exists" && name != "xmlexists" {
		return builtin.OnlyXPG(name)
	}
	return len(args) > 0 && hasString(args[0], xpath.UsesExtensions) || len(args) > 2 && hasString(args[2], bindsEmptyPrefix)
}

// bindsEmptyPrefix takes a string in an array of namespaces, or the whole array as one.
func bindsEmptyPrefix(text string) bool { return text == "" || emptyPrefix.MatchString(text) }

var emptyPrefix = regexp.MustCompile(`\{\s*""\s*,`)

// hasString reports whether some string constant in an expression, which may be nil, passes a test.
func hasString(expression *pg.Node, passes func(string) bool) (found bool) {
	if expression == nil {
		return false
	}
	syntax.Walk(expression.ProtoReflect(), func(message protoreflect.Message) {
		if constant, ok := message.Interface().(*pg.A_Const); ok && constant.GetSval() != nil {
			found = found || passes(constant.GetSval().Sval)
		}
	})
	return found
}
