package xmltext

import (
	"bytes"
	"strings"
)

// doctypeParts are offsets in a DOCTYPE's text.
type doctypeParts struct {
	systemID string
	// subsetEnd is the offset of "]", or 0 without an internal subset.
	subsetEnd int
}

func (p *dtdParser) doctype() (parts doctypeParts, f *fault) {
	p.accept("<!DOCTYPE")
	if !p.space() {
		return parts, p.expected("white space")
	}
	if p.name() == "" {
		return parts, p.expected("the root element's name")
	}
	if p.space() && (p.sees("SYSTEM") || p.sees("PUBLIC")) {
		parts.systemID, f = p.externalID(false)
		if f != nil {
			return parts, f
		}
		p.isPartial = true
		p.space()
	}
	if p.accept("[") {
		f = p.declarations()
		if f != nil {
			return parts, f
		}
		parts.subsetEnd = p.pos
		if !p.accept("]") {
			return parts, p.expected("a declaration or \"]\"")
		}
	}
	return parts, p.end()
}

// declarations parses until something that is not a declaration.
func (p *dtdParser) declarations() (f *fault) {
	for f == nil {
		p.space()
		switch {
		case p.accept("<!--"):
			if _, ok := p.until("--"); !ok || !p.accept(">") {
				f = p.expected("\"-->\" to end the comment")
			}
		case p.accept("<?"):
			f = p.procInst()
		case p.accept("%"):
			f = p.includeParameter()
		case p.isExternal && p.accept("<!["):
			f = p.conditionalSection()
		case p.sections > 0 && p.accept(cdataClose):
			p.sections--
		case p.isExternal && p.sees("<!"):
			f = p.externalDeclaration()
		case p.sees("<!"):
			f = p.declaration()
		default:
			return nil
		}
	}
	return f
}

// allDeclarations parses a text that holds nothing else.
func (p *dtdParser) allDeclarations() *fault {
	f := p.declarations()
	if f == nil && (p.pos < len(p.text) || p.sections > 0) {
		return p.expected("a declaration")
	}
	return f
}

func (p *dtdParser) procInst() *fault {
	target := p.name()
	if target == "" || !p.space() && !p.sees("?>") {
		return p.expected("a target and white space")
	}
	if _, ok := p.until("?>"); !ok {
		return p.expected("\"?>\"")
	}
	return checkTarget(target)
}

// openParameter reads "name;" and starts that entity's expansion. The entity is
// nil if its text is not at hand.
func (p *dtdParser) openParameter() (*entity, *fault) {
	name := p.name()
	if name == "" || !p.accept(";") {
		return nil, p.expected("a parameter entity's name and \";\"")
	}
	e := p.parameters[name]
	if e == nil && p.standalone {
		return nil, faultf("parameter entity %q is not declared", name)
	}
	if e != nil && e.isExternal && e.text == nil && p.read != nil {
		if file := p.read(e.systemID, e.base); file != nil {
			e.text, e.base = withoutTextDeclaration(file.Text), file.Location
		}
	}
	if e == nil || e.isExternal && e.text == nil {
		p.isPartial = true
		return nil, nil
	}
	return e, p.expand(e, int64(p.pos))
}

func (p *dtdParser) nested(text []byte) *dtdParser {
	return &dtdParser{dtd: p.dtd, text: text, standalone: p.standalone, isExternal: p.isExternal, isNormalized: true, read: p.read, base: p.base}
}

func (p *dtdParser) includeParameter() *fault {
	e, f := p.openParameter()
	if e == nil || f != nil {
		return f
	}
	defer p.close(e)
	inner := p.nested(e.text)
	inner.isExternal, inner.base = p.isExternal || e.isExternal, e.base
	return inner.allDeclarations()
}

