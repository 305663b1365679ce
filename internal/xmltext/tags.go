package xmltext

import (
	"bytes"
	"unicode/utf8"
)

// readName reads the name at i and returns its end.
func (t *Tokenizer) readName(i int, wanted string) (*qname, int, error) {
	buf, end := t.buf, i
	if i < len(buf) && classes[buf[i]]&classNameStart != 0 {
		for end++; end < len(buf) && classes[buf[end]]&className != 0; end++ {
		}
	}
	if end < len(buf) && buf[end] >= utf8.RuneSelf {
		end = skipName(buf, i)
	}
	switch {
	case end-i > MaxNameLength:
		return nil, 0, t.limitAt(i, "a name is longer than %d bytes", MaxNameLength)
	case len(buf)-end < utf8.UTFMax && !t.atEOF:
		return nil, 0, errShort
	case end == i:
		return nil, 0, t.unexpected(i, wanted)
	}
	return t.names.lookup(buf[i:end]), end, nil
}

func (t *Tokenizer) checkNameCount() error {
	if t.names.added > MaxNames {
		return t.limitAt(t.pos, "there are more than %d distinct names", MaxNames)
	}
	return nil
}

func (t *Tokenizer) readStartTag() error {
	written, i, err := t.readName(t.pos+1, "an element name after \"<\" (a literal one is written &lt;)")
	if err != nil {
		return err
	}
	var declared *attributeList
	if t.dtd != nil {
		declared = t.dtd.attributes[written.text]
	}
	t.attrs, t.attrNames = t.attrs[:0], t.attrNames[:0]
	t.value, t.edits = t.value[:0], t.edits[:0]
	t.names.tags++
	buf := t.buf
	end := skipSpace(buf, i)
	for end < len(buf) && buf[end] != '>' && buf[end] != '/' {
		if end == i {
			return t.unexpected(i, "white space, \">\" or \"/>\"")
		}
		if i, err = t.readAttribute(i, end, declared); err != nil {
			return err
		}
		end = skipSpace(buf, i)
	}
	space := buf[i:end]
	selfClosed := end < len(buf) && buf[end] == '/'
	if selfClosed {
		end++
	}
	if end == len(buf) {
		return t.short("a start tag")
	}
	if buf[end] != '>' {
		return t.unexpected(end, "\">\" after \"/\"")
	}
	if err := t.openElement(written, declared); err != nil {
		return err
	}
	if len(space) > 0 {
		t.token.Space = space
	}
	t.token.SelfClosed, t.closePending = selfClosed, selfClosed
	t.pos = end + 1
	return nil
}

func (t *Tokenizer) openElement(written *qname, declared *attributeList) error {
	if len(t.open) == 0 {
		t.roots++
		if t.roots > 1 && t.needsOneRoot() {
			return t.failAt(t.pos, "<%s> is a second root element", written.text)
		}
	} else if len(t.open) == MaxDepth {
		return t.limitAt(t.pos, "elements nest to a depth of more than %d", MaxDepth)
	}
	shadowed := len(t.shadowed)
	if declared != nil {
		// Default attributes are not added, but default namespaces decide what names mean.
		for _, preset := range declared.namespaces {
			if q := t.names.lookup([]byte(preset.name)); q.declares != nil {
				t.bind(q.declares, preset.uri)
			}
		}
	}
	if len(t.attrs) > 0 {
		t.resolveAttributes()
		t.token.Attrs = t.attrs
	}
	name := t.boundName(written)
	t.open = append(t.open, openElement{written, name, shadowed})
	t.token.Kind, t.token.Name = StartElement, name
	return t.checkNameCount()
}

func (t *Tokenizer) closeElement() *Name {
	top := &t.open[len(t.open)-1]
	if top.shadowed < len(t.shadowed) {
		t.unbind(top.shadowed)
	}
	t.open = t.open[:len(t.open)-1]
	return top.name
}

// readAttribute reads the attribute at start, whose white space begins at lead,
// and returns its end.
func (t *Tokenizer) readAttribute(lead, start int, declared *attributeList) (int, error) {
	written, nameEnd, err := t.readName(start, "an attribute name, \">\" or \"/>\"")
	if err != nil {
		return 0, err
	}
	buf := t.buf
	open := skipSpace(buf, nameEnd)
	if open == len(buf) || buf[open] != '=' {
		return 0, t.unexpected(open, "\"=\" after attribute "+written.text)
	}
	open = skipSpace(buf, open+1)
	if open == len(buf) || buf[open] != '"' && buf[open] != '\'' {
		return 0, t.unexpected(open, "a quoted value for attribute "+written.text)
	}
	if written.lastTag == t.names.tags {
		return 0, t.failAt(start, "attribute %q is given twice", written.text)
	}
	if len(t.attrs) == MaxAttributes {
		return 0, t.limitAt(start, "an element has more than %d attributes", MaxAttributes)
	}
	written.lastTag = t.names.tags
	t.attrs, t.attrNames = append(t.attrs, Attr{}), append(t.attrNames, written)
	attr := &t.attrs[len(t.attrs)-1]
	attr.Apostrophes = buf[open] == '\''
	if start-lead > 1 || buf[lead] != ' ' {
		attr.Lead = buf[lead:start]
	}
	if open-nameEnd > 1 {
		attr.Equals = buf[nameEnd:open]
	}

	end := open + 1
	for end < len(buf) && classes[buf[end]]&classPlainAttr != 0 {
		end++
	}
	if end < len(buf) && buf[end] == buf[open] {
		attr.Value = buf[open+1 : end]
	} else if end, err = t.resolveAttributeValue(attr, open); err != nil {
		return 0, err
	}
	if declared != nil {
		kind := declared.kinds[written.text]
		attr.IsID = kind == idAttribute
		if kind > cdataAttribute {
			collapseSpaces(attr, buf[open+1:end])
		}
	}
	return end + 1, nil
}

