package jsonpath

import (
	"slices"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
	"xpg/internal/types/decimal"
	"xpg/internal/types/jsontext"
)

// maxTokens bounds the depth of every recursion over a path.
const maxTokens = 20000

// parser keeps its first error, and from then on sees only the end of the input.
type parser struct {
	tokens []token
	err    error
	// filters and subscripts count those that enclose what is being read.
	filters, subscripts int
}

// Parse reads a path.
func Parse(text string) (*Path, error) {
	tokens, err := scan(text)
	switch {
	case err != nil:
		return nil, err
	case len(tokens) == 1:
		return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type jsonpath: "%s"`, text)
	case len(tokens) > maxTokens:
		return nil, sqlerr.New(sqlerr.StatementTooComplex, "jsonpath is too long")
	}
	p := &parser{tokens: tokens}
	path := &Path{Strict: p.accept("strict", "lax") == "strict"}
	path.Root = p.disjunction()
	p.require(p.tokens[0].kind == endToken)
	return path, p.err
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err, p.tokens = err, []token{{}}
	}
}

func (p *parser) require(condition bool) {
	if !condition {
		p.fail(errSyntax(p.tokens[0].text))
	}
}

// take returns the next token, which must be of one of the kinds.
func (p *parser) take(kinds ...tokenKind) token {
	next := p.tokens[0]
	p.require(slices.Contains(kinds, next.kind))
	if p.err != nil {
		return token{}
	}
	p.tokens = p.tokens[1:]
	return next
}

// accept takes the next token if it is one of some symbols or keywords, and returns that or "".
func (p *parser) accept(options ...string) string {
	next := p.tokens[0]
	if text := strings.ToLower(next.text); (next.kind == symbolToken || next.kind == wordToken) && slices.Contains(options, text) {
		p.tokens = p.tokens[1:]
		return text
	}
	return ""
}

func (p *parser) expect(text string) { p.require(p.accept(text) != "") }

// What an operation's operands must be.
const onPredicates, onValues = true, false

// operation checks that its operands are predicates, or that they are not.
func (p *parser) operation(kind Kind, text string, ofPredicates bool, args ...*Item) *Item {
	for _, arg := range args {
		p.require(arg.IsPredicate() == ofPredicates)
	}
	return &Item{Kind: kind, Text: text, Args: args}
}

func (p *parser) chain(kind Kind, operand func() *Item, operators ...string) *Item {
	left := operand()
	for operator := p.accept(operators...); operator != ""; operator = p.accept(operators...) {
		left = p.operation(kind, operator, kind != Arithmetic, left, operand())
	}
	return left
}

func (p *parser) disjunction() *Item { return p.chain(Or, p.conjunction, "||") }
func (p *parser) conjunction() *Item { return p.chain(And, p.test, "&&") }
func (p *parser) sum() *Item         { return p.chain(Arithmetic, p.product, "+", "-") }
func (p *parser) product() *Item     { return p.chain(Arithmetic, p.signed, "*", "/", "%") }

func (p *parser) test() *Item {
	if p.accept("!") != "" {
		return p.operation(Not, "!", onPredicates, p.primary())
	}
	left := p.sum()
	switch operator := p.accept("==", "!=", "<>", "<", "<=", ">", ">=", "starts", "like_regex"); operator {
	case "":
		return left
	case "starts":
		p.expect("with")
		p.require(p.tokens[0].kind == stringToken || p.tokens[0].kind == variableToken)
		return p.operation(StartsWith, "starts with", onValues, left, p.primary())
	case "like_regex":
		item := p.operation(LikeRegex, p.take(stringToken).text, onValues, left)
		if p.accept("flag") != "" {
			item.Flags = p.regexFlags()
		}
		return item
	default:
		return p.operation(Comparison, strings.Replace(operator, "<>", "!=", 1), onValues, left, p.sum())
	}
}

func (p *parser) regexFlags() (ordered string) {
	const known = "ismxq"
	written := p.take(stringToken).text
	p.require(strings.Trim(written, known) == "")
	if strings.Contains(written, "x") && !strings.Contains(written, "q") {
		p.fail(sqlerr.Unsupported(`the flag "x" of like_regex`))
	}
	for _, flag := range known {
		if strings.ContainsRune(written, flag) {
			ordered += string(flag)
		}
	}
	return ordered
}

func (p *parser) signed() *Item {
	sign := p.accept("+", "-")
	if sign == "" {
		return p.accessors(p.primary())
	}
	arg := p.signed()
	if arg.Kind != Literal || arg.Next != nil || jsontext.KindOf(arg.Text) != jsontext.Number {
		return p.operation(Sign, sign, onValues, arg)
	}
	if n, _ := decimal.Parse(arg.Text); sign == "-" {
		arg.Text = n.Neg().String()
	}
	return arg
}

func (p *parser) bracketed() *Item {
	p.expect("(")
	inner := p.disjunction()
	p.expect(")")
	return inner
}

func (p *parser) primary() *Item {
	if p.tokens[0] == (token{symbolToken, "("}) {
		inner := p.bracketed()
		if p.accept("is") == "" {
			return inner
		}
		p.expect("unknown")
		return p.operation(IsUnknown, "", onPredicates, inner)
	}
	switch word := p.accept("$", "@", "last", "exists", "true", "false", "null"); word {
	case "":
	case "$":
		return &Item{Kind: Root, Text: word}
	case "@":
		if p.filters == 0 {
			p.fail(sqlerr.New(sqlerr.SyntaxError, "@ is not allowed in root expressions"))
		}
		return &Item{Kind: Current, Text: word}
	case "last":
		if p.subscripts == 0 {
			p.fail(sqlerr.New(sqlerr.SyntaxError, "LAST is allowed only in array subscripts"))
		}
		return &Item{Kind: Last, Text: word}
	case "exists":
		return p.operation(Exists, "exists ", onValues, p.bracketed())
	default:
		return &Item{Kind: Literal, Text: word}
	}
	switch next := p.take(stringToken, variableToken, numberToken); next.kind {
	case variableToken:
		return &Item{Kind: Variable, Text: next.text}
	case numberToken:
		n, err := decimal.Parse(next.text)
		if err != nil {
			p.fail(err)
		}
		return &Item{Kind: Literal, Text: n.String()}
	default:
		return &Item{Kind: Literal, Text: quoted(next.text)}
	}
}

func (p *parser) accessors(first *Item) *Item {
	for last := first; ; last = last.Next {
		if last.Next != nil {
			continue
		}
		switch p.accept(".", "[", "?") {
		case ".":
			last.Next = p.member()
		case "[":
			last.Next = p.elements()
		case "?":
			p.filters++
			last.Next = p.operation(Filter, "?", onPredicates, p.bracketed())
			p.filters--
		default:
			return first
		}
	}
}

func (p *parser) member() *Item {
	switch p.accept("*", "**") {
	case "*":
		return &Item{Kind: AnyMember, Text: ".*"}
	case "**":
		item := &Item{Kind: Descend, To: LastLevel}
		if p.accept("{") != "" {
			item.From = p.level()
			item.To = item.From
			if p.accept("to") != "" {
				item.To = p.level()
			}
			p.expect("}")
		}
		return item
	}
	name := p.take(wordToken, stringToken)
	if name.kind == stringToken || p.accept("(") == "" {
		return &Item{Kind: Member, Text: name.text}
	}
	method := strings.ToLower(name.text)
	if method == "datetime" {
		p.fail(sqlerr.Unsupported("the jsonpath method .datetime()"))
	}
	p.require(slices.Contains([]string{"type", "size", "double", "ceiling", "floor", "abs", "keyvalue"}, method))
	p.expect(")")
	return &Item{Kind: Method, Text: method}
}

func (p *parser) level() int {
	if p.accept("last") != "" {
		return LastLevel
	}
	n, err := strconv.ParseInt(p.take(numberToken).text, 10, 32)
	p.require(err == nil)
	return int(n)
}

func (p *parser) elements() *Item {
	defer p.expect("]")
	if p.accept("*") != "" {
		return &Item{Kind: AnyElement, Text: "[*]"}
	}
	index := func() *Item {
		e := p.sum()
		p.require(!e.IsPredicate())
		return e
	}
	item := &Item{Kind: Elements}
	p.subscripts++
	for more := true; more; more = p.accept(",") != "" {
		item.Args = append(item.Args, index(), nil)
		if p.accept("to") != "" {
			item.Args[len(item.Args)-1] = index()
		}
	}
	p.subscripts--
	return item
}
