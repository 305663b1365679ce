package regex

import (
	"cmp"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"xpg/internal/collation"
	"xpg/internal/sqlerr"
)

const (
	maxRepeat  = 255
	maxNesting = 1000
	// maxSource bounds an expression in Go's syntax, in which a class of Unicode takes some 15 KB.
	maxSource = 8 << 20

	badEscape      = `invalid escape \ sequence`
	badParentheses = "parentheses () not balanced"
	tooComplex     = "regular expression is too complex"
)

// parser keeps its first error, and from then on sees only the end of the pattern.
type parser struct {
	rest string
	err  error
	// source is the expression in Go's syntax, with every quantifier greedy. It matches
	// whatever the expression does, and more if that is irregular.
	source []byte

	fold, expanded, literal, dotStopsAtNewline, anchorsAtNewline bool

	letters collation.Letters
	classes classTable
	// isWide is set unless classes has only ASCII, and usesClasses once that makes a difference.
	isWide, usesClasses bool

	// groups is by number, from 1. A group is nil until it closes.
	groups []*node
	// depth counts the open parentheses, and lookarounds those of them that are lookaround.
	depth, lookarounds int
	// isIrregular is set by a reference or lookaround, which Go's engine lacks.
	isIrregular bool
	// looksBack is set by an anchor that depends on what precedes it.
	looksBack bool
}

func errInvalid(reason string) error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

func (p *parser) fail(reason string) {
	p.rest = ""
	if p.err == nil {
		p.err = errInvalid(reason)
	}
}

func (p *parser) setFlags(flags string) error {
	for _, flag := range flags {
		switch flag {
		case 'i', 'c':
			p.fold = flag == 'i'
		case 'x', 't':
			p.expanded = flag == 'x'
		case 'q':
			p.literal = true
		case 'n', 'm', 'p', 'w', 's':
			p.dotStopsAtNewline, p.anchorsAtNewline = flag != 'w' && flag != 's', flag != 'p' && flag != 's'
		case 'b', 'e':
			return sqlerr.Unsupported(`regular expression option "%c"`, flag)
		default:
			return sqlerr.New(sqlerr.InvalidParameterValue, `invalid regular expression option: "%c"`, flag)
		}
	}
	return nil
}

func (p *parser) accept(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *parser) write(source string) { p.source = append(p.source, source...) }

func (p *parser) next() rune {
	r, size := utf8.DecodeRuneInString(p.rest)
	p.rest = p.rest[size:]
	return r
}

// skipComments also skips the white space of the expanded syntax.
func (p *parser) skipComments() {
	for {
		switch {
		case p.accept("(?#"):
			_, p.rest, _ = strings.Cut(p.rest, ")")
		case p.expanded && p.accept("#"):
			_, p.rest, _ = strings.Cut(p.rest, "\n")
		case p.expanded && p.rest != "" && collation.ASCIILetters.Is(collation.Space, rune(p.rest[0])):
			p.next()
		default:
			return
		}
	}
}

var (
	embeddedFlags = regexp.MustCompile(`^\(\?([a-z]+)\)`)
	repeatBounds  = regexp.MustCompile(`^\{(\d+)(,(\d*))?\}`)
	// spacedBounds is for the expanded syntax.
	spacedBounds = regexp.MustCompile(`^\{\s*(\d+)\s*(,\s*(\d*)\s*)?\}`)
)

func (p *parser) pattern() *node {
	if len(p.rest) > maxParts {
		p.fail(tooComplex)
	}
	if !p.literal {
		p.literal = p.accept("***=")
	}
	if !p.literal {
		p.accept("***:")
		if flags := embeddedFlags.FindStringSubmatch(p.rest); flags != nil {
			p.rest = p.rest[len(flags[0]):]
			if err := p.setFlags(flags[1]); err != nil && sqlerr.From(err).Code == sqlerr.FeatureNotSupported {
				p.rest, p.err = "", err
			} else if err != nil {
				p.fail("invalid embedded option")
			}
		}
	}
	if p.literal {
		var characters []*node
		for _, r := range p.rest {
			characters = append(characters, p.character(r))
		}
		return newSequence(characters...)
	}
	root := p.choice()
	if p.rest != "" {
		p.fail(badParentheses)
	}
	return root
}

