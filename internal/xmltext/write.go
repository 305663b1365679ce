package xmltext

import "unsafe"

// AppendTo appends the name as it was written.
func (n *Name) AppendTo(dst []byte) []byte {
	if n.Prefix != "" {
		dst = append(append(dst, n.Prefix...), ':')
	}
	return append(dst, n.Local...)
}

// AppendTo appends the token, with its Lead, as it was written.
func (t *Token) AppendTo(dst []byte) []byte {
	dst = append(dst, t.Lead...)
	if t.FromEntity {
		return dst
	}
	switch t.Kind {
	case StartElement:
		dst = t.Name.AppendTo(append(dst, '<'))
		for i := range t.Attrs {
			dst = t.Attrs[i].AppendTo(dst)
		}
		dst = append(dst, t.Space...)
		if t.SelfClosed {
			dst = append(dst, '/')
		}
		dst = append(dst, '>')
	case EndElement:
		if !t.SelfClosed {
			dst = append(append(t.Name.AppendTo(append(dst, "</"...)), t.Space...), '>')
		}
	case Text:
		dst = AppendSpelled(dst, view(t.Value), t.Edits, InText)
	case Comment:
		dst = append(AppendSpelled(append(dst, "<!--"...), view(t.Value), t.Edits, Verbatim), "-->"...)
	case ProcInst:
		dst = append(t.Name.AppendTo(append(dst, "<?"...)), t.Space...)
		dst = append(AppendSpelled(dst, view(t.Value), t.Edits, Verbatim), "?>"...)
	}
	return dst
}

// AppendTo appends the attribute, with the space before it, as it was written.
func (a *Attr) AppendTo(dst []byte) []byte {
	dst = append(dst, a.Lead...)
	if a.Lead == nil {
		dst = append(dst, ' ')
	}
	if a.IsDeclaration {
		dst = append(dst, "xmlns"...)
		if a.Name.Local != "" {
			dst = append(dst, ':')
		}
	}
	dst = append(a.Name.AppendTo(dst), a.Equals...)
	if a.Equals == nil {
		dst = append(dst, '=')
	}
	quote := byte('"')
	if a.Apostrophes {
		quote = '\''
	}
	return append(AppendSpelled(append(dst, quote), view(a.Value), a.Edits, InAttribute), quote)
}

// view reads bytes as a string for the length of one call.
func view(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }
