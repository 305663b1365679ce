package xmltext

import "fmt"

// ExternalDTD lets a loader make a document independent of the files it names.
type ExternalDTD struct {
	// Subset, if not nil, stands for the DOCTYPE's external subset.
	Subset *DTDFile
	// Read finds a system identifier, or returns nil to leave it unread. base is the
	// Location of the file that declares it, or "" for the document.
	Read func(systemID, base string) *DTDFile
}

// DTDFile is a DTD or a part of one.
type DTDFile struct {
	// Text is in UTF-8.
	Text     []byte
	Location string
}

// Inline returns doctype with the general entities of the external DTD declared
// in its internal subset. If there are none, it returns doctype unchanged.
func (x ExternalDTD) Inline(doctype []byte) ([]byte, error) {
	alone := dtdParser{dtd: newDTD(), text: doctype}
	whole := dtdParser{dtd: newDTD(), text: doctype, read: x.Read}
	if _, f := alone.doctype(); f != nil {
		return nil, &SyntaxError{Line: 1, Column: 1, Cause: f.cause}
	}
	parts, f := whole.doctype()
	if f != nil {
		return nil, whole.syntaxError(f)
	}
	subset := x.Subset
	if subset == nil && parts.systemID != "" {
		subset = x.Read(parts.systemID, "")
	}
	if subset == nil {
		subset = &DTDFile{}
	}
	external := whole.nested(withoutTextDeclaration(subset.Text))
	external.isExternal, external.base = true, subset.Location
	if f := external.allDeclarations(); f != nil {
		return nil, external.syntaxError(f)
	}
	var added []byte
	for _, e := range whole.declared {
		if !e.isExternal && alone.general[e.name] == nil {
			added = fmt.Appendf(added, `<!ENTITY %s "%s">`, e.name, inEntityValue.Append(nil, string(e.text)))
		}
	}
	// The declarations take no new line, so errors keep the line numbers of the file.
	switch at := parts.subsetEnd; {
	case added == nil:
		return doctype, nil
	case at > 0:
		return fmt.Appendf(nil, "%s%s%s", doctype[:at], added, doctype[at:]), nil
	}
	return fmt.Appendf(nil, "%s [%s]>", doctype[:whole.pos-1], added), nil
}

var inEntityValue = &Escaping{'&': "&#38;", '%': "&#37;", '"': "&#34;", '\r': "&#13;", '\n': "&#10;"}

// FindDoctype looks through the start of a document. It returns the DOCTYPE's
// bounds or, if there is none, the root element's offset twice. ok is false if
// head is malformed or ends too soon to tell.
func FindDoctype(head []byte) (start, end int, ok bool) {
	p := dtdParser{dtd: newDTD(), text: head}
	p.accept(ByteOrderMark)
	for ok = true; ok; {
		p.space()
		switch {
		case p.accept("<?"):
			_, ok = p.until("?>")
		case p.accept("<!--"):
			_, ok = p.until("-->")
		case p.sees("<!DOCTYPE"):
			start = p.pos
			_, f := p.doctype()
			return start, p.pos, f == nil
		default:
			return p.pos, p.pos, p.sees("<") && skipName(head, p.pos+1) > p.pos+1
		}
	}
	return 0, 0, false
}

// DeclaredEntities returns the names of the general entities in a DOCTYPE's internal subset.
func DeclaredEntities(doctype []byte) map[string]bool {
	p, names := dtdParser{dtd: newDTD(), text: doctype}, map[string]bool{}
	_, _ = p.doctype() // Those before a fault count.
	for name := range p.general {
		names[name] = true
	}
	return names
}

func (p *dtdParser) syntaxError(f *fault) error {
	where := place{}.after(p.text[:p.pos])
	return &SyntaxError{Line: where.line + 1, Column: where.column + 1, Cause: f.cause}
}
