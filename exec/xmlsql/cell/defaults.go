package cell

import (
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Defaults finds the attributes that a document's DTD gives its elements. Those are not stored as nodes.
type Defaults struct {
	document record.Node
	// doctype is the text that byElement was read from. The documents of a table often have the same.
	doctype   string
	byElement map[string][]xmltext.Default
}

// Enter turns to a document.
func (d *Defaults) Enter(reader *xmltree.Reader, document record.Node) {
	if document == d.document || !document.Exists() {
		return
	}
	doctype := ""
	// The DOCTYPE is kept as what stands before the root element, or before a comment ahead of that.
	for n := reader.FirstChild(document); n.Exists(); n = reader.NextSibling(n) {
		if lead := record.Spelling(n.Notes(), record.NoteLead, ""); strings.Contains(lead, "ATTLIST") {
			doctype = lead
		}
		if n.Kind() == record.Element {
			break
		}
	}
	if doctype != d.doctype {
		d.doctype, d.byElement = doctype, xmltext.AttributeDefaults([]byte(doctype))
	}
	d.document = document
}

// Of returns the defaults that are declared for an element of the document, whether or not it has those attributes.
func (d *Defaults) Of(reader *xmltree.Reader, element record.Node) []xmltext.Default {
	if len(d.byElement) == 0 {
		return nil
	}
	name := reader.Tree().Name(element.Name()).Local
	if prefix := element.Prefix(); prefix != "" {
		name = prefix + ":" + name
	}
	return d.byElement[name]
}
