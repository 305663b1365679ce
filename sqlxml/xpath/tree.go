// Package xpath parses XPath 1.0 into a syntax tree. Prefixes are resolved, and
// types and arities are checked, as it parses, so a tree can always be evaluated.
// Beyond the standard it has a default element namespace, *:name, and the
// functions has-words, node-id and node-path.
//
// It imports only leaves. A tree is never changed after Parse and may be shared.
package xpath

// Expr is a *Path, *Filter, *Binary, *Negation, *Call, *StringLiteral or *NumberLiteral.
// Parentheses leave no node.
type Expr interface {
	Type() Type
	// String prints the abbreviated form.
	String() string
}

// Path is a sequence of steps. It starts at the nodes of Start if that is set,
// else at the root if it is Absolute, else at the context node.
//
// Abbreviations are spelled out: "//" is a step descendant-or-self::node(), "." is
// self::node(), and "/" alone has no steps.
type Path struct {
	Start    Expr
	Absolute bool
	Steps    []Step
}

// Step is one step of a Path.
type Step struct {
	Axis       Axis
	Test       NodeTest
	Predicates []Expr
}

// Filter applies predicates to a whole node-set, as in (//a)[1].
type Filter struct {
	Nodes      Expr
	Predicates []Expr
}

// Binary is an operator with two operands.
type Binary struct {
	Op          Op
	Left, Right Expr
}

// Negation is unary minus.
type Negation struct{ Operand Expr }

// Call calls a function. Args are as written: name() has none.
type Call struct {
	Function Function
	Args     []Expr
}

// StringLiteral is a quoted string.
type StringLiteral struct{ Value string }

// NumberLiteral is a number.
type NumberLiteral struct{ Value float64 }

func (*Path) Type() Type { return NodeSet }

func (*Filter) Type() Type { return NodeSet }

func (*Negation) Type() Type { return Number }

func (*StringLiteral) Type() Type { return String }

func (*NumberLiteral) Type() Type { return Number }

func (c *Call) Type() Type { return signatures[c.Function].result }

func (b *Binary) Type() Type {
	switch {
	case b.Op == Union:
		return NodeSet
	case b.Op >= Add:
		return Number
	}
	return Boolean
}

// Op is a binary operator.
type Op uint8

// The operators, from the loosest to the tightest.
const (
	Or Op = iota
	And
	Equal
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	Add
	Subtract
	Multiply
	Divide
	Modulo
	Union
)

const negationPrecedence = 7

var operators = [...]struct {
	text       string
	precedence int
}{
	Or: {"or", 1}, And: {"and", 2}, Equal: {"=", 3}, NotEqual: {"!=", 3},
	Less: {"<", 4}, LessOrEqual: {"<=", 4}, Greater: {">", 4}, GreaterOrEqual: {">=", 4},
	Add: {"+", 5}, Subtract: {"-", 5}, Multiply: {"*", 6}, Divide: {"div", 6}, Modulo: {"mod", 6}, Union: {"|", 8},
}

func (o Op) String() string { return operators[o].text }

// IsComparison reports whether o is one of = != < <= > >=.
func (o Op) IsComparison() bool { return Equal <= o && o <= GreaterOrEqual }

// Holds reports whether a comparison holds between two numbers.
func (o Op) Holds(a, b float64) bool {
	switch o {
	case Equal:
		return a == b
	case NotEqual:
		return a != b
	case Less:
		return a < b
	case LessOrEqual:
		return a <= b
	case Greater:
		return a > b
	}
	return a >= b
}

// Swapped is the comparison that gives the same answer with its operands exchanged.
func (o Op) Swapped() Op {
	switch o {
	case Less, LessOrEqual:
		return o + 2
	case Greater, GreaterOrEqual:
		return o - 2
	}
	return o
}

// Axis is a direction through the tree.
type Axis uint8

// The forward axes, then the reverse ones.
const (
	Child Axis = iota
	Descendant
	DescendantOrSelf
	Attribute
	Self
	FollowingSibling
	Following
	Namespace
	Parent
	Ancestor
	AncestorOrSelf
	PrecedingSibling
	Preceding
)

var axisNames = [...]string{
	"child", "descendant", "descendant-or-self", "attribute", "self", "following-sibling", "following",
	"namespace", "parent", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding",
}

func (a Axis) String() string { return axisNames[a] }

// IsReverse reports whether positions on the axis run against document order.
func (a Axis) IsReverse() bool { return a >= Parent }

// TestKind tells node tests apart.
type TestKind uint8

const (
	// NameTest matches nodes of the axis's principal kind, by name.
	NameTest TestKind = iota
	AnyNodeTest
	TextTest
	CommentTest
	// ProcInstTest has its target, if it names one, in Local.
	ProcInstTest
)

var testNames = [...]string{AnyNodeTest: "node", TextTest: "text", CommentTest: "comment", ProcInstTest: "processing-instruction"}

// NodeTest selects among the nodes of an axis.
//
//	a     Local, and Space if there is a default namespace
//	p:a   Space and Local
//	p:*   Space
//	*:a   AnySpace and Local
//	*     AnySpace
type NodeTest struct {
	Kind TestKind
	// Space is a namespace URI, or "" for none. Local is "" for any name.
	Space, Local string
	AnySpace     bool
	// Prefix is kept only for printing.
	Prefix string
}

// Matches reports whether a name passes a NameTest.
func (t NodeTest) Matches(space, local string) bool {
	return (t.Local == "" || t.Local == local) && (t.AnySpace || t.Space == space)
}

// IsDoubleSlash reports whether s is the step that "//" stands for.
func (s Step) IsDoubleSlash() bool { return s.isBare(DescendantOrSelf) }

// IsDot reports whether s is ".".
func (s Step) IsDot() bool { return s.isBare(Self) }

func (s Step) isBare(axis Axis) bool {
	return s.Axis == axis && s.Test.Kind == AnyNodeTest && len(s.Predicates) == 0
}

// Namespaces maps prefixes to URIs. The prefix "" gives the namespace of element
// names that have no prefix. The prefix xml is always known.
type Namespaces map[string]string
