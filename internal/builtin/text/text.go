package text

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// measure is how positions are counted: in characters for text, and in bytes for bytea.
type measure struct {
	length func(s string) int
	// offset is where the unit numbered n from 0 starts, or len(s).
	offset func(s string, n int64) int
}

var (
	characters = measure{utf8.RuneCountInString, func(s string, n int64) int {
		if n < int64(len(s)) {
			for offset := range s {
				n--
				if n < 0 {
					return offset
				}
			}
		}
		return len(s)
	}}
	octets = measure{func(s string) int { return len(s) }, func(s string, n int64) int { return int(min(max(n, 0), int64(len(s)))) }}
)

func errNegativeLength() error {
	return sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
}

func (m measure) functions() builtin.Family {
	return builtin.Family{
		"length(T) int4": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntValue(m.length(args[0].Text())), nil
		},
		"substring(T, int4) T; substring(T, int4, int4) T; substr(T, int4) T; substr(T, int4, int4) T": m.substring,
		"position(T, T) int4":                                m.position,
		"overlay(T, T, int4) T; overlay(T, T, int4, int4) T": m.overlay,
		"octet_length(T) int4":                               octetLength,
		"bit_length(T) int4": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntValue(8 * len(args[0].Text())), nil
		},
		"||(T, T) T": func(c *builtin.Call, args []value) (value, error) {
			if err := c.Env.Reserve(len(args[0].Text()) + len(args[1].Text())); err != nil {
				return types.Null, err
			}
			return types.Text(args[0].Text() + args[1].Text()), nil
		},
	}
}

func (m measure) substring(_ *builtin.Call, args []value) (value, error) {
	s, skipped, count := args[0].Text(), args[1].Int()-1, builtin.OptionalArg(args, 2, types.Int(math.MaxUint32)).Int()
	if count < 0 {
		return types.Null, errNegativeLength()
	}
	s = s[m.offset(s, skipped):]
	return types.Text(s[:m.offset(s, count+min(skipped, 0))]), nil
}

func (m measure) overlay(c *builtin.Call, args []value) (value, error) {
	s, placed, skipped := args[0].Text(), args[1].Text(), args[2].Int()-1
	if skipped < 0 {
		return types.Null, errNegativeLength()
	}
	count := builtin.OptionalArg(args, 3, builtin.IntValue(m.length(placed))).Int()
	return c.Env.Concat(s[:m.offset(s, skipped)], placed, s[m.offset(s, skipped+count):])
}

func (m measure) position(_ *builtin.Call, args []value) (value, error) {
	before, _, found := strings.Cut(args[0].Text(), args[1].Text())
	if !found {
		return types.Int(0), nil
	}
	return builtin.IntValue(m.length(before) + 1), nil
}

func octetLength(_ *builtin.Call, args []value) (value, error) {
	return builtin.IntValue(len(args[0].Text())), nil
}

func trimming(trim func(s, set string) string) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		return types.Text(trim(args[0].Text(), builtin.OptionalArg(args, 1, types.Text(" ")).Text())), nil
	}
}

func textFunctions() []builtin.Function {
	family := builtin.Family{
		"char_length(text) int4; character_length(text) int4": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntValue(utf8.RuneCountInString(args[0].Text())), nil
		},
		"octet_length(bpchar) int4":                          octetLength,
		"strpos(text, text) int4":                            characters.position,
		"lower(text) text":                                   changingCase((*collation.Collation).Lower),
		"upper(text) text":                                   changingCase((*collation.Collation).Upper),
		"initcap(text) text":                                 changingCase((*collation.Collation).Capitalize),
		"reverse(text) text":                                 builtin.NeedingMemory(1, builtin.OfText(reverse)),
		"btrim(text) text; btrim(text, text) text":           trimming(trimCharacters(bothEnds)),
		"ltrim(text) text; ltrim(text, text) text":           trimming(trimCharacters(leftEnd)),
		"rtrim(text) text; rtrim(text, text) text":           trimming(trimCharacters(rightEnd)),
		"lpad(text, int4) text; lpad(text, int4, text) text": padding(padLeft),
		"rpad(text, int4) text; rpad(text, int4, text) text": padding(padRight),
		"left(text, int4) text": func(_ *builtin.Call, args []value) (value, error) {
			s, n := args[0].Text(), args[1].Int()
			if n < 0 {
				n += int64(characters.length(s))
			}
			return types.Text(s[:characters.offset(s, n)]), nil
		},
		"right(text, int4) text": func(_ *builtin.Call, args []value) (value, error) {
			s, skipped := args[0].Text(), -args[1].Int()
			if skipped <= 0 {
				skipped += int64(characters.length(s))
			}
			return types.Text(s[characters.offset(s, skipped):]), nil
		},
		"starts_with(text, text) bool; ^@(text, text) bool": func(_ *builtin.Call, args []value) (value, error) {
			return types.Bool(strings.HasPrefix(args[0].Text(), args[1].Text())), nil
		},
		"repeat(text, int4) text": func(c *builtin.Call, args []value) (value, error) {
			count := int(max(args[1].Int(), 0))
			if err := c.Env.Reserve(len(args[0].Text()) * count); err != nil {
				return types.Null, err
			}
			return types.Text(strings.Repeat(args[0].Text(), count)), nil
		},
		"replace(text, text, text) text": func(c *builtin.Call, args []value) (value, error) {
			s, from, to := args[0].Text(), args[1].Text(), args[2].Text()
			if from == "" {
				return args[0], nil
			}
			if len(s)*(1+len(to)) >= types.LargeValue {
				if err := c.Env.Reserve(len(s) + strings.Count(s, from)*(len(to)-len(from))); err != nil {
					return types.Null, err
				}
			}
			return types.Text(strings.ReplaceAll(s, from, to)), nil
		},
		"translate(text, text, text) text":  translate,
		"split_part(text, text, int4) text": splitPart,
		"string_to_array(text, text) text[] nulls; string_to_array(text, text, text) text[] nulls": splitToArray,
		"ascii(text) int4": func(_ *builtin.Call, args []value) (value, error) {
			r, size := utf8.DecodeRuneInString(args[0].Text())
			return builtin.IntValue(int(r) * min(size, 1)), nil
		},
		"chr(int4) text": func(_ *builtin.Call, args []value) (value, error) {
			switch r := rune(args[0].Int()); {
			case r < 0:
				return types.Null, builtin.ErrParameter("character number must be positive")
			case r == 0:
				return types.Null, sqlerr.New(sqlerr.ProgramLimitExceeded, "null character not permitted")
			case !utf8.ValidRune(r):
				return types.Null, sqlerr.New(sqlerr.ProgramLimitExceeded, "requested character not valid for encoding: %d", r)
			default:
				return types.Text(string(r)), nil
			}
		},
		"to_hex(int4) text; to_hex(int8) text": func(c *builtin.Call, args []value) (value, error) {
			unused := 64 - 8*c.ArgTypes[0].Size
			return types.Text(strconv.FormatUint(uint64(args[0].Int())<<unused>>unused, 16)), nil
		},
		"normalize(text, text = 'NFC') text":     normalizing(func(_, normal string) value { return types.Text(normal) }),
		"is_normalized(text, text = 'NFC') bool": normalizing(func(text, normal string) value { return types.Bool(text == normal) }),
	}
	builtin.AddForTypes(family, characters.functions(), types.TextType, types.TextType, types.TextType)
	toTable := func(_ *builtin.Call, args []value) (builtin.Rows, error) { return newSplitter(args).next, nil }
	return append(builtin.Scalars(family),
		builtin.Set("string_to_table(text, text) text nulls", toTable), builtin.Set("string_to_table(text, text, text) text nulls", toTable))
}

