// Package xpathtest makes random documents, and random expressions that often find
// something in them. It keeps clear of the places where libxml2 departs from the
// standard, so that PostgreSQL can judge the answers. It is for tests alone.
package xpathtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// The prefix that expressions use, and its namespace.
const (
	Prefix    = "n"
	Namespace = "urn:n"
)

// Generator is a seeded source of documents and expressions.
type Generator struct{ random *rand.Rand }

// New returns a Generator.
func New(seed uint64) Generator { return Generator{rand.New(rand.NewPCG(seed, 0))} }

func (g Generator) pick(choices ...string) string { return choices[g.random.IntN(len(choices))] }

func (g Generator) oneIn(n int) bool { return g.random.IntN(n) == 0 }

func (g Generator) value() string {
	return g.pick("1", "2", "3", "2", "10", "2.5", "-1", " 2 ", "02", "x", "y", "x y", "é")
}

// Document returns a recursive document of about size elements.
func (g Generator) Document(size int) string {
	var text strings.Builder
	text.WriteString(g.pick("", "", "<!--top-->", "<?t top?>"))
	g.element(&text, size, ` xmlns:p="`+Namespace+`"`)
	if document := text.String(); document[1] != '!' && document[1] != '?' {
		// From a node after the root element, libxml2's preceding axis misses a document's first node.
		return document
	}
	return text.String() + g.pick("", "<!--end-->")
}

func (g Generator) element(text *strings.Builder, size int, attributes string) {
	name := g.pick("a", "a", "a", "b", "b", "b", "c", "c", "d", "p:a")
	for _, attribute := range []string{"k", "v", "k2", "p:k"} {
		if g.oneIn(1 + len(attribute)) {
			attributes += fmt.Sprintf(` %s="%s"`, attribute, g.value())
		}
	}
	text.WriteString("<" + name + attributes + ">")
	for size--; size > 0; {
		if g.oneIn(4) {
			text.WriteString(g.pick(g.value(), g.value(), "&amp;", "<!--2-->", "<?t x?>"))
		}
		inner := 1
		if g.oneIn(2) {
			inner += g.random.IntN(size)
		}
		g.element(text, inner, "")
		size -= inner
	}
	if !g.oneIn(3) {
		text.WriteString(g.value())
	}
	text.WriteString("</" + name + ">")
}

// Expression returns an expression of any type, for the root as the context node.
func (g Generator) Expression() string {
	switch g.random.IntN(10) {
	case 0:
		return "count(" + g.nodes(2, true) + ")"
	case 1:
		return g.condition(2, true)
	case 2:
		return g.text(2, true)
	}
	return g.nodes(2, true)
}

// Relative returns an expression of any type, for an element as the context node.
func (g Generator) Relative() string {
	return g.pick(g.nodes(2, false), g.condition(2, false), g.number(1, false), g.text(1, false))
}

func (g Generator) nodes(depth int, fromRoot bool) string {
	switch {
	case depth > 0 && g.oneIn(12):
		return g.nodes(depth-1, fromRoot) + " | " + g.nodes(depth-1, fromRoot)
	case depth > 0 && g.oneIn(12):
		return "(" + g.nodes(depth-1, fromRoot) + ")[" + g.position() + "]" + g.pick("", "", "/*", "/..", "//b", "/@k")
	}
	path := g.pick("", "", "", "", "", "", "../", ".//", "//")
	if fromRoot {
		path = g.pick("//", "//", "//", "/*/", "/*//", "/", "")
	}
	for steps := g.random.IntN(2 + depth); steps > 0; steps-- {
		path += g.step(depth) + g.pick("/", "/", "/", "//")
	}
	if g.oneIn(4) {
		return path + g.pick("@k", "@v", "@*", "@n:k", "text()", "@k[. = 2]", "@k/..", "@v/ancestor::a[1]")
	}
	return path + g.step(depth)
}

func (g Generator) step(depth int) string {
	step := g.pick("a", "a", "a", "b", "b", "b", "c", "*", "*", "*", "n:a", "n:*", "node()", "*[local-name() = 'a']")
	if g.oneIn(20) {
		step = g.pick("text()", "comment()", "processing-instruction()", "processing-instruction('t')")
	}
	if g.oneIn(3) {
		step = g.pick("descendant", "descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self",
			"following", "following-sibling", "preceding", "preceding-sibling") + "::" + step
	}
	for depth > 0 && g.oneIn(3) {
		if g.oneIn(2) {
			step += "[" + g.position() + "]"
		} else {
			step += "[" + g.condition(depth-1, false) + "]"
		}
	}
	return step
}

func (g Generator) position() string {
	return g.pick("1", "1", "2", "3", "last()", "last() - 1", "position() > 1", "position() < 3", "2 >= position()", "position() != 2",
		"position() mod 2 = 0", "position() = last()", "position() >= last() div 2", "count(*)", "position() = @k")
}

func (g Generator) condition(depth int, fromRoot bool) string {
	op := " " + g.pick("=", "=", "=", "=", "!=", "<", "<=", ">", ">=") + " "
	operand := g.pick(g.nodes(depth, fromRoot), ".", "@k")
	if fromRoot {
		operand = g.nodes(depth, fromRoot)
	}
	switch g.random.IntN(12) {
	case 0:
		return "not(" + g.condition(depth, fromRoot) + ")"
	case 1:
		return "(" + g.condition(0, fromRoot) + g.pick(" and ", " or ") + g.condition(0, fromRoot) + ")"
	case 2, 3:
		return operand + op + g.nodes(0, fromRoot)
	case 4, 5:
		return operand + op + "'" + g.value() + "'"
	case 6:
		return operand + op + g.pick("2", "1", "2.5", "true()", "false()")
	case 7:
		return g.number(depth, fromRoot) + op + g.pick("2", operand)
	case 8:
		return g.text(0, fromRoot) + op + g.pick("'2'", operand)
	case 9:
		return g.pick("contains(", "starts-with(") + operand + ", '" + g.value() + "')"
	}
	return "boolean(" + g.nodes(depth, fromRoot) + ")"
}

func (g Generator) number(depth int, fromRoot bool) string {
	nodes := g.nodes(depth, fromRoot)
	return fmt.Sprintf(g.pick("count(%s)", "count(%s)", "count(%s) mod 3", "string-length(%s)", "sum((%s)/@k)", "round((%s)/@v) + 1", "floor((%s)/@k div 2)"), nodes)
}

func (g Generator) text(depth int, fromRoot bool) string {
	return fmt.Sprintf(g.pick("string(%s)", "string(%s)", "name(%s)", "local-name(%s)", "namespace-uri(%s)", "normalize-space(%s)", "substring(%s, 2, 3)",
		"translate(%s, '2xé', 'é1')", "substring-before(%s, '2')", "substring-after(%s, ' ')", "concat(%s, 'x')"), g.nodes(depth, fromRoot))
}