// resolveAttributeValue normalizes the value whose quote is at open, and returns
// the offset of the closing quote.
func (t *Tokenizer) resolveAttributeValue(attr *Attr, open int) (int, error) {
	length := bytes.IndexByte(t.buf[open+1:], t.buf[open])
	if length < 0 {
		if angle := indexFrom(t.buf, open, "<"); angle >= 0 {
			return 0, t.faultAt(angle, angleInAttribute)
		}
		return 0, t.short("an attribute value")
	}
	end := open + 1 + length
	buf, base, firstEdit := t.buf[:end], len(t.value), len(t.edits)
	for i := open + 1; i < end; {
		c, size, offset := buf[i], 1, len(t.value)
		switch {
		case classes[c]&classPlainAttr != 0 || c == '\'':
			t.value = append(t.value, c)
			i++
			continue
		case c == '<':
			return 0, t.faultAt(i, angleInAttribute)
		case c == '>' || c == '"':
			t.value = append(t.value, c)
		case c == '&':
			ref, f := parseReference(buf[i:])
			if f == nil {
				t.value, f = t.dtd.appendInAttribute(t.value, ref, t.consumed+int64(i))
			}
			if f != nil {
				return 0, t.faultAt(i, f)
			}
			size = ref.size
		case IsSpace(c):
			t.value = append(t.value, ' ')
			if hasPrefix(buf[i:], "\r\n") && len(t.frames) == 0 {
				size = 2
			}
		default:
			size = charSize(buf[i:])
			if size == 0 {
				return 0, t.faultAt(i, forbidden(buf[i:]))
			}
			t.value = append(t.value, buf[i:i+size]...)
			i += size
			continue
		}
		if raw := buf[i : i+size]; len(t.value) != offset+1 || InAttribute[t.value[offset]] != string(raw) {
			t.edits = append(t.edits, Edit{Offset: offset - base, Length: len(t.value) - offset, Raw: t.spelling(raw)})
		}
		if len(t.edits) > maxEdits || len(t.value) > MaxMarkup {
			return 0, t.limitAt(i, "a tag has more than %d references and line ends, or expands past %d MiB", maxEdits, MaxMarkup>>20)
		}
		i += size
	}
	// Should the scratch space move as it grows, these keep the old one.
	attr.Value = t.value[base:]
	if len(t.edits) > firstEdit {
		attr.Edits = t.edits[firstEdit:]
	}
	return end, nil
}

// collapseSpaces finishes the normalization of an attribute that the DTD declares
// as other than CDATA.
func collapseSpaces(attr *Attr, raw []byte) {
	value := attr.Value
	if len(value) == 0 || value[0] != ' ' && value[len(value)-1] != ' ' && indexFrom(value, 0, "  ") < 0 {
		return
	}
	attr.Value = bytes.Join(bytes.FieldsFunc(value, func(r rune) bool { return r == ' ' }), []byte{' '})
	attr.Edits = []Edit{{Length: len(attr.Value), Raw: string(raw)}}
}

func (t *Tokenizer) readEndTag() error {
	buf, start := t.buf, t.pos+2
	floor := 0
	if len(t.frames) > 0 {
		floor = t.frames[len(t.frames)-1].depth
	}
	if len(t.open) > floor {
		wanted := t.open[len(t.open)-1].written.text
		if end := start + len(wanted); end < len(buf) && buf[end] == '>' && string(buf[start:end]) == wanted {
			t.token.Kind, t.token.Name, t.pos = EndElement, t.closeElement(), end+1
			return nil
		}
	}
	written, nameEnd, err := t.readName(start, "an element name after \"</\"")
	if err != nil {
		return err
	}
	if len(t.open) == floor {
		return t.failAt(t.pos, "end tag </%s> has no start tag", written.text)
	}
	if wanted := t.open[len(t.open)-1].written; written != wanted {
		return t.failAt(t.pos, "end tag </%s> does not match start tag <%s>", written.text, wanted.text)
	}
	end := skipSpace(buf, nameEnd)
	if end == len(buf) || buf[end] != '>' {
		return t.unexpected(end, "\">\"")
	}
	t.token.Kind, t.token.Name, t.token.Space, t.pos = EndElement, t.closeElement(), buf[nameEnd:end], end+1
	return nil
}
