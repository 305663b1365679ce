package load

import (
	"bytes"
	"slices"
	"strings"

	"xpg/internal/xmltext"
)

// splitter makes a row of each outermost element that has one of some names. A row
// keeps its spelling, but gains the namespaces in scope and has entities resolved.
type splitter struct {
	names   []string
	rows    *RowWriter
	context splitContext

	// scope holds the declarations of the open elements outside any row, and marks
	// its length at each of them.
	scope []declaration
	marks []int
	// depth counts the open elements of the current row.
	depth      int
	hasDoctype bool
	defaults   map[string][]xmltext.Default
	text       []byte
}

type declaration struct{ prefix, uri string }

func (s *splitter) split(name string, tokens *xmltext.Tokenizer) error {
	s.hasDoctype = false
	for {
		token, err := tokens.Next()
		if err != nil {
			return err
		}
		if token.Kind == xmltext.EndOfInput {
			return s.context.endDocument(name, s.rows)
		}
		if s.depth == 0 {
			if !s.hasDoctype && bytes.Contains(token.Lead, []byte("<!DOCTYPE")) {
				s.hasDoctype, s.defaults = true, xmltext.AttributeDefaults(token.Lead)
			}
			token.Lead = nil
		}
		if s.hasDoctype {
			ResolveEntities(token)
			supplyDefaults(token, s.defaults)
		}
		if s.depth == 0 {
			if token.Kind != xmltext.StartElement || !s.matches(token.Name) {
				if err := s.passOver(token); err != nil {
					return err
				}
				continue
			}
			if err := s.beginRow(name, token); err != nil {
				return err
			}
		}
		if err := s.addToRow(token); err != nil {
			return err
		}
	}
}

func (s *splitter) passOver(token *xmltext.Token) error {
	if token.Kind == xmltext.StartElement && s.hasDoctype {
		declare(token, nil)
	}
	s.track(token)
	return s.context.add(token)
}

func (s *splitter) beginRow(name string, root *xmltext.Token) error {
	s.rows.begin(name)
	if !s.context.keepsAncestors {
		declare(root, s.scope)
	} else if s.hasDoctype {
		declare(root, nil)
	}
	_, err := s.rows.Write(s.context.beginRow())
	return err
}

func (s *splitter) addToRow(token *xmltext.Token) error {
	switch token.Kind {
	case xmltext.StartElement:
		s.depth++
	case xmltext.EndElement:
		s.depth--
	}
	s.text = token.AppendTo(s.text[:0])
	if s.depth == 0 {
		s.text = s.context.appendEndTags(s.text)
	}
	_, err := s.rows.Write(s.text)
	if s.depth == 0 {
		s.rows.End()
	}
	return err
}

func (s *splitter) matches(name *xmltext.Name) bool {
	return slices.Contains(s.names, name.Local) || name.Prefix != "" && slices.Contains(s.names, name.Prefix+":"+name.Local)
}

func (s *splitter) track(token *xmltext.Token) {
	switch token.Kind {
	case xmltext.StartElement:
		s.marks = append(s.marks, len(s.scope))
		for _, attr := range token.Attrs {
			if attr.IsDeclaration {
				s.scope = append(s.scope, declaration{attr.Name.Local, string(attr.Value)})
			}
		}
	case xmltext.EndElement:
		last := len(s.marks) - 1
		s.scope, s.marks = s.scope[:s.marks[last]], s.marks[:last]
	}
}

// declare declares on an element the namespaces that it had from outside.
func declare(root *xmltext.Token, scope []declaration) {
	if len(scope) == 0 && root.Name.Space == "" {
		return
	}
	// The root's own namespace may come from a default in the DTD.
	outside := append(scope, declaration{root.Name.Prefix, root.Name.Space})
	uris := map[string]string{}
	for _, d := range outside {
		uris[d.prefix] = d.uri
	}
	for _, attr := range root.Attrs {
		if attr.IsDeclaration {
			delete(uris, attr.Name.Local)
		}
	}
	for _, d := range outside {
		if uri := uris[d.prefix]; uri != "" {
			root.Attrs = append(root.Attrs, xmltext.Attr{Name: &xmltext.Name{Local: d.prefix}, Value: []byte(uri), IsDeclaration: true})
			delete(uris, d.prefix)
		}
	}
}

// ResolveEntities respells a token so that it needs no DOCTYPE.
func ResolveEntities(token *xmltext.Token) {
	token.FromEntity = false
	if bytes.IndexByte(token.Lead, '&') >= 0 {
		token.Lead = nil
	}
	for i := range token.Attrs {
		if attr := &token.Attrs[i]; len(attr.Edits) > 0 {
			attr.Edits, attr.Apostrophes = nil, false
		}
	}
	if slices.ContainsFunc(token.Edits, isEntity) {
		token.Edits = slices.DeleteFunc(token.Edits, func(edit xmltext.Edit) bool { return edit.Kind == xmltext.Respell })
	}
}

func isEntity(edit xmltext.Edit) bool {
	name, isReference := strings.CutPrefix(edit.Raw, "&")
	return edit.Kind == xmltext.Respell && edit.Raw == "" || isReference && name[0] != '#' && name != "quot;" && name != "apos;"
}
