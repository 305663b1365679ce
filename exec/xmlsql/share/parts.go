package share

import (
	"math"

	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
)

// Part is a piece of an element's normalized text. The parts from all the shares of
// a document, without repeats and in order of Place and then Rank, spell the element.
type Part struct {
	Place, Rank record.Code
	Text        []byte
}

// lastRank puts a part after the others of its place.
const lastRank record.Code = math.MaxInt64

// Parts cuts up what the style Alone gives for an element, or the style InDocument for
// each child of a document. isOpen tells the elements whose children are not all here.
func Parts(r *record.Reader, top record.Node, isOpen func(record.Code) bool) []Part {
	c := cutter{Reader: r, names: r.Forest().Names(), isOpen: isOpen, style: serialize.Alone.Nested()}
	if top.Kind() == record.Element {
		c.addOpen(top, serialize.InheritedNamespaces(r, top, c.names))
		return c.parts
	}
	c.style = serialize.InDocument.Nested()
	for child := r.FirstChild(top); child.Exists(); child = r.NextSibling(child) {
		c.add(child)
		c.parts = append(c.parts, Part{child.End(), lastRank, []byte("\n")})
	}
	return c.parts
}

type cutter struct {
	*record.Reader
	names  []record.Name
	isOpen func(record.Code) bool
	style  serialize.Style
	parts  []Part
}

func (c *cutter) add(n record.Node) {
	if c.isOpen(n.Start()) {
		c.addOpen(n, nil)
	} else {
		c.parts = append(c.parts, Part{Place: n.Start(), Text: c.style.Append(nil, c.Reader, n)})
	}
}

func (c *cutter) addOpen(element record.Node, inherited []serialize.Binding) {
	tag, hasContent := c.style.AppendStartTag(nil, c.Reader, element)
	if !hasContent {
		tag = append(tag[:len(tag)-len("/>")], '>')
	}
	// Inherited declarations go after the element's own, and each share knows only those that it uses.
	head := serialize.AppendTagHead(c.Reader, nil, element, c.names)
	c.parts = append(c.parts, Part{Place: element.Start(), Text: head}, Part{element.Start(), lastRank, tag[len(head):]})
	for _, used := range inherited {
		c.parts = append(c.parts, Part{element.Start(), used.FirstUse, serialize.AppendDeclaration(nil, used.Prefix, used.URI)})
	}
	for child := c.FirstContent(element); child.Exists(); child = c.NextSibling(child) {
		c.add(child)
	}
	c.parts = append(c.parts, Part{Place: element.End(), Text: append(serialize.AppendName([]byte("</"), element, c.names), '>')})
}
