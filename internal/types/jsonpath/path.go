package jsonpath

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/internal/types/jsontext"
)

// Path is a parsed path.
type Path struct {
	Strict bool
	Root   *Item
}

// Kind tells the forms of Item apart.
type Kind uint8

// The comments give the meaning of Text and Args.
const (
	Root       Kind = iota
	Current         // @
	Last            // the last index of the array being subscripted
	Variable        // Text is its name
	Literal         // Text is its jsonb
	Member          // Text is the key
	AnyMember       // .*
	AnyElement      // [*]
	Elements        // the first and the last index of each range; a last one may be nil
	Descend         // .**
	Filter          // a predicate
	Method          // Text is its name
	Sign            // Text is + or -
	Arithmetic      // Text is the operator

	// The rest are predicates.

	Comparison // Text is the operator
	And
	Or
	Not
	IsUnknown
	Exists
	StartsWith
	LikeRegex // Text is the pattern
)

// LastLevel is the "last" of .**{last}.
const LastLevel = math.MaxInt32

// Item is a step or an operation. Next takes each of its results.
type Item struct {
	Kind Kind
	Text string
	Args []*Item
	Next *Item
	// Flags are those of like_regex.
	Flags string
	// From and To are the levels of Descend.
	From, To int
}

// IsPredicate reports whether the item, with its further steps, is true, false or unknown.
func (it *Item) IsPredicate() bool { return it.Kind >= Comparison && it.Next == nil }

func (p *Path) String() string {
	var text strings.Builder
	if p.Strict {
		text.WriteString("strict ")
	}
	p.Root.write(&text, bracketed)
	return text.String()
}

const (
	additive       = 3
	multiplicative = 4
	tightest       = 6
)

func (it *Item) precedence() int {
	switch it.Kind {
	case Or:
		return 0
	case And:
		return 1
	case Comparison, StartsWith:
		return 2
	case Arithmetic:
		if it.Text == "+" || it.Text == "-" {
			return additive
		}
		return multiplicative
	case Sign:
		return multiplicative + 1
	}
	return tightest
}

func quoted(text string) string { return string(jsontext.AppendQuoted(nil, text)) }

func level(n int) string {
	if n == LastLevel {
		return "last"
	}
	return strconv.Itoa(n)
}

// Whether an operation is written in brackets.
const bracketed, bare = true, false

// write brackets an operation if asked to, or if a step follows it.
func (it *Item) write(out *strings.Builder, bracket bool) {
	for ; it != nil; it = it.Next {
		isOperation := it.precedence() < tightest || it.Kind == LikeRegex
		isNumber := it.Kind == Literal && jsontext.KindOf(it.Text) == jsontext.Number
		if isOperation && bracket || it.Next != nil && (isOperation || isNumber || it.Kind >= Comparison) {
			out.WriteByte('(')
			it.writeOwn(out)
			out.WriteByte(')')
		} else {
			it.writeOwn(out)
		}
	}
}

func (it *Item) writeOwn(out *strings.Builder) {
	around := func(before string, inner *Item, bracket bool, after string) {
		out.WriteString(before)
		inner.write(out, bracket)
		out.WriteString(after)
	}
	operand := func(before string, i int) { around(before, it.Args[i], it.Args[i].precedence() <= it.precedence(), "") }
	switch it.Kind {
	case Variable:
		out.WriteString("$" + quoted(it.Text))
	case Member:
		out.WriteString("." + quoted(it.Text))
	case Method:
		out.WriteString("." + it.Text + "()")
	case Elements:
		separator := "["
		for pair := range slices.Chunk(it.Args, 2) {
			around(separator, pair[0], bare, "")
			if pair[1] != nil {
				around(" to ", pair[1], bare, "")
			}
			separator = ","
		}
		out.WriteByte(']')
	case Descend:
		out.WriteString(".**")
		if it.From == it.To {
			out.WriteString("{" + level(it.From) + "}")
		} else if it.From > 0 || it.To < LastLevel {
			out.WriteString("{" + level(it.From) + " to " + level(it.To) + "}")
		}
	case Filter, Not, Exists:
		around(it.Text+"(", it.Args[0], bare, ")")
	case IsUnknown:
		around("(", it.Args[0], bare, ") is unknown")
	case Sign:
		operand(it.Text, 0)
	case Arithmetic, Comparison, And, Or, StartsWith:
		operand("", 0)
		operand(" "+it.Text+" ", 1)
	case LikeRegex:
		operand("", 0)
		out.WriteString(" like_regex " + quoted(it.Text))
		if it.Flags != "" {
			out.WriteString(" flag " + quoted(it.Flags))
		}
	default:
		out.WriteString(it.Text)
	}
}
