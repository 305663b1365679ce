package xmltext

import "unicode/utf8"

// entity is a general or a parameter entity.
type entity struct {
	name string
	// text is the replacement text of an internal entity.
	text     []byte
	systemID string
	// base is the location of the file that has its text, or until that is read its declaration.
	base       string
	isExternal bool
	isUnparsed bool
	// isOpen is set while the entity is being expanded.
	isOpen bool
}

// reference is a parsed "&…;": a character, or else the name of an entity.
type reference struct {
	char   rune
	entity []byte
	size   int
}

// parseReference parses the reference that begins text. The five predefined
// entities come back as characters.
func parseReference(text []byte) (reference, *fault) {
	if hasPrefix(text, "&#") {
		return parseCharReference(text)
	}
	end := skipName(text, 1)
	if end == 1 || end == len(text) || text[end] != ';' {
		return reference{}, bareAmpersand
	}
	ref := reference{size: end + 1}
	switch name := text[1:end]; string(name) {
	case "amp":
		ref.char = '&'
	case "lt":
		ref.char = '<'
	case "gt":
		ref.char = '>'
	case "quot":
		ref.char = '"'
	case "apos":
		ref.char = '\''
	default:
		ref.entity = name
	}
	return ref, nil
}

var bareAmpersand = faultf("\"&\" does not begin a reference (a literal ampersand is written &amp;)")

func parseCharReference(text []byte) (reference, *fault) {
	base, start := rune(10), len("&#")
	if hasPrefix(text, "&#x") {
		base, start = 16, len("&#x")
	}
	char, end := rune(0), start
	for ; end < len(text); end++ {
		digit := rune(text[end]) - '0'
		if letter := rune(text[end]|0x20) - 'a'; base == 16 && 0 <= letter && letter < 6 {
			digit = 10 + letter
		} else if digit < 0 || digit > 9 {
			break
		}
		char = min(char*base+digit, utf8.MaxRune+1)
	}
	if end == start || end == len(text) || text[end] != ';' {
		return reference{}, faultf("malformed character reference")
	}
	if !IsChar(char) {
		return reference{}, faultf("reference %.20s is to a character that XML does not allow", text[:end+1])
	}
	return reference{char: char, size: end + 1}, nil
}

// open finds a general entity and starts its expansion. read is how much input
// has been read; d may be nil.
func (d *dtd) open(name []byte, read int64) (*entity, *fault) {
	var e *entity
	if d != nil {
		e = d.general[string(name)]
	}
	var f *fault
	switch {
	case e == nil && d != nil && d.isPartial:
		f = faultf("entity %q is not declared in the document, and its external DTD is not read", name)
	case e == nil:
		f = faultf("entity %q is not declared", name)
	case e.isUnparsed:
		return nil, faultf("entity %q is unparsed and cannot be referred to", name)
	case e.isExternal:
		f = faultf("entity %q is external, and external entities are not read", name)
	default:
		return e, d.expand(e, read)
	}
	f.entity = string(name)
	return nil, f
}

// expand charges for an expansion, which lasts until close.
func (d *dtd) expand(e *entity, read int64) *fault {
	d.expanded += int64(len(e.text)) + referenceCost
	switch {
	case e.isOpen:
		return faultf("entity %q refers to itself", e.name)
	case d.depth == MaxEntityDepth:
		return limitf("entities nest to a depth of more than %d", MaxEntityDepth)
	case d.expanded > ExpansionAllowance+ExpansionFactor*read:
		return limitf("entity expansion is more than %d MiB plus %d times the input", ExpansionAllowance>>20, ExpansionFactor)
	}
	e.isOpen = true
	d.depth++
	return nil
}

func (d *dtd) close(e *entity) {
	e.isOpen = false
	d.depth--
}

// appendInAttribute appends what a reference means in an attribute value.
func (d *dtd) appendInAttribute(dst []byte, ref reference, read int64) ([]byte, *fault) {
	if ref.entity == nil {
		return utf8.AppendRune(dst, ref.char), nil
	}
	e, f := d.open(ref.entity, read)
	if f != nil {
		return dst, f
	}
	defer d.close(e)
	return d.appendNormalized(dst, e.text, read)
}

func (d *dtd) appendNormalized(dst, text []byte, read int64) ([]byte, *fault) {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '<':
			return dst, angleInAttribute
		case c == '&':
			ref, f := parseReference(text[i:])
			if f == nil {
				dst, f = d.appendInAttribute(dst, ref, read)
			}
			if f != nil {
				return dst, f
			}
			i += ref.size - 1
		case IsSpace(c):
			dst = append(dst, ' ')
		default:
			dst = append(dst, c)
		}
	}
	return dst, nil
}

// dtd is what a non-validating parser keeps of the declarations.
type dtd struct {
	general, parameters map[string]*entity
	// declared lists the general entities in order.
	declared   []*entity
	attributes map[string]*attributeList
	// isPartial is set when declarations lie in a file that was not read.
	isPartial bool

	expanded int64
	depth    int
}

func newDTD() *dtd {
	return &dtd{general: map[string]*entity{}, parameters: map[string]*entity{}, attributes: map[string]*attributeList{}}
}

type attributeKind uint8

const (
	cdataAttribute attributeKind = iota + 1
	tokenAttribute
	idAttribute
)

// attributeList holds the attributes declared for one element.
type attributeList struct {
	kinds      map[string]attributeKind
	namespaces []presetNamespace
	defaults   []Default
}

type presetNamespace struct {
	name string
	uri  []byte
}

var angleInAttribute = faultf("\"<\" is not allowed in an attribute value (write &lt;, or close the quote)")
