package types

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
)

// AppendDims writes bounds such as [1:2][0:3].
func (a *ArrayData) AppendDims(dst []byte) []byte {
	for _, dim := range a.Dims {
		dst = fmt.Appendf(dst, "[%d:%d]", dim.Lower, dim.Lower+dim.Length-1)
	}
	return dst
}

func (a *ArrayData) appendText(dst []byte, elem *Type, env *Env) ([]byte, error) {
	if len(a.Values) == 0 {
		return append(dst, "{}"...), nil
	}
	if slices.ContainsFunc(a.Dims, func(dim Dim) bool { return dim.Lower != 1 }) {
		dst = append(a.AppendDims(dst), '=')
	}
	return AppendNested(dst, a.Dims, a.Values, "{", ",", "}", env, func(dst []byte, v Value) ([]byte, error) {
		if v.IsNull() {
			return append(dst, "NULL"...), nil
		}
		start := len(dst)
		dst, err := elem.appendText(dst, v, env)
		if err != nil {
			return nil, err
		}
		if text := dst[start:]; arraySpecials.needsQuotes(text) || len(text) == 4 && bytes.EqualFold(text, []byte("NULL")) {
			return quoteTail(dst, start, backslashed, env)
		}
		return dst, nil
	})
}

// AppendNested writes an array's values in brackets, a level for each dimension.
func AppendNested(dst []byte, dims []Dim, values []Value, opening, separator, closing string, env *Env,
	appendValue func([]byte, Value) ([]byte, error)) (_ []byte, err error) {
	dst = append(dst, opening...)
	for i := 0; len(values) > 0 && i < dims[0].Length; i++ {
		if i > 0 {
			dst = append(dst, separator...)
		}
		if dst, err = env.Extend(dst, roomFor(values[i])); err != nil {
			return nil, err
		}
		if len(dims) == 1 {
			dst, err = appendValue(dst, values[i])
		} else {
			size := len(values) / dims[0].Length
			dst, err = AppendNested(dst, dims[1:], values[i*size:(i+1)*size], opening, separator, closing, env, appendValue)
		}
		if err != nil {
			return nil, err
		}
	}
	return env.Append(dst, closing)
}

// roomFor is about how many bytes a part of an array or a record adds, unless it announces them itself.
func roomFor(part Value) int {
	const scalarBytes = 64
	return len(part.Text()) + scalarBytes
}

// quoting is how a quote or a backslash is written between quotes.
type quoting bool

const (
	backslashed quoting = false
	doubled     quoting = true
)

// specials marks the bytes that make an element or a field need quotes.
type specials [256]bool

var arraySpecials, recordSpecials = newSpecials("{}"), newSpecials("()")

func newSpecials(brackets string) *specials {
	var s specials
	for _, c := range []byte(brackets + "\",\\ \t\n\v\f\r") {
		s[c] = true
	}
	return &s
}

func (s *specials) needsQuotes(text []byte) bool {
	for _, c := range text {
		if s[c] {
			return true
		}
	}
	return len(text) == 0
}

// quoteTail puts dst[start:] in double quotes, in place. A quote or a backslash is
// doubled, or else follows a backslash.
func quoteTail(dst []byte, start int, style quoting, env *Env) ([]byte, error) {
	end := len(dst)
	extra := 2 + bytes.Count(dst[start:], []byte{'"'}) + bytes.Count(dst[start:], []byte{'\\'})
	dst, err := env.Extend(dst, extra)
	if err != nil {
		return nil, err
	}
	dst = slices.Grow(dst, extra)[:end+extra]
	to := len(dst) - 1
	dst[to] = '"'
	for from := end - 1; from >= start; from-- {
		c := dst[from]
		to--
		dst[to] = c
		if c == '"' || c == '\\' {
			to--
			dst[to] = '\\'
			if style == doubled {
				dst[to] = c
			}
		}
	}
	dst[start] = '"'
	return dst, nil
}

// arrayParser reads an array literal. Elements are converted once the whole is known
// to be well formed, so that a malformed literal is reported as such.
type arrayParser struct {
	rest    string
	lengths []int
	// leafDepth is the depth at which elements stand, or 0 before the first.
	leafDepth int
	elements  []Value
}

