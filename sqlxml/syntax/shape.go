package syntax

import (
	"math"
	"strconv"
	"strings"

	"xpg/internal/recent"
	"xpg/internal/types"
)

// Shapes recognises queries that differ only in their literals, so that one plan can serve
// them all without parsing. Only the literals that have been seen to vary become
// parameters; the others stay constants, which the planner can use. The zero
// Shapes is ready for use by one goroutine.
type Shapes struct {
	known recent.Cache[*shape]
	key   []byte
}

const (
	maxShapeText     = 16 << 10
	maxShapeLiterals = 64
)

type shape struct {
	first   []string
	varying []bool
	// template is nil until a literal has varied, and after Reject.
	template *Statement
	rejected bool
}

// Match returns a template for text, and the literals that vary in it; or nil, if text must be parsed.
// The template's plan takes as its parameters what LiteralValues makes of the literals.
func (s *Shapes) Match(text string) (template *Statement, literals []string) {
	if len(text) > maxShapeText {
		return nil, nil
	}
	found, complete := scanLiterals(text)
	if !complete || len(found) == 0 || len(found) > maxShapeLiterals {
		return nil, nil
	}
	values := make([]string, len(found))
	key, copied := s.key[:0], 0
	for i, l := range found {
		values[i] = l.value(text)
		// No statement has a NUL, so none can imitate the place of a literal.
		key = append(appendLiteralClass(append(append(key, text[copied:l.start]...), 0), l, values[i]), 0)
		copied = l.end
	}
	s.key = append(key, text[copied:]...)
	if checkEncoding(text) != nil {
		return nil, nil
	}
	known := s.remember(values)
	if known.rejected {
		return nil, nil
	}
	widened := false
	for i, value := range values {
		if value != known.first[i] && !known.varying[i] {
			known.varying[i], widened = true, true
		}
		if known.varying[i] {
			literals = append(literals, value)
		}
	}
	if widened {
		known.template = parseTemplate(text, found, known.varying)
		known.rejected = known.template == nil
	}
	return known.template, literals
}

// Reject stops Match from offering a template, which has proved impossible to plan.
func (s *Shapes) Reject(template *Statement) {
	for known := range s.known.Values() {
		if known.template == template {
			known.template, known.rejected = nil, true
		}
	}
}

// remember returns the shape that has s.key, and adds it if it is new.
func (s *Shapes) remember(values []string) *shape {
	known, found := s.known.GetBytes(s.key)
	if !found {
		known = &shape{first: values, varying: make([]bool, len(values))}
		s.known.Put(string(s.key), known)
	}
	return known
}

func literalType(l literal, value string) *types.Type {
	if l.quoted {
		return types.Unknown
	}
	n, err := strconv.ParseInt(value, 10, 64)
	switch {
	case err != nil:
		return types.Numeric
	case n > math.MaxInt32:
		return types.Int8
	}
	return types.Int4
}

// appendLiteralClass appends what two literals must share to share a plan: their type and,
// if they look like paths, their steps, since different paths deserve different plans.
func appendLiteralClass(key []byte, l literal, value string) []byte {
	key = append(key, literalType(l, value).Name...)
	if !l.quoted && (strings.HasSuffix(value, "2147483648") || strings.HasSuffix(value, "9223372036854775808")) {
		// With a minus sign, these have a smaller type.
		return append(key, value...)
	}
	if !l.quoted || !strings.HasPrefix(value, "/") && !strings.Contains(value, "(/") && !strings.Contains(value, "[@") {
		return key
	}
	var quote byte
	for i := range len(value) {
		switch c := value[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case !isDigit(c):
			key = append(key, c)
		}
	}
	return key
}

func parseTemplate(text string, found []literal, varying []bool) *Statement {
	statements, err := Parse(text)
	if err != nil || len(statements) != 1 || !statements[0].IsQuery() {
		return nil
	}
	template := statements[0]
	for i, l := range found {
		if varying[i] {
			template.Source.Lifted = append(template.Source.Lifted, LiftedLiteral{int32(l.start), literalType(l, l.value(text))})
		}
	}
	return template
}
