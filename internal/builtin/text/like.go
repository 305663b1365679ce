package text

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// likePiece is so many characters of any kind, and then a literal.
type likePiece struct {
	skip    int
	literal string
}

// likeSegment is the part of a pattern between two percent signs. Its length is fixed,
// so taking each segment's first match never needs undoing.
type likeSegment []likePiece

type likePattern struct {
	segments []likeSegment
	// binary makes _ one byte.
	binary bool
	// dangling marks a pattern that ends in an escape, which is an error only when reached.
	dangling bool
	// call is polled by a slow search, which an error in interruption ends.
	call         *builtin.Call
	interruption error
}

func compileLike(c *builtin.Call, pattern string) *likePattern {
	p := &likePattern{call: c, binary: c.ArgTypes[0] == types.Bytea}
	var segment likeSegment
	var literal []byte
	skip := 0
	endPiece := func() { segment, skip, literal = append(segment, likePiece{skip, string(literal)}), 0, nil }
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '%':
			endPiece()
			p.segments, segment = append(p.segments, segment), nil
		case c == '_':
			if literal != nil {
				endPiece()
			}
			skip++
		case c != '\\':
			literal = append(literal, c)
		case i+1 < len(pattern):
			i++
			literal = append(literal, pattern[i])
		default:
			p.dangling = true
			endPiece()
			p.segments, segment, skip = append(p.segments, segment), nil, 1
		}
	}
	endPiece()
	p.segments = append(p.segments, segment)
	return p
}

func (p *likePattern) step(s string) int {
	if p.binary {
		return 1
	}
	_, size := utf8.DecodeRuneInString(s)
	return size
}

// prefix matches a segment at the start of s.
func (p *likePattern) prefix(segment likeSegment, s string) (rest string, ok bool) {
	for _, piece := range segment {
		for range piece.skip {
			if s == "" {
				return "", false
			}
			s = s[p.step(s):]
		}
		if s, ok = strings.CutPrefix(s, piece.literal); !ok {
			return "", false
		}
	}
	return s, true
}

// find returns what follows a segment's first match; atEnd wants a match that ends s.
func (p *likePattern) find(segment likeSegment, s string, atEnd bool) (rest string, ok bool) {
	first := segment[0]
	if atEnd && len(segment) == 1 && first.skip == 0 {
		return "", strings.HasSuffix(s, first.literal)
	}
	for ; ; s = s[p.step(s):] {
		if first.skip == 0 {
			start := strings.Index(s, first.literal)
			if start < 0 {
				return "", false
			}
			s = s[start:]
		}
		rest, ok = p.prefix(segment, s)
		if ok && (!atEnd || rest == "") {
			return rest, true
		}
		p.interruption = p.call.Poll()
		if s == "" || p.interruption != nil {
			return "", false
		}
	}
}

func (p *likePattern) matches(s string) bool {
	s, ok := p.prefix(p.segments[0], s)
	for i := 1; ok && i < len(p.segments); i++ {
		s, ok = p.find(p.segments[i], s, i == len(p.segments)-1)
	}
	return ok && s == ""
}

// Whether LIKE ignores case.
const anyCase, exactCase = true, false

func like(fold, negated bool) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		s := args[0].Text()
		if fold {
			s = c.Collation().Lower(s)
		}
		pattern, err := builtin.Prepared(c, args[1].Text(), func(pattern string) (*likePattern, error) {
			if fold {
				pattern = c.Collation().Lower(pattern)
			}
			return compileLike(c, pattern), nil
		})
		if err != nil {
			return types.Null, err
		}
		matched := pattern.matches(s)
		if pattern.interruption != nil {
			return types.Null, pattern.interruption
		}
		if matched && pattern.dangling {
			err = sqlerr.New(sqlerr.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
		}
		return types.Bool(matched != negated), err
	}
}

func likeFunctions() []builtin.Function {
	family := builtin.Family{
		"~~(bytea, bytea) bool; like(text, text) bool":                  like(exactCase, plain),
		"!~~(bytea, bytea) bool; notlike(text, text) bool":              like(exactCase, inverted),
		"like_escape(text, text) text; like_escape(bytea, bytea) bytea": builtin.NeedingMemory(4, likeEscape),
		"similar_to_escape(text) text; similar_to_escape(text, text) text": builtin.NeedingMemory(16, func(_ *builtin.Call, args []value) (value, error) {
			expression, err := similarToRegexp(args[0].Text(), builtin.OptionalArg(args, 1, types.Text(`\`)).Text())
			return types.Text(expression), err
		}),
	}
	for _, t := range []string{"text", "name", "bpchar"} {
		for operator, code := range map[string]builtin.ScalarFunc{
			"~~": like(exactCase, plain), "!~~": like(exactCase, inverted), "~~*": like(anyCase, plain), "!~~*": like(anyCase, inverted),
			"~": regexpTest("", plain), "!~": regexpTest("", inverted), "~*": regexpTest("i", plain), "!~*": regexpTest("i", inverted),
		} {
			family[fmt.Sprintf("%s(%s, text) bool", operator, t)] = code
		}
	}
	return builtin.Scalars(family)
}

// likeEscape rewrites a pattern so that its escape character is the backslash.
func likeEscape(c *builtin.Call, args []value) (value, error) {
	pattern, escape, out := args[0].Text(), args[1].Text(), c.Scratch()
	for escaped := false; pattern != ""; {
		if rest, found := strings.CutPrefix(pattern, escape); found && escape != "" && !escaped {
			out, pattern, escaped = append(out, '\\'), rest, true
			continue
		}
		if pattern[0] == '\\' && !escaped {
			out = append(out, '\\')
		}
		out, pattern, escaped = append(out, pattern[0]), pattern[1:], false
	}
	if c.Result == types.Bytea {
		escape = strings.Repeat(" ", len(escape))
	}
	return c.TextResult(out, checkEscape(escape))
}
