package text

import (
	"strings"
	"unicode/utf8"

	"xpg/internal/builtin"
	"xpg/internal/builtin/regex"
	"xpg/internal/types"
)

func compiledRegexp(c *builtin.Call, pattern, flags string) (*regex.Regexp, error) {
	return builtin.Prepared(c, [2]string{pattern, flags}, func(key [2]string) (*regex.Regexp, error) {
		compiled, err := regex.Compile(key[0], key[1], c.Collation().Letters)
		if err == nil {
			compiled.Interrupted = c.Interrupted
		}
		return compiled, err
	})
}

// Whether an operator is the negation of a match.
const inverted, plain = true, false

func regexpTest(flags string, negated bool) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		compiled, err := compiledRegexp(c, args[1].Text(), flags)
		if err != nil {
			return types.Null, err
		}
		matched, err := compiled.Matches(args[0].Text())
		return types.Bool(matched != negated), err
	}
}

// search steps through the matches of a pattern in a text.
type search struct {
	call     *builtin.Call
	compiled *regex.Regexp
	text     string
	from     int
	global   bool
	// match is the last one found; err ends the search.
	match []int
	err   error
}

// startSearch takes the text and the pattern from the first two arguments. A function
// that cannot take the g flag passes its name.
func startSearch(c *builtin.Call, args []value, flagsAt int, refusingGlobal string) search {
	flags := builtin.OptionalArg(args, flagsAt, types.Null).Text()
	s := search{call: c, text: args[0].Text(), global: strings.Contains(flags, "g")}
	if s.global && refusingGlobal != "" {
		s.err = builtin.ErrParameter(`%s() does not support the "global" option`, refusingGlobal)
		return s
	}
	s.compiled, s.err = compiledRegexp(c, args[1].Text(), strings.ReplaceAll(flags, "g", ""))
	return s
}

func (s *search) next() bool {
	if s.err == nil {
		s.err = s.call.Poll()
	}
	if s.err != nil || s.from > len(s.text) {
		return false
	}
	s.match, s.err = s.compiled.Find(s.text, s.from)
	if s.match == nil {
		return false
	}
	s.from = s.match[1]
	if s.match[0] == s.match[1] {
		_, size := utf8.DecodeRuneInString(s.text[s.from:])
		s.from += max(size, 1)
	}
	return true
}

// parameter reads an optional integer that must be at least least, which is also its default.
func (s *search) parameter(args []value, index int, name string, least int64) int {
	n := builtin.OptionalArg(args, index, types.Int(least)).Int()
	if n < least {
		s.err = builtin.ErrParameter(`invalid value for parameter "%s": %d`, name, n)
	}
	return int(n)
}

// startAt begins at the character that an optional argument numbers from 1.
func (s *search) startAt(args []value, index int) {
	skipped := s.parameter(args, index, "start", 1) - 1
	s.from = characters.offset(s.text, int64(skipped))
	if skipped > 0 && skipped > characters.length(s.text) {
		s.from++
	}
}

// seek finds the numbered occurrence, and the bounds of one of its groups.
func (s *search) seek(occurrence, group int) (start, end int, found bool) {
	for ; occurrence > 0; occurrence-- {
		if !s.next() {
			return 0, 0, false
		}
	}
	if s.err != nil || group > max(s.compiled.Groups(), 1) {
		return 0, 0, false
	}
	group = min(group, s.compiled.Groups())
	return s.match[2*group], s.match[2*group+1], s.match[2*group] >= 0
}

func (s *search) group(n int) value {
	if 2*n >= len(s.match) || s.match[2*n] < 0 {
		return types.Null
	}
	return types.Text(s.text[s.match[2*n]:s.match[2*n+1]])
}

// groups is the array of the groups, or of the whole match if there are none.
func (s *search) groups() value {
	var texts []value
	for n := min(s.compiled.Groups(), 1); n <= s.compiled.Groups(); n++ {
		texts = append(texts, s.group(n))
	}
	return types.NewArray(types.TextType, texts)
}

// withOptional lists the overloads that take ever more of the optional arguments.
func withOptional(start, result string, optional ...string) string {
	signatures := start + ") " + result
	for _, argument := range optional {
		start += ", " + argument
		signatures += "; " + start + ") " + result
	}
	return signatures
}