func changingCase(change func(*collation.Collation, string) string) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		text, growth := args[0].Text(), 1
		if len(text) >= types.LargeValue && !collation.IsASCII(text) {
			growth = 3 // as from ΐ to its three capitals
		}
		if err := c.Env.ReserveWork(growth * len(text)); err != nil {
			return types.Null, err
		}
		changed := change(c.Collation(), text)
		if len(changed) > types.MaxValueBytes {
			return types.Null, types.ErrValueTooLarge()
		}
		return types.Text(changed), nil
	}
}

// The side that padding goes on.
const padLeft, padRight = true, false

func padding(onLeft bool) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		s, width, fill := args[0].Text(), args[1].Int(), builtin.OptionalArg(args, 2, types.Text(" ")).Text()
		missing := int(width) - characters.length(s)
		if missing <= 0 || fill == "" {
			return types.Text(s[:characters.offset(s, width)]), nil
		}
		if width*utf8.UTFMax > types.MaxValueBytes {
			return types.Null, types.ErrValueTooLarge()
		}
		period := characters.length(fill)
		if err := c.Env.ReserveWork(len(s) + 2*(missing*len(fill)/period)); err != nil {
			return types.Null, err
		}
		pad := strings.Repeat(fill, missing/period) + fill[:characters.offset(fill, int64(missing%period))]
		if onLeft {
			return types.Text(pad + s), nil
		}
		return types.Text(s + pad), nil
	}
}

func splitPart(_ *builtin.Call, args []value) (value, error) {
	s, separator, n := args[0].Text(), args[1].Text(), int(args[2].Int())
	switch {
	case n == 0:
		return types.Null, builtin.ErrParameter("field position must not be zero")
	case separator == "":
		separator = "\x00" // which no text holds
	}
	if n < 0 {
		n += strings.Count(s, separator) + 2
	}
	for part := range strings.SplitSeq(s, separator) {
		n--
		if n == 0 {
			return types.Text(part), nil
		}
	}
	return types.Text(""), nil
}

var normalForms = map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}

func normalizing(function func(text, normal string) value) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		form, ok := normalForms[lexical.UpperASCII(args[1].Text())]
		if !ok {
			return types.Null, builtin.ErrParameter("invalid normalization form: %s", args[1].Text())
		}
		// The library would put this joiner into a run of more than 30 combining marks.
		const joiner = "\u034f"
		text := args[0].Text()
		normal, err := normalize(c, form, text)
		if err != nil {
			return types.Null, err
		}
		if strings.Count(normal, joiner) > strings.Count(text, joiner) {
			return types.Null, sqlerr.Unsupported("normalizing more than 30 combining marks in a row")
		}
		return function(text, normal), nil
	}
}

// normalize works a piece at a time, since one character may become eighteen.
func normalize(c *builtin.Call, form norm.Form, text string) (string, error) {
	if form.QuickSpanString(text) == len(text) {
		return text, nil
	}
	var pieces norm.Iter
	var normal []byte
	for pieces.InitString(form, text); !pieces.Done(); {
		var err error
		if normal, err = c.Env.Append(normal, types.OwnedText(pieces.Next()).Text()); err != nil {
			return "", err
		}
	}
	return types.OwnedText(normal).Text(), nil
}