func (p *parser) choice() *node {
	branches := []*node{p.branch()}
	for p.accept("|") {
		p.write("|")
		branches = append(branches, p.branch())
	}
	if len(branches) == 1 {
		return branches[0]
	}
	return newParent(choice, branches...).preferring(longest)
}

func (p *parser) endsBranch() bool { return p.rest == "" || p.rest[0] == '|' || p.rest[0] == ')' }

func (p *parser) branch() *node {
	var atoms []*node
	for p.skipComments(); !p.endsBranch(); p.skipComments() {
		atom := p.constraint()
		if atom == nil {
			atom = p.quantified(p.atom())
		}
		atoms = append(atoms, atom)
	}
	return newBranch(atoms)
}

// constraint reads what matches no character and takes no quantifier, or returns nil.
func (p *parser) constraint() *node {
	switch {
	case p.anchorsAtNewline && p.accept("^"):
		return p.anchor(syntax.EmptyBeginLine, "(?m:^)")
	case p.anchorsAtNewline && p.accept("$"):
		return p.anchor(syntax.EmptyEndLine, "(?m:$)")
	case p.accept("^") || p.accept(`\A`):
		return p.anchor(syntax.EmptyBeginText, `\A`)
	case p.accept("$") || p.accept(`\Z`):
		return p.anchor(syntax.EmptyEndText, `\z`)
	case p.accept(`\y`):
		return p.wordBoundary(syntax.EmptyWordBoundary, `\b`)
	case p.accept(`\Y`):
		return p.wordBoundary(syntax.EmptyNoWordBoundary, `\B`)
	case p.accept(`\m`) || p.accept("[[:<:]]"):
		return p.wordEdge(forward)
	case p.accept(`\M`) || p.accept("[[:>:]]"):
		return p.wordEdge(backward)
	}
	for looks, opening := range [...]string{forward: "(?", backward: "(?<"} {
		if negated := p.accept(opening + "!"); negated || p.accept(opening+"=") {
			before := len(p.source)
			p.lookarounds++
			inner := p.parenthesized("(?:")
			p.lookarounds--
			p.source = p.source[:before]
			return p.lookaround(inner, direction(looks), negated)
		}
	}
	return nil
}

func (p *parser) anchor(context syntax.EmptyOp, source string) *node {
	p.write(source)
	p.looksBack = p.looksBack || context != syntax.EmptyEndLine && context != syntax.EmptyEndText
	return &node{kind: anchor, context: context, size: 1}
}

// wordBoundary leaves the test to the matcher where words are not only of ASCII.
func (p *parser) wordBoundary(context syntax.EmptyOp, source string) *node {
	p.usesClasses = true
	if p.isWide {
		p.isIrregular, source = true, ""
	}
	return p.anchor(context, source)
}

// class returns nil for an unknown name.
func (p *parser) class(name string) charSet {
	isSameForAll := name == "digit" && p.letters == collation.UnicodeLetters
	p.usesClasses = p.usesClasses || !isSameForAll
	return p.classes[name]
}

func (p *parser) span(low, high rune) charSet {
	if p.fold {
		return withOtherCases(low, high, p.letters)
	}
	return charSet{low, high}
}

func (p *parser) lookaround(inner *node, looks direction, negated bool) *node {
	p.isIrregular = true
	return &node{kind: lookaround, subs: []*node{inner}, looks: looks, negated: negated}
}

// wordEdge is a boundary with a word on one given side.
func (p *parser) wordEdge(word direction) *node {
	const negated = false
	return newSequence(p.wordBoundary(syntax.EmptyWordBoundary, `\b`), p.lookaround(newCharacter(p.classes["word"]), word, negated))
}

