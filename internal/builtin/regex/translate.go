package regex

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

// preference is whether a whole expression wants its longest or its shortest match. Its
// first quantifier decides, unless it is a choice of branches.
type preference uint8

const (
	undecided preference = iota
	longest
	shortest
)

const (
	wordSet     = `0-9A-Z_a-z`
	maxRepeat   = 255
	badEscape   = `invalid escape \ sequence`
	badBrackets = "brackets [] not balanced"
)

// classes gives the members of each class, and of its complement, inside brackets.
var classes = map[rune]string{
	'd': `0-9`, 'D': `\x{0}-/:-\x{10ffff}`,
	's': `\t-\r `, 'S': `\x{0}-\x{8}\x{e}-\x{1f}!-\x{10ffff}`,
	'w': wordSet, 'W': `\x{0}-/:-@\x{5b}-\x{5e}\x{60}\x{7b}-\x{10ffff}`,
}

var namedClasses = map[string]string{
	"alnum": `0-9A-Za-z`, "alpha": `A-Za-z`, "ascii": `\x{0}-\x{7f}`, "blank": `\t `, "cntrl": `\x{0}-\x{1f}\x{7f}-\x{9f}`,
	"digit": `0-9`, "graph": `!-~`, "lower": `a-z`, "print": ` -~`, "punct": `!-/:-@\x{5b}-\x{60}\x{7b}-~`,
	"space": `\t-\r `, "upper": `A-Z`, "word": wordSet, "xdigit": `0-9A-Fa-f`,
}

var controlEscapes = map[rune]rune{'a': 7, 'b': 8, 'B': '\\', 'e': 27, 'f': 12, 'n': 10, 'r': 13, 't': 9, 'v': 11}

// translator writes an expression in the syntax that both engines share.
type translator struct {
	rest string
	out  strings.Builder

	fold, expanded, literal, dotStopsAtNewline, anchorsAtNewline bool

	groups, depth int
	// repeatable is set when a quantifier may come next.
	repeatable            bool
	preference            preference
	backtracks, looksBack bool
	// greedyAgain is set once the text that SIMILAR's first marker makes lazy is over.
	greedyAgain bool
}

func (t *translator) setFlags(flags string) error {
	for _, flag := range flags {
		switch flag {
		case 'i', 'c':
			t.fold = flag == 'i'
		case 'x', 't':
			t.expanded = flag == 'x'
		case 'q':
			t.literal = true
		case 'n', 'm', 'p', 'w', 's':
			t.dotStopsAtNewline, t.anchorsAtNewline = flag != 'w' && flag != 's', flag != 'p' && flag != 's'
		case 'b', 'e':
			return sqlerr.Unsupported(`regular expression option "%c"`, flag)
		default:
			return sqlerr.New(sqlerr.InvalidParameterValue, `invalid regular expression option: "%c"`, flag)
		}
	}
	return nil
}