func (p *dtdParser) declaration() *fault {
	var parse func() *fault
	switch {
	case p.accept("<!ENTITY"):
		parse = p.entityDeclaration
	case p.accept("<!ATTLIST"):
		parse = p.attributeDeclarations
	case p.accept("<!ELEMENT"):
		parse = p.elementDeclaration
	case p.accept("<!NOTATION"):
		parse = p.notationDeclaration
	default:
		return p.expected("an ELEMENT, ATTLIST, ENTITY or NOTATION declaration")
	}
	if !p.space() {
		return p.expected("white space")
	}
	if f := parse(); f != nil {
		return f
	}
	return p.end()
}

func (p *dtdParser) entityDeclaration() (f *fault) {
	isParameter := p.accept("%")
	if isParameter && !p.space() {
		return p.expected("white space")
	}
	e := &entity{name: p.name(), base: p.base}
	if e.name == "" || !p.space() {
		return p.expected("an entity's name and white space")
	}
	if literal, ok := p.literal(); ok {
		if !p.isNormalized {
			literal = normalizeLineEnds(literal)
		}
		e.text, f = p.nested(literal).appendEntityValue(nil)
	} else {
		e.isExternal = true
		e.systemID, f = p.externalID(false)
		e.isUnparsed = f == nil && !isParameter && p.space() && p.accept("NDATA")
		if e.isUnparsed && (!p.space() || p.name() == "") {
			f = p.expected("a notation's name")
		}
	}
	switch {
	case f != nil:
	case len(p.general)+len(p.parameters) >= MaxNames:
		f = limitf("there are more than %d entities", MaxNames)
	case isParameter && p.parameters[e.name] == nil:
		p.parameters[e.name] = e
	case !isParameter && p.general[e.name] == nil:
		p.general[e.name] = e
		p.declared = append(p.declared, e)
	}
	return f
}

// appendEntityValue appends the replacement text of the literal that p holds.
func (p *dtdParser) appendEntityValue(dst []byte) ([]byte, *fault) {
	for p.pos < len(p.text) {
		switch rest := p.text[p.pos:]; rest[0] {
		case '&':
			ref, f := parseReference(rest)
			if f != nil {
				return nil, f
			}
			p.pos += ref.size
			if rest[1] == '#' {
				dst = append(dst, string(ref.char)...)
			} else {
				dst = append(dst, rest[:ref.size]...)
			}
		case '%':
			if !p.isExternal {
				return nil, faultf("\"%%\" is not allowed in an entity's value in the internal subset (write &#37;)")
			}
			p.pos++
			e, f := p.openParameter()
			if e != nil && f == nil {
				dst, f = p.nested(e.text).appendEntityValue(dst)
				p.close(e)
			}
			if f != nil {
				return nil, f
			}
		default:
			dst = append(dst, rest[0])
			p.pos++
		}
	}
	return dst, nil
}

func (p *dtdParser) attributeDeclarations() *fault {
	element := p.name()
	if element == "" {
		return p.expected("an element's name")
	}
	list := p.attributes[element]
	if list == nil {
		list = &attributeList{kinds: map[string]attributeKind{}}
		p.attributes[element] = list
	}
	for p.space() && !p.sees(">") {
		name := p.name()
		if name == "" || !p.space() {
			return p.expected("an attribute's name and white space")
		}
		kind := p.attributeType()
		if kind == 0 || !p.space() {
			return p.expected("an attribute's type and white space")
		}
		preset, f := p.attributeDefault()
		if f != nil {
			return f
		}
		if list.kinds[name] == 0 {
			list.kinds[name] = kind
			if preset != nil && (name == "xmlns" || strings.HasPrefix(name, "xmlns:")) {
				if len(list.namespaces) == maxPresetNamespaces {
					return limitf("the DTD gives one element more than %d default namespaces", maxPresetNamespaces)
				}
				list.namespaces = append(list.namespaces, presetNamespace{name, preset})
			} else if preset != nil {
				list.defaults = append(list.defaults, Default{name, string(preset)})
			}
		}
	}
	return nil
}

const maxPresetNamespaces = 100

