package infer

import (
	"bytes"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// AddTokens surveys a document as it is parsed, and returns the path of its root element.
func (s *Survey) AddTokens(tokens *xmltext.Tokenizer) (root *Path, err error) {
	s.startDocument()
	// text is what the innermost element has had since its last tag.
	var text []byte
	for {
		token, err := tokens.Next()
		if err != nil || token.Kind == xmltext.EndOfInput {
			s.spaces.endDocument()
			return root, err
		}
		e := &s.open[len(s.open)-1]
		if isTag := token.Kind == xmltext.StartElement || token.Kind == xmltext.EndElement; isTag && len(text) > 0 {
			e.addText(string(text))
			text = text[:0]
		}
		switch token.Kind {
		case xmltext.StartElement:
			e.addElement()
			p := s.meet(e.path, s.NameOf(record.Element, token.Name))
			s.open = append(s.open, openElement{path: p})
			if root == nil {
				root = p
			}
			s.addAttributes(p, token.Attrs)
			if err := s.checkSize(); err != nil {
				return nil, err
			}
		case xmltext.Text:
			text = appendText(text, token.Value)
		case xmltext.EndElement:
			s.close(e)
			s.open = s.open[:len(s.open)-1]
		}
	}
}

// appendText keeps the start of a long text, and whatever shows that it is long or not blank.
func appendText(text, piece []byte) []byte {
	if len(text)+len(piece) > maxKeptText && isBlank(text) {
		text, piece = text[:0], bytes.TrimLeft(piece, " \t\r\n")
	}
	kept := min(len(piece), max(maxKeptText-len(text), 0))
	text = append(text, piece[:kept]...)
	if len(text) == maxKeptText && !isBlank(piece[kept:]) {
		text = append(text, "..."...)
	}
	return text
}

func (s *Survey) addAttributes(element *Path, attrs []xmltext.Attr) {
	for _, attr := range attrs {
		if attr.IsDeclaration {
			s.spaces.notePrefix(string(attr.Value), attr.Name.Local)
		} else if p := s.meet(element, s.NameOf(record.Attribute, attr.Name)); !p.values.isProse {
			s.addValue(p, string(attr.Value))
		}
	}
}

// NameOf returns the survey's own copy of the name of an element or an attribute.
func (s *Survey) NameOf(kind record.Kind, name *xmltext.Name) *record.Name {
	for name.Index >= len(s.byIndex) {
		s.byIndex = append(s.byIndex, tokenName{})
	}
	known := &s.byIndex[name.Index]
	if known.of != name {
		*known = tokenName{
			name,
			s.intern(record.Name{Kind: record.Element, Space: name.Space, Local: name.Local}),
			s.intern(record.Name{Kind: record.Attribute, Space: name.Space, Local: name.Local}),
		}
	}
	if kind == record.Attribute {
		return known.attribute
	}
	return known.element
}
