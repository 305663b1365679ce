package xpath

import (
	"math"
	"strings"
)

func (p *Path) String() string          { return string(appendExpr(nil, p, 0)) }
func (f *Filter) String() string        { return string(appendExpr(nil, f, 0)) }
func (b *Binary) String() string        { return string(appendExpr(nil, b, 0)) }
func (n *Negation) String() string      { return string(appendExpr(nil, n, 0)) }
func (c *Call) String() string          { return string(appendExpr(nil, c, 0)) }
func (s *StringLiteral) String() string { return string(appendExpr(nil, s, 0)) }
func (n *NumberLiteral) String() string { return string(appendExpr(nil, n, 0)) }
func (s Step) String() string           { return string(appendStep(nil, s)) }

const (
	pathPrecedence = 9 + iota
	filterPrecedence
	primaryPrecedence
)

func precedenceOf(e Expr) int {
	switch e := e.(type) {
	case *Binary:
		return operators[e.Op].precedence
	case *Negation:
		return negationPrecedence
	case *Path:
		if e.Absolute && len(e.Steps) == 0 {
			// A lone "/" would take an operator after it for a name.
			return 0
		}
		return pathPrecedence
	case *Filter:
		return filterPrecedence
	}
	return primaryPrecedence
}

// appendExpr appends e, in parentheses if it binds more loosely than floor.
func appendExpr(dst []byte, e Expr, floor int) []byte {
	precedence := precedenceOf(e)
	if precedence < floor {
		return append(appendExpr(append(dst, '('), e, 0), ')')
	}
	switch e := e.(type) {
	case *Path:
		return appendPath(dst, e)
	case *Filter:
		return appendPredicates(appendExpr(dst, e.Nodes, primaryPrecedence), e.Predicates)
	case *Binary:
		dst = append(appendExpr(dst, e.Left, precedence), " "+e.Op.String()+" "...)
		return appendExpr(dst, e.Right, precedence+1)
	case *Negation:
		return appendExpr(append(dst, '-'), e.Operand, precedence)
	case *Call:
		dst = append(dst, e.Function.String()+"("...)
		for i, arg := range e.Args {
			if i > 0 {
				dst = append(dst, ", "...)
			}
			dst = appendExpr(dst, arg, 0)
		}
		return append(dst, ')')
	case *StringLiteral:
		return append(dst, Quote(e.Value)...)
	case *NumberLiteral:
		if math.IsInf(e.Value, 1) {
			return append(dst, "1e999"...)
		}
		return append(dst, FormatNumber(e.Value)...)
	}
	return append(dst, e.String()...)
}

// Quote spells a string in XPath, which has no escapes.
func Quote(text string) string {
	switch {
	case !strings.Contains(text, "'"):
		return "'" + text + "'"
	case !strings.Contains(text, `"`):
		return `"` + text + `"`
	}
	return "concat('" + strings.ReplaceAll(text, "'", `', "'", '`) + "')"
}

func appendPath(dst []byte, p *Path) []byte {
	switch {
	case p.Start != nil:
		dst = appendExpr(dst, p.Start, filterPrecedence)
	case len(p.Steps) > 0:
	case p.Absolute:
		return append(dst, '/')
	default:
		return append(dst, '.')
	}
	elided := false
	for i, step := range p.Steps {
		hasSlash := i > 0 || p.Absolute || p.Start != nil
		if hasSlash {
			dst = append(dst, '/')
		}
		elided = hasSlash && !elided && step.IsDoubleSlash() && i < len(p.Steps)-1
		if !elided {
			dst = appendStep(dst, step)
		}
	}
	return dst
}

func appendStep(dst []byte, s Step) []byte {
	switch {
	case s.IsDot():
		return append(dst, '.')
	case s.isBare(Parent):
		return append(dst, ".."...)
	case s.Axis == Attribute:
		dst = append(dst, '@')
	case s.Axis != Child:
		dst = append(dst, s.Axis.String()+"::"...)
	}
	return appendPredicates(append(dst, s.Test.String()...), s.Predicates)
}

func appendPredicates(dst []byte, predicates []Expr) []byte {
	for _, predicate := range predicates {
		dst = append(appendExpr(append(dst, '['), predicate, 0), ']')
	}
	return dst
}

func (t NodeTest) String() string {
	switch {
	case t.Kind == ProcInstTest && t.Local != "":
		return testNames[t.Kind] + "(" + Quote(t.Local) + ")"
	case t.Kind != NameTest:
		return testNames[t.Kind] + "()"
	case t.AnySpace && t.Local == "":
		return "*"
	case t.AnySpace:
		return "*:" + t.Local
	case t.Local == "":
		return t.Prefix + ":*"
	case t.Prefix != "":
		return t.Prefix + ":" + t.Local
	}
	return t.Local
}
