package infer

import (
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// AddTokens surveys a document as it is parsed, and returns the path of its root element.
func (s *Survey) AddTokens(tokens *xmltext.Tokenizer) (root *Path, err error) {
	s.Root.Count++
	s.open = append(s.open[:0], openElement{path: &s.Root})
	var text []byte
	for {
		token, err := tokens.Next()
		if err != nil || token.Kind == xmltext.EndOfInput {
			return root, err
		}
		switch e := &s.open[len(s.open)-1]; token.Kind {
		case xmltext.StartElement:
			e.hasElements, text = true, text[:0]
			p := s.meet(e.path, s.NameOf(record.Element, token.Name))
			s.open = append(s.open, openElement{path: p})
			if root == nil {
				root = p
			}
			for _, attr := range token.Attrs {
				if !attr.IsDeclaration {
					s.meet(p, s.NameOf(record.Attribute, attr.Name)).addBytes(attr.Value)
				}
			}
			if err := s.checkSize(); err != nil {
				return nil, err
			}
		case xmltext.Text:
			e.hasText = e.hasText || !isBlank(token.Value)
			text = append(text, token.Value[:min(len(token.Value), maxKeptText-len(text))]...)
		case xmltext.EndElement:
			e.close()
			if !e.hasElements {
				e.path.addBytes(text)
			}
			s.open = s.open[:len(s.open)-1]
		}
	}
}

func (p *Path) addBytes(value []byte) {
	if p.wantsValues() {
		p.addValue(string(value))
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
