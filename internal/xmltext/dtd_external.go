package xmltext

import (
	"bytes"
	"fmt"
	"strings"
)

// externalDeclaration parses a declaration that may have parameter entities inside.
func (p *dtdParser) externalDeclaration() *fault {
	text, f := p.appendExpanded(nil, '>')
	if f != nil {
		return f
	}
	return p.nested(append(text, '>')).declaration()
}

// appendExpanded copies text up to stop, and replaces the parameter entities
// outside literals.
func (p *dtdParser) appendExpanded(dst []byte, stop byte) ([]byte, *fault) {
	for p.pos < len(p.text) {
		start := p.pos
		if _, ok := p.literal(); ok {
			dst = append(dst, p.text[start:p.pos]...)
			continue
		}
		c := p.text[start]
		p.pos = start + 1
		switch {
		case c == stop:
			return dst, nil
		case c == '%' && skipName(p.text, p.pos) > p.pos:
			e, f := p.openParameter()
			if e == nil && f == nil {
				f = faultf("parameter entity %s cannot be resolved", p.text[start:p.pos])
			}
			if f == nil {
				dst, f = p.nested(e.text).appendExpanded(append(dst, ' '), 0)
				p.close(e)
			}
			if f != nil {
				return nil, f
			}
			dst = append(dst, ' ')
		default:
			dst = append(dst, c)
		}
	}
	if stop != 0 {
		return nil, p.expected(fmt.Sprintf("%q", stop))
	}
	return dst, nil
}

func (p *dtdParser) conditionalSection() *fault {
	keyword, f := p.appendExpanded(nil, '[')
	if f != nil {
		return f
	}
	switch strings.TrimSpace(string(keyword)) {
	case "INCLUDE":
		p.sections++
		return nil
	case "IGNORE":
		for open := 1; open > 0; open-- {
			ignored, ok := p.until(cdataClose)
			if !ok {
				return p.expected("\"]]>\"")
			}
			open += bytes.Count(ignored, []byte("<!["))
		}
		return nil
	}
	return p.expected("INCLUDE or IGNORE")
}

func withoutTextDeclaration(text []byte) []byte {
	text = bytes.TrimPrefix(text, []byte(ByteOrderMark))
	if beginsDeclaration(string(text[:min(len(text), len("<?xml "))])) {
		_, text, _ = bytes.Cut(text, []byte("?>"))
	}
	return normalizeLineEnds(text)
}
