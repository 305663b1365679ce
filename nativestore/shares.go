package nativestore

import (
	"math"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

// TextPiece is the size at which a store with the default options cuts a long text.
const TextPiece = defaultRecordBytes / 2

// CodeOfNumber is the code of a token that has a number in a share.
func CodeOfNumber(number uint64) Code { return Code(number) * stride }

// skipTo makes the next code the one that a share's mark names. Marks stay in a
// column's first lane, so they cannot use up its codes.
func (p *parser) skipTo(number uint64) error {
	if number >= uint64(laneCodes/stride) || CodeOfNumber(number) <= p.last {
		return fault.Refuse(fault.ErrDocument, "mark %d is out of order: shares are loaded once, into a new table", number)
	}
	p.last = CodeOfNumber(number) - stride
	return nil
}

// Part is a piece of an element's normalized text. The parts from all the shares of
// a document, without repeats and in order of Place and then Rank, spell the element.
type Part struct {
	Place, Rank Code
	Text        []byte
}

// lastRank puts a part after the others of its place.
const lastRank Code = math.MaxInt64

// Parts cuts up what AppendNormalized gives for an element, or AppendInDocument for
// each child of a document. isOpen tells the elements whose children are not all here.
func (r *Reader) Parts(top Node, isOpen func(Code) bool) []Part {
	c := cutter{Reader: r, names: r.tree.Names(), isOpen: isOpen, appendValue: appendAttributeValue}
	if top.Kind() == Element {
		c.addOpen(top, true)
		return c.parts
	}
	c.appendValue = xmltext.InAttribute.Append
	for child := r.FirstChild(top); child.Exists(); child = r.NextSibling(child) {
		c.add(child)
		c.parts = append(c.parts, Part{child.End(), lastRank, []byte("\n")})
	}
	return c.parts
}

type cutter struct {
	*Reader
	names       []Name
	isOpen      func(Code) bool
	appendValue valueWriter
	parts       []Part
}

func (c *cutter) add(n Node) {
	if c.isOpen(n.Start()) {
		c.addOpen(n, false)
	} else {
		c.parts = append(c.parts, Part{Place: n.Start(), Text: c.appendNormalized(nil, n, false, c.appendValue)})
	}
}

func (c *cutter) addOpen(element Node, isTop bool) {
	tag, hasContent := c.appendStartTag(nil, element, false, c.names, c.appendValue)
	if !hasContent {
		tag = append(tag[:len(tag)-len("/>")], '>')
	}
	// Inherited declarations go after the element's own, and each share knows only those that it uses.
	head := c.appendOwnDeclarations(appendName([]byte("<"), element, c.names), element, c.names)
	c.parts = append(c.parts, Part{Place: element.Start(), Text: head}, Part{element.Start(), lastRank, tag[len(head):]})
	if isTop {
		for _, inherited := range c.inheritedNamespaces(element, c.names) {
			c.parts = append(c.parts, Part{element.Start(), inherited.firstUse, appendDeclaration(nil, inherited.prefix, inherited.uri)})
		}
	}
	for child := c.FirstContent(element); child.Exists(); child = c.NextSibling(child) {
		c.add(child)
	}
	c.parts = append(c.parts, Part{Place: element.End(), Text: append(appendName([]byte("</"), element, c.names), '>')})
}
