package xpath

import (
	"slices"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
	"xpg/internal/xmltext"
)

// Limits on one expression. Past one, the error has SQLSTATE 54001.
const (
	// MaxNesting bounds parentheses, predicates, calls and signs inside each other.
	MaxNesting = 200
	// MaxTerms bounds the steps and operands.
	MaxTerms = 20_000
)

// Parse parses an expression. Its error is a *sqlerr.Error that names the place.
func Parse(text string, namespaces Namespaces) (Expr, error) {
	if text == "" {
		return nil, sqlerr.New(sqlerr.DataException, "empty XPath expression")
	}
	p := parser{text: text, namespaces: namespaces}
	e := p.expression(0)
	p.peek()
	if p.pos < len(text) {
		p.expected("an operator or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	return e, nil
}

// expression parses operators that bind more tightly than floor.
func (p *parser) expression(floor int) Expr {
	p.peek()
	start := p.pos
	left := p.operand()
	for {
		op, ok := p.operator()
		if !ok || operators[op].precedence <= floor {
			return left
		}
		p.pos += len(operators[op].text)
		p.peek()
		rightStart := p.pos
		right := p.expression(operators[op].precedence)
		if op == Union {
			p.needNodes(left, start, `"|"`)
			p.needNodes(right, rightStart, `"|"`)
		}
		left = &Binary{Op: op, Left: left, Right: right}
	}
}

// operator finds the longest operator that comes next. As in libxml2, a word need
// not be followed by a space, so "1 div2" divides.
func (p *parser) operator() (Op, bool) {
	for op := Union; ; op-- {
		if p.sees(operators[op].text) {
			return op, true
		} else if op == Or {
			return 0, false
		}
	}
}

func (p *parser) nested(floor int) Expr {
	p.nesting++
	if p.nesting > MaxNesting {
		p.fail(p.pos, sqlerr.StatementTooComplex, "nesting is deeper than the limit of %d", MaxNesting)
	}
	e := p.expression(floor)
	p.nesting--
	return e
}

func (p *parser) countTerm() {
	p.terms++
	if p.terms > MaxTerms {
		p.fail(p.pos, sqlerr.StatementTooComplex, "there are more steps and operands than the limit of %d", MaxTerms)
	}
}

func (p *parser) needNodes(e Expr, at int, user string) {
	if e.Type() != NodeSet {
		p.fail(at, sqlerr.DatatypeMismatch, "%s needs a node-set, not the %s", user, e.Type())
	}
}

func (p *parser) operand() Expr {
	p.countTerm()
	if p.accept("-") {
		return &Negation{Operand: p.nested(negationPrecedence)}
	}
	start := p.pos
	e := p.primary()
	if e == nil {
		return p.locationPath()
	}
	if p.sees("[") {
		p.needNodes(e, start, "a predicate")
		e = &Filter{Nodes: e, Predicates: p.predicates()}
	}
	if p.sees("/") {
		p.needNodes(e, start, `"/"`)
		e = &Path{Start: e, Steps: p.moreSteps(nil)}
	}
	return e
}

// primary returns nil if a location path comes next.
func (p *parser) primary() Expr {
	switch c := p.peek(); {
	case p.accept("("):
		e := p.nested(0)
		p.expect(")")
		return e
	case c == '"' || c == '\'':
		return &StringLiteral{Value: p.literal()}
	case isDigit(c) || c == '.' && isDigit(p.byteAt(p.pos+1)):
		return p.number()
	case c == '$':
		p.fail(p.pos, sqlerr.UndefinedParameter, "variable $%s is not defined", p.nameAt(p.pos+1))
	}
	if name := p.nameBefore("("); name != "" && !slices.Contains(testNames[:], name) {
		return p.call(name)
	}
	return nil
}

func (p *parser) literal() string {
	value, _, closed := strings.Cut(p.text[p.pos+1:], p.text[p.pos:p.pos+1])
	if !closed {
		p.fail(p.pos, sqlerr.SyntaxError, "unterminated string")
		return ""
	}
	p.pos += len(value) + 2
	return value
}

func (p *parser) number() Expr {
	start := p.pos
	p.skipDigits()
	if p.byteAt(p.pos) == '.' {
		p.pos++
		p.skipDigits()
	}
	// PostgreSQL takes an exponent, which in the standard could only be an error.
	if p.byteAt(p.pos)|0x20 == 'e' {
		digits := p.pos + 1
		if sign := p.byteAt(digits); sign == '+' || sign == '-' {
			digits++
		}
		if isDigit(p.byteAt(digits)) {
			p.pos = digits
			p.skipDigits()
		}
	}
	// The only error left is overflow, which comes with infinity.
	value, _ := strconv.ParseFloat(p.text[start:p.pos], 64)
	return &NumberLiteral{Value: value}
}

func (p *parser) call(name string) Expr {
	start := p.pos
	function, known := functionNamed(name)
	p.pos += len(name)
	if !known {
		p.fail(start, sqlerr.UndefinedFunction, "XPath 1.0 has no function %s()", name)
	}
	p.expect("(")
	call := &Call{Function: function}
	for more := !p.sees(")"); more; more = p.accept(",") {
		call.Args = append(call.Args, p.nested(0))
	}
	p.expect(")")
	switch signature, count := signatures[function], len(call.Args); {
	case count < signature.minArgs:
		p.fail(start, sqlerr.UndefinedFunction, "too few arguments for %s()", name)
	case count > signature.maxArgs:
		p.fail(start, sqlerr.UndefinedFunction, "too many arguments for %s()", name)
	case count > 0 && signature.takesNodes:
		p.needNodes(call.Args[0], start, name+"()")
	}
	return call
}

func (p *parser) locationPath() Expr {
	steps := make([]Step, 0, 2)
	if p.sees("//") {
		return &Path{Absolute: true, Steps: p.moreSteps(steps)}
	}
	absolute := p.accept("/")
	if c := p.peek(); c != '.' && c != '@' && c != '*' && p.nameAt(p.pos) == "" {
		if !absolute {
			p.expected("an expression")
		}
		return &Path{Absolute: true}
	}
	return &Path{Absolute: absolute, Steps: p.moreSteps(append(steps, p.step()))}
}

func (p *parser) moreSteps(steps []Step) []Step {
	for {
		if p.accept("//") {
			steps = append(steps, Step{Axis: DescendantOrSelf, Test: NodeTest{Kind: AnyNodeTest}})
		} else if !p.accept("/") {
			return steps
		}
		steps = append(steps, p.step())
	}
}

func (p *parser) step() (s Step) {
	p.countTerm()
	switch {
	case p.accept(".."):
		return Step{Axis: Parent, Test: NodeTest{Kind: AnyNodeTest}}
	case p.accept("."):
		return Step{Axis: Self, Test: NodeTest{Kind: AnyNodeTest}}
	case p.accept("@"):
		s.Axis = Attribute
	default:
		if name := p.nameBefore("::"); name != "" {
			axis := slices.Index(axisNames[:], name)
			p.pos += len(name)
			if axis < 0 {
				p.fail(p.pos-len(name), sqlerr.SyntaxError, "there is no axis %q", name)
				return s
			}
			p.expect("::")
			s.Axis = Axis(axis)
		}
	}
	if name := p.nameBefore("("); name != "" {
		s.Test = p.kindTest(name)
	} else {
		s.Test = p.nameTest(s.Axis)
	}
	s.Predicates = p.predicates()
	return s
}

func (p *parser) kindTest(name string) NodeTest {
	kind := slices.Index(testNames[:], name)
	if kind < 0 {
		p.fail(p.pos, sqlerr.SyntaxError, "a step cannot call a function: write %s(path), not path/%[1]s()", name)
		return NodeTest{}
	}
	test := NodeTest{Kind: TestKind(kind)}
	p.pos += len(name)
	p.expect("(")
	if c := p.peek(); test.Kind == ProcInstTest && (c == '"' || c == '\'') {
		test.Local = p.literal()
		if test.Local == "" {
			// No target is empty, and none is a space; "" would match them all.
			test.Local = " "
		}
	}
	p.expect(")")
	return test
}

func (p *parser) nameTest(axis Axis) (test NodeTest) {
	start := p.pos
	first := p.nameOrStar()
	if p.byteAt(p.pos) != ':' {
		if first == "*" {
			return NodeTest{AnySpace: true}
		}
		if axis != Attribute && axis != Namespace {
			test.Space = p.namespaces[""]
		}
		test.Local = first
		return test
	}
	p.pos++
	if second := p.nameOrStar(); second != "*" {
		test.Local = second
	}
	test.Prefix, test.Space = first, p.namespaces[first]
	switch {
	case first == "*":
		return NodeTest{AnySpace: true, Local: test.Local}
	case first == "xml":
		test.Space = xmltext.XMLNamespace
	case test.Space == "":
		p.fail(start, sqlerr.UndefinedObject, "namespace prefix %q is not declared", first)
	}
	return test
}

func (p *parser) nameOrStar() string {
	name := p.nameAt(p.pos)
	if p.byteAt(p.pos) == '*' {
		name = "*"
	}
	p.pos += len(name)
	if name == "" {
		p.expected("a name or a node test")
	}
	return name
}

func (p *parser) predicates() (list []Expr) {
	for p.accept("[") {
		list = append(list, p.nested(0))
		p.expect("]")
	}
	return list
}