func regexpFunctions() []builtin.Function {
	substring := func(c *builtin.Call, args []value) (value, error) {
		s := startSearch(c, args[:2], 2, "")
		if !s.next() {
			return types.Null, s.err
		}
		return s.group(min(s.compiled.Groups(), 1)), nil
	}
	splitRows := func(c *builtin.Call, args []value) (builtin.Rows, error) {
		return regexpSplit(c, args, "regexp_split_to_table"), nil
	}
	return append(builtin.Scalars(builtin.Family{
		"substring(text, text) text": substring,
		"substring(text, text, text) text": func(c *builtin.Call, args []value) (value, error) {
			if err := c.Env.ReserveWork(types.CompiledBytes * len(args[1].Text())); err != nil {
				return types.Null, err
			}
			expression, err := similarToRegexp(args[1].Text(), args[2].Text())
			if err != nil {
				return types.Null, err
			}
			return substring(c, []value{args[0], types.Text(expression)})
		},
		withOptional("regexp_like(text, text", "bool", "text"): func(c *builtin.Call, args []value) (value, error) {
			s := startSearch(c, args, 2, "regexp_like")
			found := s.next()
			return types.Bool(found), s.err
		},
		withOptional("regexp_match(text, text", "text[]", "text"): func(c *builtin.Call, args []value) (value, error) {
			s := startSearch(c, args, 2, "regexp_match")
			if !s.next() {
				return types.Null, s.err
			}
			return s.groups(), nil
		},
		withOptional("regexp_count(text, text", "int4", "int4", "text"): func(c *builtin.Call, args []value) (value, error) {
			s, count := startSearch(c, args, 3, "regexp_count"), 0
			for s.startAt(args, 2); s.next(); {
				count++
			}
			return builtin.IntValue(count), s.err
		},
		withOptional("regexp_substr(text, text", "text", "int4", "int4", "text", "int4"): func(c *builtin.Call, args []value) (value, error) {
			s := startSearch(c, args, 4, "regexp_substr")
			s.startAt(args, 2)
			if start, end, found := s.seek(s.parameter(args, 3, "n", 1), s.parameter(args, 5, "subexpr", 0)); found {
				return types.Text(s.text[start:end]), nil
			}
			return types.Null, s.err
		},
		withOptional("regexp_instr(text, text", "int4", "int4", "int4", "int4", "text", "int4"): regexpPosition,
		withOptional("regexp_replace(text, text, text", "text", "int4", "int4", "text") +
			"; regexp_replace(text, text, text, text) text": regexpReplace,
		withOptional("regexp_split_to_array(text, text", "text[]", "text"): regexpSplitToArray,
	}),
		builtin.Set("regexp_matches(text, text) text[]", regexpMatches),
		builtin.Set("regexp_matches(text, text, text) text[]", regexpMatches),
		builtin.Set("regexp_split_to_table(text, text) text", splitRows),
		builtin.Set("regexp_split_to_table(text, text, text) text", splitRows))
}

func regexpPosition(c *builtin.Call, args []value) (value, error) {
	s := startSearch(c, args, 5, "regexp_instr")
	s.startAt(args, 2)
	wantEnd := s.parameter(args, 4, "endoption", 0)
	if wantEnd > 1 {
		return types.Null, builtin.ErrParameter(`invalid value for parameter "endoption": %d`, wantEnd)
	}
	start, end, found := s.seek(s.parameter(args, 3, "n", 1), s.parameter(args, 6, "subexpr", 0))
	if !found {
		return types.Int(0), s.err
	}
	return builtin.IntValue(characters.length(s.text[:[...]int{start, end}[wantEnd]]) + 1), nil
}

func regexpMatches(c *builtin.Call, args []value) (builtin.Rows, error) {
	s, more := startSearch(c, args, 2, ""), true
	return func() (value, bool, error) {
		if !more || !s.next() {
			return types.Null, false, s.err
		}
		more = s.global
		return s.groups(), true, nil
	}, s.err
}

// regexpSplit ignores empty matches at either end and right after another match.
func regexpSplit(c *builtin.Call, args []value, name string) builtin.Rows {
	s, partStart, done := startSearch(c, args, 2, name), 0, false
	return func() (value, bool, error) {
		if done {
			return types.Null, false, nil
		}
		for s.next() {
			if s.match[0] < len(s.text) && s.match[1] > partStart {
				part := s.text[partStart:s.match[0]]
				partStart = s.match[1]
				return types.Text(part), true, nil
			}
		}
		done = true
		return types.Text(s.text[partStart:]), s.err == nil, s.err
	}
}

func regexpSplitToArray(c *builtin.Call, args []value) (value, error) {
	var parts types.ArrayBuilder
	next := regexpSplit(c, args, "regexp_split_to_array")
	for {
		part, ok, err := next()
		if !ok {
			return parts.Array(types.TextType), err
		}
		if err := parts.Add(part, c.Env); err != nil {
			return types.Null, err
		}
	}
}

func regexpReplace(c *builtin.Call, args []value) (value, error) {
	flagsAt := 5
	if len(args) == 4 && c.ArgTypes[3] == types.TextType {
		flagsAt = 3
	}
	s := startSearch(c, args, flagsAt, "")
	args = args[:min(len(args), flagsAt)]
	s.startAt(args, 3)
	wanted := s.parameter(args, 4, "n", 0)
	if len(args) <= 4 && !s.global {
		wanted = 1
	}
	out, copied := c.Scratch(), 0
	for count := 1; (wanted == 0 || count <= wanted) && s.next(); count++ {
		if wanted == 0 || count == wanted {
			out, copied = s.appendReplacement(s.append(out, s.text[copied:s.match[0]]), args[2].Text()), s.match[1]
		}
	}
	out = s.append(out, s.text[copied:])
	return c.TextResult(out, s.err)
}

// append adds to a result. A refusal ends the search.
func (s *search) append(dst []byte, text string) []byte {
	if s.err == nil {
		dst, s.err = s.call.Env.Append(dst, text)
	}
	return dst
}

func (s *search) appendReplacement(dst []byte, replacement string) []byte {
	for {
		plain, rest, found := strings.Cut(replacement, `\`)
		if !found || rest == "" {
			return s.append(dst, replacement)
		}
		dst, replacement = s.append(dst, plain), rest[1:]
		switch {
		case rest[0] >= '1' && rest[0] <= '9':
			dst = s.append(dst, s.group(int(rest[0]-'0')).Text())
		case rest[0] == '&':
			dst = s.append(dst, s.group(0).Text())
		case rest[0] == '\\':
			dst = append(dst, '\\')
		default:
			dst = append(dst, '\\', rest[0])
		}
	}
}