func parseArray(elem *Type, text string, env *Env) (Value, error) {
	// The elements are listed as text, in a slice that grows, and then converted.
	if err := env.ReserveWork(2*len(text) + 3*ValueBytes*strings.Count(text, ",")); err != nil {
		return Null, err
	}
	p := arrayParser{rest: text}
	declared, problem := p.bounds()
	if problem == "" {
		problem = p.level(1)
	}
	if problem == "" && trimSpace(p.rest) != "" {
		problem = "Junk after closing right brace."
	}
	if len(p.lengths) > MaxDims {
		return Null, errTooManyDims(len(p.lengths))
	}
	array := &ArrayData{Elem: elem, Dims: declared, Values: p.elements}
	if declared == nil && len(p.elements) > 0 {
		for _, length := range p.lengths {
			array.Dims = append(array.Dims, Dim{1, length})
		}
	} else if problem == "" && declared != nil && !slices.EqualFunc(declared, p.lengths, func(d Dim, n int) bool { return d.Length == n }) {
		problem = "Specified array dimensions do not match array contents."
	}
	if problem != "" {
		return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed array literal: "%s"`, text).WithDetail("%s", problem)
	}
	return array.Convert(elem, env, func(v Value, env *Env) (Value, error) { return elem.parse(v.Text(), env) })
}

// accept skips white space, and then c if it is next.
func (p *arrayParser) accept(c byte) bool {
	for p.rest != "" && isSpace(p.rest[0]) {
		p.rest = p.rest[1:]
	}
	if p.rest == "" || p.rest[0] != c {
		return false
	}
	p.rest = p.rest[1:]
	return true
}

func (p *arrayParser) bounds() (dims []Dim, problem string) {
	for p.accept('[') {
		inside, rest, closed := strings.Cut(p.rest, "]")
		first, last, hasLower := strings.Cut(inside, ":")
		if !hasLower {
			first, last = "1", first
		}
		lower, errLower := strconv.ParseInt(first, 10, 32)
		upper, errUpper := strconv.ParseInt(last, 10, 32)
		if !closed || errLower != nil || errUpper != nil || upper < lower {
			return nil, `"[" must introduce explicitly-specified array dimensions.`
		}
		dims, p.rest = append(dims, Dim{int(lower), int(upper - lower + 1)}), rest
	}
	if dims != nil && !p.accept('=') {
		return nil, `Missing "=" after array dimensions.`
	}
	if !p.accept('{') {
		return nil, `Array value must start with "{" or dimension information.`
	}
	return dims, ""
}

// level reads what follows an opening brace.
func (p *arrayParser) level(depth int) (problem string) {
	const ragged = "Multidimensional arrays must have sub-arrays with matching dimensions."
	if depth > len(p.lengths) {
		p.lengths = append(p.lengths, -1)
	}
	if depth > MaxDims {
		return ragged
	}
	count := 0
	for ; !p.accept('}'); count++ {
		switch {
		case p.rest == "":
			return "Unexpected end of input."
		case count > 0 && !p.accept(','):
			return "Unexpected array element."
		case p.accept('{'):
			problem = p.level(depth + 1)
		case p.leafDepth == 0 || p.leafDepth == depth:
			p.leafDepth, problem = depth, p.element()
		default:
			return ragged
		}
		if problem != "" {
			return problem
		}
	}
	if known := p.lengths[depth-1]; known >= 0 && known != count || p.leafDepth > 0 && p.leafDepth != len(p.lengths) {
		return ragged
	}
	p.lengths[depth-1] = count
	return ""
}

func (p *arrayParser) element() (problem string) {
	quoted := p.accept('"')
	var text []byte
	// kept excludes the white space that ends an unquoted element.
	kept, escaped := 0, false
	for i := 0; i < len(p.rest); i++ {
		c := p.rest[i]
		switch {
		case c == '\\' && i+1 < len(p.rest):
			i++
			text = append(text, p.rest[i])
			kept, escaped = len(text), true
		case quoted && c == '"':
			p.rest, p.elements = p.rest[i+1:], append(p.elements, OwnedText(text))
			return ""
		case !quoted && (c == '"' || c == '{' || i == 0 && (c == ',' || c == '}')):
			return fmt.Sprintf(`Unexpected "%c" character.`, c)
		case !quoted && (c == ',' || c == '}'):
			element := OwnedText(text[:kept])
			if !escaped && strings.EqualFold(element.Text(), "NULL") {
				element = Null
			}
			p.rest, p.elements = p.rest[i:], append(p.elements, element)
			return ""
		default:
			text = append(text, c)
			if !isSpace(c) {
				kept = len(text)
			}
		}
	}
	return "Unexpected end of input."
}