func (p *parser) seesQuantifier() bool {
	count, isBrace := strings.CutPrefix(p.rest, "{")
	if !isBrace {
		return p.rest != "" && strings.IndexByte("*+?", p.rest[0]) >= 0
	}
	if p.expanded {
		count = strings.TrimLeft(count, " \t\n\v\f\r")
	}
	return count != "" && count[0]-'0' < 10
}

func (p *parser) atom() *node {
	switch {
	case p.seesQuantifier():
		p.fail("quantifier operand invalid")
	case p.accept("(?:") || p.lookarounds > 0 && p.accept("("):
		return p.parenthesized("(?:")
	case p.accept("("):
		return p.group()
	case p.accept("["):
		return p.bracket()
	case p.accept(`\`):
		return p.escape()
	case p.accept("."):
		return p.allBut(nil)
	}
	return p.character(p.next())
}

func (p *parser) oneOf(set charSet) *node {
	p.source = set.appendSource(p.source)
	if len(p.source) > maxSource {
		p.fail(tooComplex)
	}
	return newCharacter(set)
}

func (p *parser) character(r rune) *node { return p.oneOf(p.span(r, r)) }

func (p *parser) allBut(set charSet) *node {
	if p.dotStopsAtNewline {
		set = append(set, '\n', '\n')
	}
	return p.oneOf(set.complement())
}

// parenthesized reads on from an opening parenthesis, which Go spells as opening.
func (p *parser) parenthesized(opening string) *node {
	p.depth++
	if p.depth > maxNesting {
		p.fail(tooComplex)
	}
	p.write(opening)
	inner := p.choice()
	p.write(")")
	p.depth--
	if !p.accept(")") {
		p.fail(badParentheses)
	}
	return inner
}

func (p *parser) group() *node {
	p.groups = append(p.groups, nil)
	number := len(p.groups)
	n := newParent(group, p.parenthesized("("))
	n.firstGroup, n.endGroup, p.groups[number-1] = number, len(p.groups)+1, n
	return n
}

func (p *parser) quantified(atom *node) *node {
	p.skipComments()
	if !p.seesQuantifier() {
		return atom
	}
	least, most, isExact := 0, unbounded, false
	switch {
	case p.accept("*"):
	case p.accept("+"):
		least = 1
	case p.accept("?"):
		most = 1
	default:
		least, most, isExact = p.bounds()
	}
	prefers := longest
	if p.accept("?") {
		prefers = shortest
	}
	// PostgreSQL overlooks {1,1} on a group without a preference, if the group ends its branch.
	p.skipComments()
	if isExact || least == 1 && most == 1 && atom.within == 0 && atom.endGroup > 0 && p.endsBranch() {
		prefers = 0
	}
	p.source = fmt.Appendf(p.source, "{%d,", least)
	if most != unbounded {
		p.write(strconv.Itoa(most))
	}
	p.write("}")
	return newRepetition(atom, least, most, prefers)
}

// bounds reads {m}, which is exact, {m,} or {m,n}.
func (p *parser) bounds() (least, most int, isExact bool) {
	form := repeatBounds
	if p.expanded {
		form = spacedBounds
	}
	parts := form.FindStringSubmatch(p.rest)
	if parts == nil {
		p.fail("braces {} not balanced")
		return 0, 0, false
	}
	p.rest = p.rest[len(parts[0]):]
	least, _ = strconv.Atoi(parts[1])
	most, _ = strconv.Atoi(cmp.Or(parts[3], parts[1]))
	if most > maxRepeat || most < least {
		p.fail("invalid repetition count(s)")
		return 0, 0, false
	}
	if parts[2] != "" && parts[3] == "" {
		most = unbounded
	}
	return least, most, parts[2] == ""
}

// escape reads on from a backslash. Several digits that number no group are octal.
func (p *parser) escape() *node {
	digits := p.rest[:len(p.rest)-len(strings.TrimLeft(p.rest, "0123456789"))]
	number, _ := strconv.Atoi(digits)
	if digits == "" || digits[0] == '0' || len(digits) > 1 && number > len(p.groups) {
		r, class := p.escaped()
		if class != nil {
			return p.oneOf(class)
		}
		return p.character(r)
	}
	if number > len(p.groups) || p.groups[number-1] == nil || p.lookarounds > 0 {
		p.fail("invalid backreference number")
		return newSequence()
	}
	p.rest, p.isIrregular = p.rest[len(digits):], true
	p.write("(?s:.*)")
	return &node{kind: reference, size: 2, subs: []*node{p.groups[number-1]}, hasReference: true}
}

var controlEscapes = map[rune]rune{'a': 7, 'b': 8, 'B': '\\', 'e': 27, 'f': 12, 'n': 10, 'r': 13, 't': 9, 'v': 11}

// escaped reads the character or the class that follows a backslash.
func (p *parser) escaped() (rune, charSet) {
	if p.rest == "" {
		p.fail(badEscape)
	}
	digits, base, least, most := "0123456789abcdefABCDEF", 16, 1, 8
	switch r := p.next(); {
	case escapedClasses[r] != "" && unicode.IsUpper(r):
		return 0, p.class(escapedClasses[r]).complement()
	case escapedClasses[r] != "":
		return 0, p.class(escapedClasses[r])
	case controlEscapes[r] != 0:
		return controlEscapes[r], nil
	case r == 'c' && p.rest != "":
		return p.next() & 0x1f, nil
	case r == 'u':
		least, most = 4, 4
	case r == 'U':
		least = 8
	case r == 'x':
		most = len(p.rest)
	case r == '0' || r >= '1' && r <= '7' && p.rest != "" && collation.ASCIILetters.Is(collation.Digit, rune(p.rest[0])):
		p.rest, digits, base, most = string(r)+p.rest, "01234567", 8, 3
		if r > '3' { // a third digit would take it past a byte
			most = 2
		}
	case collation.ASCIILetters.Is(collation.Alnum, r):
		p.fail(badEscape)
	default:
		return r, nil
	}
	count := min(len(p.rest)-len(strings.TrimLeft(p.rest, digits)), most)
	code, err := strconv.ParseUint(p.rest[:count], base, 32)
	p.rest = p.rest[count:]
	if err != nil || count < least || code > unicode.MaxRune {
		p.fail(badEscape)
	}
	return rune(code), nil
}

func (p *parser) bracket() *node {
	var set charSet
	negated := p.accept("^")
	seesRange := func() bool { return strings.HasPrefix(p.rest, "-") && !strings.HasPrefix(p.rest, "-]") }
	for first := true; p.err == nil && (first || !p.accept("]")); first = false {
		low, class := p.bracketMember()
		high := low
		if seesRange() {
			p.next()
			fromClass := class != nil
			high, class = p.bracketMember()
			if fromClass || class != nil || high < low || seesRange() {
				p.fail("invalid character range")
			}
		}
		if class == nil {
			class = p.span(low, high)
		}
		set = append(set, class...)
		if len(set) > maxSource/utf8.UTFMax {
			p.fail(tooComplex)
		}
	}
	if negated {
		return p.allBut(set)
	}
	return p.oneOf(set.merged())
}

// bracketMember reads a character or a class.
func (p *parser) bracketMember() (rune, charSet) {
	switch {
	case p.rest == "" || p.rest == `\`:
		p.fail("brackets [] not balanced")
	case p.accept("[:"):
		var name string
		name, p.rest, _ = strings.Cut(p.rest, ":]")
		if p.fold && (name == "lower" || name == "upper") {
			name = "alpha"
		}
		if p.class(name) == nil {
			p.fail("invalid character class")
		}
		return 0, p.class(name)
	case p.accept("[.") || p.accept("[="):
		r := p.next()
		if !p.accept(".]") && !p.accept("=]") {
			p.fail("invalid collating element")
		}
		return r, nil
	case p.accept(`\`):
		return p.escaped()
	}
	return p.next(), nil
}