// attributeType returns 0 for a malformed type.
func (p *dtdParser) attributeType() attributeKind {
	skip := skipNameChars
	switch p.name() {
	case "CDATA":
		return cdataAttribute
	case "ID":
		return idAttribute
	case "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS":
		return tokenAttribute
	case "NOTATION":
		skip = skipName
		if !p.space() {
			return 0
		}
	case "":
	default:
		return 0
	}
	for separator := "("; p.accept(separator); separator = "|" {
		p.space()
		if p.take(skip) == "" {
			return 0
		}
		p.space()
		if p.accept(")") {
			return tokenAttribute
		}
	}
	return 0
}

func (p *dtdParser) attributeDefault() ([]byte, *fault) {
	if p.accept("#REQUIRED") || p.accept("#IMPLIED") {
		return nil, nil
	}
	if p.accept("#FIXED") && !p.space() {
		return nil, p.expected("white space")
	}
	literal, ok := p.literal()
	if !ok {
		return nil, p.expected("an attribute's default")
	}
	value, f := p.appendNormalized([]byte{}, literal, int64(p.pos))
	if f != nil && f.entity != "" && p.isPartial && p.general[f.entity] == nil {
		// The entity may be declared in the unread part.
		return nil, nil
	}
	return value, f
}

func (p *dtdParser) elementDeclaration() *fault {
	if p.name() == "" || !p.space() {
		return p.expected("an element's name and white space")
	}
	if p.accept("EMPTY") || p.accept("ANY") {
		return nil
	}
	if !p.accept("(") {
		return p.expected("EMPTY, ANY or a content model")
	}
	p.space()
	if !p.accept("#PCDATA") {
		return p.contentGroup(1)
	}
	hasNames := false
	for p.space(); p.accept("|"); p.space() {
		p.space()
		if p.name() == "" {
			return p.expected("an element's name")
		}
		hasNames = true
	}
	if !p.accept(")*") && (hasNames || !p.accept(")")) {
		return p.expected("\")*\" to end mixed content")
	}
	return nil
}

// contentGroup parses a choice or a sequence, after its "(".
func (p *dtdParser) contentGroup(depth int) *fault {
	if depth > MaxDepth {
		return limitf("a content model nests to a depth of more than %d", MaxDepth)
	}
	for separator := ""; ; {
		p.space()
		if p.accept("(") {
			if f := p.contentGroup(depth + 1); f != nil {
				return f
			}
		} else if p.name() == "" {
			return p.expected("an element's name or \"(\"")
		} else {
			p.repetition()
		}
		p.space()
		switch {
		case p.accept(")"):
			p.repetition()
			return nil
		case separator != "," && p.accept("|"):
			separator = "|"
		case separator != "|" && p.accept(","):
			separator = ","
		default:
			return p.expected("the group's separator or \")\"")
		}
	}
}

func (p *dtdParser) repetition() { _ = p.accept("?") || p.accept("*") || p.accept("+") }

func (p *dtdParser) notationDeclaration() *fault {
	if p.name() == "" || !p.space() {
		return p.expected("a notation's name and white space")
	}
	_, f := p.externalID(true)
	return f
}

func (p *dtdParser) externalID(publicAlone bool) (systemID string, f *fault) {
	isPublic := p.accept("PUBLIC")
	if !isPublic && !p.accept("SYSTEM") {
		return "", p.expected("a quoted value, SYSTEM or PUBLIC")
	}
	if isPublic {
		spaced := p.space()
		if id, ok := p.literal(); !spaced || !ok || bytes.ContainsFunc(id, isNotPublicIDChar) {
			return "", p.expected("a public identifier")
		}
	}
	spaced := p.space()
	if isPublic && publicAlone && p.sees(">") {
		return "", nil
	}
	id, ok := p.literal()
	if !spaced || !ok {
		return "", p.expected("white space and a quoted system identifier")
	}
	return string(id), nil
}

func isNotPublicIDChar(r rune) bool {
	isAlphanumeric := 'a' <= r|0x20 && r|0x20 <= 'z' || '0' <= r && r <= '9'
	return !isAlphanumeric && !strings.ContainsRune(" \r\n-'()+,./:=?;!*#@$_%", r)
}
