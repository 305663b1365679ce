package picture

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

	"xpg/internal/sqlerr"
	"xpg/internal/types/decimal"
)

var numberKeys = strings.Fields("9 0 . , D G EEEE FM L MI PL PR RN SG SP S TH V B C")

// Number is a compiled template for numbers.
type Number struct {
	items []item
	has   map[string]bool
	// before and after count the digits on each side of the point; shift those after V.
	before, after, shift int
	// Digits from firstZero to lastZero, counted from 0, are shown even if they are zeros.
	firstZero, lastZero int
	// signLeads is set when S comes before a digit of the whole part.
	signLeads bool
}

// CompileNumber reads a template.
func CompileNumber(template string) (*Number, error) {
	p := &Number{has: map[string]bool{}, firstZero: len(template), lastZero: -1}
	for template != "" {
		var next item
		next, template = nextItem(template, numberKeys)
		switch next.key {
		case "D":
			next.key = "."
		case "G":
			next.key = ","
		}
		if problem := p.add(next.key); problem != "" {
			return nil, sqlerr.New(sqlerr.SyntaxError, "%s", problem)
		}
		p.items, p.has[next.key] = append(p.items, next), true
	}
	return p, nil
}

func (p *Number) add(key string) (problem string) {
	isSign := func(key string) bool { return key == "S" || key == "MI" || key == "PL" || key == "SG" || key == "PR" }
	switch {
	case key != "" && p.has["EEEE"]:
		return `"EEEE" must be the last pattern used`
	case key == "EEEE" && slices.ContainsFunc(p.items, func(i item) bool { return isSign(i.key) || i.key == "FM" || i.key == "V" || i.key == "RN" }):
		return `"EEEE" is incompatible with other formats`
	case key == "." && p.has["."]:
		return "multiple decimal points"
	case key == "." && p.has["V"], key == "V" && p.has["."]:
		return `cannot use "V" and decimal point together`
	case isSign(key) && p.has["S"], (key == "S" || key == "PR") && (p.has["MI"] || p.has["PL"] || p.has["SG"] || p.has["PR"]):
		return `cannot use "S" or "PR" together with another sign`
	case key != "9" && key != "0":
		return ""
	case p.has["PR"]:
		return fmt.Sprintf(`"%s" must be ahead of "PR"`, key)
	}
	if key == "0" {
		p.lastZero = p.before + p.after
		if !p.has["."] {
			p.firstZero = min(p.firstZero, p.before)
		}
	}
	if p.has["."] {
		p.after++
		return ""
	}
	p.before++
	if p.has["V"] {
		p.shift++
	}
	p.signLeads = p.has["S"]
	return ""
}

// Append formats n. A float passes its significant digits, beyond which the fraction is
// left out; an exact number passes 0. A float that was rounded to zero keeps its sign in belowZero.
func (p *Number) Append(dst []byte, n decimal.Number, significant int, belowZero bool) []byte {
	if p.has["EEEE"] {
		return p.appendScientific(dst, n)
	}
	if p.shift > 0 {
		n = n.Mul(decimal.FromBig(big.NewInt(1), -p.shift))
	}
	n = n.Round(p.shownDecimals(n, significant), decimal.HalfAway)
	whole, fraction, _ := strings.Cut(n.Abs().String(), ".")
	if len(whole) > p.before || !n.IsFinite() && !n.IsNaN() {
		whole, fraction = strings.Repeat("#", p.before), strings.Repeat("#", p.after)
	}
	return p.appendCells(dst, p.cells(whole, fraction), n, whole, belowZero || n.Sign() < 0)
}

func (p *Number) shownDecimals(n decimal.Number, significant int) int {
	if significant == 0 {
		return p.after
	}
	return max(min(p.after, significant-max(n.Weight(), 1)), 0)
}

// Decimals is how many digits after a float's point can show in the result.
func (p *Number) Decimals(n decimal.Number, significant int) int {
	if p.has["EEEE"] {
		return max(p.after+1-n.Weight(), 0)
	}
	return p.shownDecimals(n, significant) + p.shift
}

// cells gives what each digit and the point show: a space when blank, and 0 when left out.
func (p *Number) cells(whole, fraction string) []byte {
	if p.has["FM"] {
		fraction = fraction[:max(len(strings.TrimRight(fraction, "0")), min(p.lastZero+1-p.before, len(fraction)))]
	}
	if whole == "0" && p.after > 0 && (!p.has["FM"] || fraction != "") {
		whole = ""
	}
	cells := make([]byte, 0, p.before+1+p.after)
	for i := range p.before - len(whole) {
		switch {
		case i >= p.firstZero:
			cells = append(cells, '0')
		case p.has["FM"]:
			cells = append(cells, 0)
		default:
			cells = append(cells, ' ')
		}
	}
	cells = append(cells, whole...)
	if p.has["."] && p.after == 0 && strings.Trim(whole, "#") != "" {
		cells = append(cells, 0)
	} else if p.has["."] {
		cells = append(append(cells, '.'), fraction...)
	}
	return append(cells, make([]byte, p.after-len(fraction))...)
}

// signs returns what stands right before the first digit shown, and after the last.
func (p *Number) signs(negative bool) (leading, trailing string) {
	blank, sign := " ", "+"
	if p.has["FM"] {
		blank = ""
	}
	if negative {
		sign = "-"
	}
	switch {
	case p.has["S"] && p.signLeads:
		return sign, ""
	case p.has["S"]:
		return "", sign
	case p.has["MI"] || p.has["SG"]:
		return "", ""
	case p.has["PR"] && negative:
		return "<", ">"
	case p.has["PR"]:
		return blank, blank
	case negative:
		return sign, ""
	}
	return blank, ""
}