func (t *translator) accept(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

func (t *translator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

func (t *translator) atom(source string) {
	t.out.WriteString(source)
	t.repeatable = true
}

func (t *translator) mark(source string) {
	t.out.WriteString(source)
	t.repeatable = false
}

var (
	embeddedFlags = regexp.MustCompile(`^\(\?([a-z]+)\)`)
	repeatBounds  = regexp.MustCompile(`^(\d+)(,(\d*))?\}`)
)

func (t *translator) translate() error {
	if !t.literal {
		t.literal = t.accept("***=")
		t.accept("***:")
	}
	if flags := embeddedFlags.FindStringSubmatch(t.rest); flags != nil && !t.literal {
		if t.rest = t.rest[len(flags[0]):]; t.setFlags(flags[1]) != nil {
			return errInvalid("invalid embedded option")
		}
	}
	for t.rest != "" {
		if err := t.element(); err != nil {
			return err
		}
	}
	if t.depth != 0 {
		return errInvalid("parentheses () not balanced")
	}
	return nil
}

func (t *translator) element() error {
	switch r := t.next(); {
	case t.literal:
		t.character(r)
	case t.expanded && r < utf8.RuneSelf && unicode.IsSpace(r):
	case t.expanded && r == '#':
		_, t.rest, _ = strings.Cut(t.rest, "\n")
	case r == '(':
		t.openGroup()
	case r == ')':
		if t.depth--; t.depth < 0 {
			return errInvalid("parentheses () not balanced")
		}
		t.atom(")")
	case r == '|':
		if t.mark("|"); t.depth == 0 || t.preference == undecided {
			t.preference = longest
		}
	case r == '*' || r == '+' || r == '?':
		return t.quantifier(string(r), false)
	case r == '{' && t.rest != "" && t.rest[0]-'0' < 10:
		return t.bounds()
	case r == '[':
		return t.bracket()
	case r == '\\':
		return t.escape()
	case r == '.' && t.dotStopsAtNewline:
		t.atom(`[^\n]`)
	case r == '.':
		t.atom(`(?s:.)`)
	case r == '^' || r == '$':
		anchor := map[rune]string{'^': `\A`, '$': `\z`}[r]
		if t.anchorsAtNewline {
			anchor = "(?m:" + string(r) + ")"
		}
		t.mark(anchor)
		t.looksBack = t.looksBack || r == '^'
	default:
		t.character(r)
	}
	return nil
}

func (t *translator) openGroup() {
	if t.accept("?#") {
		_, t.rest, _ = strings.Cut(t.rest, ")")
		return
	}
	t.depth++
	for _, kind := range []string{"?:", "?=", "?!", "?<=", "?<!"} {
		if t.accept(kind) {
			t.mark("(" + kind)
			t.backtracks = t.backtracks || kind != "?:"
			return
		}
	}
	t.groups++
	t.mark("(")
}

func (t *translator) bounds() error {
	parts := repeatBounds.FindStringSubmatch(t.rest)
	if parts == nil {
		return errInvalid("braces {} not balanced")
	}
	t.rest = t.rest[len(parts[0]):]
	least, _ := strconv.Atoi(parts[1])
	most, _ := strconv.Atoi(parts[3])
	if max(least, most) > maxRepeat || parts[3] != "" && most < least {
		return errInvalid("invalid repetition count(s)")
	}
	if parts[0] == "1,1}" && t.depth == 0 && strings.HasPrefix(t.rest, "?") {
		t.makePrefixLazy()
		return nil
	}
	return t.quantifier("{"+parts[0], parts[2] == "")
}

// makePrefixLazy serves (...){1,1}?, which asks for the shortest match of what came before.
func (t *translator) makePrefixLazy() {
	t.accept("?")
	before := t.out.String()
	t.out.Reset()
	t.mark("(?U:" + before + ")")
	t.preference, t.greedyAgain = shortest, true
}

func (t *translator) quantifier(source string, exact bool) error {
	if !t.repeatable {
		return errInvalid("quantifier operand invalid")
	}
	lazy := t.accept("?")
	if t.preference == undecided && !exact {
		if t.preference = longest; lazy {
			t.preference = shortest
		}
	}
	if lazy || t.preference == shortest && !t.greedyAgain {
		source += "?"
	}
	t.mark(source)
	return nil
}

// members spells a range for use inside brackets, with its other case if case is folded.
func (t *translator) members(low, high rune) string {
	set := fmt.Sprintf(`\x{%x}-\x{%x}`, low, high)
	for _, alphabet := range [...]rune{'a', 'A'} {
		if first, last := max(low, alphabet), min(high, alphabet+25); t.fold && first <= last {
			set += fmt.Sprintf(`%c-%c`, first^0x20, last^0x20)
		}
	}
	return set
}

func (t *translator) character(r rune) { t.atom("[" + t.members(r, r) + "]") }

func (t *translator) escape() error {
	if t.rest == "" {
		return errInvalid(badEscape)
	}
	switch r := t.next(); {
	case classes[r] != "":
		t.atom("[" + classes[r] + "]")
	case strings.ContainsRune("AZyY", r):
		t.mark(map[rune]string{'A': `\A`, 'Z': `\z`, 'y': `\b`, 'Y': `\B`}[r])
		t.looksBack = true
	case r == 'm' || r == 'M':
		t.wordEdge(r == 'm')
	case r >= '1' && r <= '9' && (t.rest == "" || t.rest[0]-'0' >= 8):
		if int(r-'0') > t.groups {
			return errInvalid("invalid backreference number")
		}
		t.atom(map[bool]string{false: `(?:\`, true: `(?i:\`}[t.fold] + string(r) + ")")
		t.backtracks = true
	default:
		r, err := t.escapedCharacter(r)
		t.character(r)
		return err
	}
	return nil
}

func (t *translator) wordEdge(start bool) {
	if t.backtracks = true; start {
		t.mark(`(?<![` + wordSet + `])(?=[` + wordSet + `])`)
	} else {
		t.mark(`(?<=[` + wordSet + `])(?![` + wordSet + `])`)
	}
}

// escapedCharacter reads an escape that stands for one character; r followed the backslash.
func (t *translator) escapedCharacter(r rune) (rune, error) {
	digits, base, least, most := "0123456789abcdefABCDEF", 16, 1, 8
	switch {
	case controlEscapes[r] != 0:
		return controlEscapes[r], nil
	case r == 'c' && t.rest != "":
		return t.next() & 0x1f, nil
	case r == 'u':
		least, most = 4, 4
	case r == 'U':
		least = 8
	case r == 'x':
	case r >= '0' && r <= '7':
		t.rest, digits, base, most = string(r)+t.rest, "01234567", 8, 3
	case r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r)):
		return 0, errInvalid(badEscape)
	default:
		return r, nil
	}
	count := min(len(t.rest)-len(strings.TrimLeft(t.rest, digits)), most)
	code, err := strconv.ParseUint(t.rest[:count], base, 32)
	if t.rest = t.rest[count:]; err != nil || count < least || code > unicode.MaxRune {
		return 0, errInvalid(badEscape)
	}
	return rune(code), nil
}

func (t *translator) bracket() error {
	if start := t.accept("[:<:]]"); start || t.accept("[:>:]]") {
		t.wordEdge(start)
		return nil
	}
	set := ""
	if t.accept("^") {
		if set = "^"; t.dotStopsAtNewline {
			set = `^\n`
		}
	}
	for first := true; first || !t.accept("]"); first = false {
		low, class, err := t.bracketMember()
		high := low
		if err == nil && class == "" && !strings.HasPrefix(t.rest, "-]") && t.accept("-") {
			if high, class, err = t.bracketMember(); err == nil && (class != "" || high < low) {
				err = errInvalid("invalid character range")
			}
		}
		if err != nil {
			return err
		}
		if class == "" {
			class = t.members(low, high)
		}
		set += class
	}
	t.atom("[" + set + "]")
	return nil
}

// bracketMember reads a character or a class.
func (t *translator) bracketMember() (r rune, class string, err error) {
	switch {
	case t.rest == "" || t.rest == `\`:
		return 0, "", errInvalid(badBrackets)
	case t.accept("[:"):
		var name string
		if name, t.rest, _ = strings.Cut(t.rest, ":]"); t.fold && (name == "lower" || name == "upper") {
			name = "alpha"
		}
		if namedClasses[name] == "" {
			return 0, "", errInvalid("invalid character class")
		}
		return 0, namedClasses[name], nil
	case t.accept("[.") || t.accept("[="):
		if r = t.next(); !t.accept(".]") && !t.accept("=]") {
			return 0, "", errInvalid("invalid collating element")
		}
		return r, "", nil
	case t.accept(`\`):
		if r = t.next(); classes[r] != "" {
			return 0, classes[r], nil
		}
		r, err = t.escapedCharacter(r)
		return r, "", err
	}
	return t.next(), "", nil
}
