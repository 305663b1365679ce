package text

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

// argumentAsText casts an argument to text, which differs from its output for a boolean.
func argumentAsText(c *builtin.Call, args []value, i int) (string, error) {
	if convert := builtin.FindCast(c.ArgTypes[i], types.TextType, builtin.Explicit).Convert; convert != nil {
		v, err := convert(args[i], c.Env)
		return v.Text(), err
	}
	return args[i].Text(), nil
}

// reserveQuoted announces a text in quotes, with some characters doubled.
func reserveQuoted(c *builtin.Call, text, doubled string) error {
	size := len(text) + len("E''")
	if size < types.LargeValue {
		return nil
	}
	for i := range len(doubled) {
		size += strings.Count(text, doubled[i:i+1])
	}
	// The quotes are added to a copy.
	return cmp.Or(c.Env.Reserve(size), c.Env.ReserveWork(2*size))
}

func quoteIdentifier(c *builtin.Call, args []value) (value, error) {
	if err := reserveQuoted(c, args[0].Text(), `"`); err != nil {
		return types.Null, err
	}
	return types.Text(lexical.QuoteUnder(c.Env, args[0].Text())), nil
}

func quoteValue(c *builtin.Call, args []value) (value, error) {
	if args[0].IsNull() {
		return types.Text("NULL"), nil
	}
	text, err := argumentAsText(c, args, 0)
	if err == nil {
		err = reserveQuoted(c, text, `'\`)
	}
	if err != nil {
		return types.Null, err
	}
	return types.Text(lexical.QuoteLiteral(text)), nil
}

func textFormatFunctions() []builtin.Function {
	return builtin.Scalars(builtin.Family{
		"||(text, anynonarray) text stable": func(c *builtin.Call, args []value) (value, error) {
			text, err := argumentAsText(c, args, 1)
			if err != nil {
				return types.Null, err
			}
			return c.Env.Concat(args[0].Text(), text)
		},
		"||(anynonarray, text) text stable": func(c *builtin.Call, args []value) (value, error) {
			text, err := argumentAsText(c, args, 0)
			if err != nil {
				return types.Null, err
			}
			return c.Env.Concat(text, args[1].Text())
		},
		"concat(variadic any) text stable nulls": func(c *builtin.Call, args []value) (value, error) {
			return joinArguments(c, args, 0, "")
		},
		"concat_ws(text, variadic any) text stable nulls": func(c *builtin.Call, args []value) (value, error) {
			if args[0].IsNull() {
				return types.Null, nil
			}
			return joinArguments(c, args, 1, args[0].Text())
		},
		"format(text) text stable nulls; format(text, variadic any) text stable nulls": format,
		"quote_ident(text) text": quoteIdentifier,
		"quote_literal(text) text; quote_literal(anyelement) text stable; " +
			"quote_nullable(text) text nulls; quote_nullable(anyelement) text stable nulls": quoteValue,
		"parse_ident(str text, strict bool = true) text[]": func(c *builtin.Call, args []value) (value, error) {
			if err := c.Env.ReserveArray(3 * strings.Count(args[0].Text(), ".")); err != nil {
				return types.Null, err
			}
			parts, rest := lexical.SplitIdentifiers(args[0].Text())
			if parts == nil || rest != "" && args[1].Bool() {
				return types.Null, builtin.ErrParameter(`string is not a valid identifier: "%s"`, args[0].Text())
			}
			return builtin.TextArray(types.TextType, parts), nil
		},
		"pg_size_bytes(text) int8": sizeInBytes,
		"unistr(text) text":        builtin.NeedingMemory(64, unistr),
		"pg_size_pretty(numeric) text": func(_ *builtin.Call, args []value) (value, error) {
			return prettySize(args[0].Decimal())
		},
		"pg_size_pretty(int8) text": func(_ *builtin.Call, args []value) (value, error) {
			return prettySize(decimal.FromInt(args[0].Int()))
		},
	})
}

func joinArguments(c *builtin.Call, args []value, first int, separator string) (_ value, err error) {
	joined, before := c.Scratch(), ""
	for i := first; i < len(args) && err == nil; i++ {
		if !args[i].IsNull() {
			if joined, err = c.Env.Extend(joined, len(before)+len(args[i].Text())); err != nil {
				return types.Null, err
			}
			joined, err = c.ArgTypes[i].AppendText(append(joined, before...), args[i], c.Env)
			before = separator
		}
	}
	return c.TextResult(joined, err)
}

func sizeInBytes(_ *builtin.Call, args []value) (value, error) {
	text := lexical.LowerASCII(strings.TrimSpace(args[0].Text()))
	digits := strings.TrimRight(text, "abcdefghijklmnopqrstuvwxyz")
	size, err := decimal.Parse(digits)
	power := slices.Index([]string{"bytes", "kb", "mb", "gb", "tb", "pb"}, cmp.Or(text[len(digits):], "bytes"))
	if err != nil || power < 0 {
		return types.Null, builtin.ErrParameter(`invalid size: "%s"`, args[0].Text())
	}
	return builtin.DecimalToInteger(size.Mul(decimal.FromInt(1<<(10*power))), types.Int8)
}

var unicodeEscape = regexp.MustCompile(`\\(\\|u?[[:xdigit:]]{4}|\+[[:xdigit:]]{6}|U[[:xdigit:]]{8})?`)

func unistr(_ *builtin.Call, args []value) (value, error) {
	text, copied := args[0].Text(), 0
	var units []uint16
	for _, match := range unicodeEscape.FindAllStringIndex(text, -1) {
		escape := text[match[0]+1 : match[1]]
		code, _ := strconv.ParseUint(strings.TrimLeft(escape, "uU+"), 16, 32)
		switch {
		case escape == "":
			return types.Null, sqlerr.New(sqlerr.SyntaxError, "invalid Unicode escape")
		case escape == `\`:
			code = '\\'
		case code == 0 || code > utf8.MaxRune:
			return types.Null, builtin.ErrParameter("invalid Unicode code point: %04X", code)
		}
		units, copied = append(units, utf16.Encode([]rune(text[copied:match[0]]))...), match[1]
		if code <= math.MaxUint16 {
			units = append(units, uint16(code))
		} else {
			units = utf16.AppendRune(units, rune(code))
		}
	}
	runes := utf16.Decode(units)
	if !slices.Equal(utf16.Encode(runes), units) {
		return types.Null, sqlerr.New(sqlerr.SyntaxError, "invalid Unicode surrogate pair")
	}
	return types.Text(string(runes) + text[copied:]), nil
}

func prettySize(size decimal.Number) (value, error) {
	const threshold = 10 << 10
	unit, divisor := "bytes", int64(1)
	shown := size
	for _, next := range []string{"kB", "MB", "GB", "TB", "PB"} {
		if shown.Abs().Cmp(decimal.FromInt(threshold)) < 0 {
			break
		}
		var err error
		unit, divisor = next, divisor<<10
		if shown, err = size.DivAt(decimal.FromInt(divisor), 0, decimal.HalfAway); err != nil {
			return types.Null, err
		}
	}
	return types.Text(shown.String() + " " + unit), nil
}

// formatter reads the specifiers of format(): %[position$][-][width]type.
type formatter struct {
	*builtin.Call
	args []value
	rest string
	// last is the argument used last; the format itself is argument 0.
	last int
}

func format(c *builtin.Call, args []value) (value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	f, out := formatter{Call: c, args: args, rest: args[0].Text()}, c.Scratch()
	for {
		plain, rest, found := strings.Cut(f.rest, "%")
		out, f.rest = append(out, plain...), rest
		if !found {
			return c.TextResult(out, nil)
		}
		text, err := f.specifier()
		if err == nil {
			out, err = c.Env.Append(out, text)
		}
		if err != nil {
			return types.Null, err
		}
	}
}

func (f *formatter) accept(prefix string) (found bool) {
	f.rest, found = strings.CutPrefix(f.rest, prefix)
	return found
}

func (f *formatter) number() (n int, found bool) {
	rest := strings.TrimLeft(f.rest, "0123456789")
	digits := f.rest[:len(f.rest)-len(rest)]
	parsed, _ := strconv.ParseInt(digits, 10, 32)
	f.rest = rest
	return int(parsed), digits != ""
}

// position reads n$, or returns -1.
func (f *formatter) position() int {
	start := f.rest
	if n, found := f.number(); found && f.accept("$") {
		return n
	}
	f.rest = start
	return -1
}

// argument returns the text of an argument, or of the next one for position -1.
func (f *formatter) argument(position int) (text string, isNull bool, err error) {
	if position < 0 {
		position = f.last + 1
	}
	f.last = position
	switch {
	case position == 0:
		return "", false, builtin.ErrParameter("format specifies argument 0, but arguments are numbered from 1")
	case position >= len(f.args):
		return "", false, builtin.ErrParameter("too few arguments for format()")
	case f.args[position].IsNull():
		return "", true, nil
	}
	text, err = f.ArgTypes[position].Text(f.args[position], f.Env)
	return text, false, err
}

// width is negative for padding on the right.
func (f *formatter) width() (int, error) {
	flushLeft := false
	for f.accept("-") {
		flushLeft = true
	}
	width, found := f.number()
	if !found && f.accept("*") {
		text, isNull, err := f.argument(f.position())
		if err != nil || isNull {
			return 0, err
		}
		v, err := types.Int4.Parse(text, types.NoTypmod, f.Env)
		if err != nil {
			return 0, err
		}
		width = int(v.Int())
	}
	if err := cmp.Or(f.Env.Reserve(max(width, -width)), f.Env.ReserveWork(2*max(width, -width))); err != nil {
		return 0, err
	}
	if flushLeft {
		return min(width, -width), nil
	}
	return width, nil
}

func (f *formatter) specifier() (string, error) {
	if f.accept("%") {
		return "%", nil
	}
	position := f.position()
	width, err := f.width()
	kind, size := utf8.DecodeRuneInString(f.rest)
	f.rest = f.rest[size:]
	switch {
	case err != nil:
		return "", err
	case size == 0:
		return "", builtin.ErrParameter("unterminated format() type specifier")
	case kind != 's' && kind != 'I' && kind != 'L':
		return "", builtin.ErrParameter(`unrecognized format() type specifier "%c"`, kind)
	}
	text, isNull, err := f.argument(position)
	if err == nil && kind != 's' {
		err = reserveQuoted(f.Call, text, `'"\`)
	}
	switch {
	case err != nil:
		return "", err
	case kind == 'I' && isNull:
		return "", sqlerr.New(sqlerr.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	case kind == 'I':
		text = lexical.QuoteUnder(f.Env, text)
	case kind == 'L' && isNull:
		text = "NULL"
	case kind == 'L':
		text = lexical.QuoteLiteral(text)
	}
	return padTo(text, width), err
}

// padTo pads on the left, or on the right for a negative width.
func padTo(text string, width int) string {
	pad := strings.Repeat(" ", max(max(width, -width)-utf8.RuneCountInString(text), 0))
	if width < 0 {
		return text + pad
	}
	return pad + text
}