func (p *Number) appendCells(dst, cells []byte, n decimal.Number, whole string, negative bool) []byte {
	afterDigit := false
	leading, trailing := p.signs(negative)
	orBlank := func(show bool, c byte) {
		if show {
			dst = append(dst, c)
		} else if !p.has["FM"] {
			dst = append(dst, ' ')
		}
	}
	for _, next := range p.items {
		switch next.key {
		case "":
			dst = append(dst, next.text...)
		case "9", "0", ".":
			if p.has["RN"] {
				continue
			}
			if cells[0] > ' ' {
				dst, leading = append(dst, leading...), ""
			}
			if cells[0] != 0 {
				dst = append(dst, cells[0])
			}
			afterDigit, cells = cells[0] > ' ' && cells[0] != '.', cells[1:]
			if len(cells) == 0 {
				dst = append(dst, trailing...)
			}
		case ",":
			orBlank(afterDigit, ',')
		case "MI":
			orBlank(negative, '-')
		case "PL":
			orBlank(!negative, '+')
		case "SG":
			dst = append(dst, map[bool]byte{false: '+', true: '-'}[negative])
		case "L":
			dst = append(dst, ' ')
		case "TH":
			if !negative && !p.has["."] && whole != "" && isDigit(whole[0]) {
				dst = append(dst, inCaseOf(next.text, ordinalSuffix(whole))...)
			}
		case "RN":
			dst = p.appendRoman(dst, n, next.text)
		}
	}
	return dst
}

func (p *Number) appendRoman(dst []byte, n decimal.Number, written string) []byte {
	const width = 15
	numeral := strings.Repeat("#", width)
	if whole, ok := n.Int64(); ok && whole >= 1 && whole < 4000 {
		numeral = inCaseOf(written, roman(int(whole)))
	}
	if p.has["FM"] {
		return append(dst, numeral...)
	}
	return fmt.Appendf(dst, "%*s", width, numeral)
}

func (p *Number) appendScientific(dst []byte, n decimal.Number) []byte {
	if n.Sign() >= 0 || !n.IsFinite() {
		dst = append(dst, ' ')
	}
	if !n.IsFinite() {
		return append(dst, strings.Repeat("#", p.before)+"."+strings.Repeat("#", p.after+4)...)
	}
	exponent := 0
	if n.Sign() != 0 {
		exponent = n.Weight() - 1
	}
	mantissa := decimal.FromBig(n.Coefficient(), n.Scale()+exponent).Round(p.after, decimal.HalfAway)
	return fmt.Appendf(mantissa.Append(dst), "e%+03d", exponent)
}

// Parse reads a number. Each pattern takes about one character, whatever it is.
func (p *Number) Parse(text string) (decimal.Number, error) {
	if p.has["RN"] || p.has["EEEE"] {
		return decimal.NaN, sqlerr.Unsupported(`reading a number with "RN" or "EEEE"`)
	}
	r := numberReader{Number: p, rest: text}
	for _, next := range p.items {
		switch next.key {
		case "9", "0", ".":
			r.digit()
		case ",":
			r.accept(",")
		case "":
			for range next.text {
				r.skip()
			}
		case "MI", "PL", "SG", "L", "TH":
			if next.key != "L" && next.key != "PL" && r.accept("-") {
				r.negative = true
			} else if !strings.ContainsAny(r.rest[:min(len(r.rest), 1)], "0123456789.,-") {
				r.skip()
			}
		}
	}
	n, err := decimal.Parse(string(r.digits))
	if r.negative {
		n = n.Neg()
	}
	switch {
	case err != nil:
	case n.Sign() != 0 && n.Weight() > p.before:
		err = sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow")
	case p.shift > 0:
		const leastScale = 16
		n = n.Mul(decimal.New(1, p.shift)).Round(max(p.shift, leastScale), decimal.HalfAway)
	}
	return n, err
}

type numberReader struct {
	*Number
	rest               string
	digits             []byte
	fraction           int
	negative, hasPoint bool
}

func (r *numberReader) accept(prefix string) (found bool) {
	r.rest, found = strings.CutPrefix(r.rest, prefix)
	return found
}

func (r *numberReader) skip() {
	_, size := utf8.DecodeRuneInString(r.rest)
	r.rest = r.rest[size:]
}

func (r *numberReader) digit() {
	r.accept(" ")
	if len(r.digits) == 0 && !r.accept("+") && (r.accept("-") || r.has["PR"] && r.accept("<")) {
		r.negative = true
	}
	switch {
	case r.rest == "":
	case isDigit(r.rest[0]) && (!r.hasPoint || r.fraction < r.after):
		r.digits = append(r.digits, r.rest[0])
		if r.hasPoint {
			r.fraction++
		}
	case r.rest[0] == '.' && r.has["."] && !r.hasPoint:
		r.digits, r.hasPoint = append(r.digits, '.'), true
	case r.rest[0] == '-' && len(r.digits) > 0 && (r.has["MI"] || r.has["SG"] || r.has["PL"]):
		r.negative = true
	}
	r.skip()
	if r.has["S"] && len(r.digits) > 0 && r.accept("-") {
		r.negative = true
	}
}
