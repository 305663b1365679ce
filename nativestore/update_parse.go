package nativestore

import (
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/codec"
	"xpg/nativestore/fault"
)

// parsedText is the last text that a plan parsed. Targets that are alike share it.
type parsedText struct {
	text  string
	nodes []nodeData
}

// parse returns the nodes of a text that lie at a depth or below, but for the
// declarations of the element above. They must not be changed.
func (p *plan) parse(text []byte, depth int) (nodes []nodeData, err error) {
	if string(text) == p.parsed.text {
		return p.parsed.nodes, nil
	}
	tree, _, err := ParseTree(codec.Frozen(text), xmltext.Content)
	if err != nil {
		return nil, err
	}
	tree.NewReader().scan(Everything, func(rec *record, from, to int) bool {
		for i := from; i < to && err == nil; i++ {
			if n := rec.node(i); int(n.depth) > depth || int(n.depth) == depth && n.kind != Namespace {
				n.name, err = p.draft.nameID(*tree.Name(n.name))
				nodes = append(nodes, n)
			}
		}
		return err == nil
	})
	p.parsed = parsedText{codec.Frozen(text), nodes}
	return nodes, err
}

// parseUnder parses content inside a copy of its ancestors' tags, and under the
// DOCTYPE, for these decide what its names and references mean.
func (p *plan) parseUnder(parent Node, content []byte) ([]nodeData, error) {
	r, names := p.r, p.r.tree.Names()
	lineage := append(r.lineage(parent), parent)[1:]
	text := append(make([]byte, 0, len(p.doctype)+len(content)+32*len(lineage)), p.doctype...)
	for _, element := range lineage {
		text = appendName(append(text, '<'), element, names)
		for n := r.FirstChild(element); n.Exists() && n.InStartTag(); n = r.Next(n, element.End()) {
			if n.Kind() == Namespace {
				text = appendDeclaration(text, names[n.Name()].Local, r.StringValue(n))
			}
		}
		text = append(text, '>')
	}
	text = append(text, content...)
	for _, element := range slices.Backward(lineage) {
		text = append(appendName(append(text, "</"...), element, names), '>')
	}
	return p.parse(text, parent.Depth()+1)
}

// doctypeOf returns a document's DOCTYPE with the declaration before it, or "".
func (r *Reader) doctypeOf(document Node) string {
	var prolog strings.Builder
	for n := r.FirstChild(document); n.Exists(); n = r.NextSibling(n) {
		if prolog.WriteString(spelling(n.notes(), noteLead, "")); n.Kind() == Element {
			break
		}
	}
	if !strings.Contains(prolog.String(), "<!DOCTYPE") {
		return ""
	}
	return prolog.String()
}

// parseAtTop parses children of the document. The XML declaration and the DOCTYPE are
// the leads of its children, so the leads of those that go pass to what follows.
func (p *plan) parseAtTop(c *replacement) (nodes []nodeData, err error) {
	var lead string
	removedRoots := 0
	for n := c.first; n.Exists() && n.Start() <= c.last.Start(); n = p.r.NextSibling(n) {
		if lead += spelling(n.notes(), noteLead, ""); n.Kind() == Element {
			removedRoots++
		}
	}
	if nodes, err = p.parse(c.text, 1); err != nil {
		return nil, err
	}
	if err := checkRoots(nodes, removedRoots); err != nil {
		return nil, err
	}
	if removedRoots > 0 && p.doctype != "" {
		if nodes, err = p.parse(append([]byte(p.doctype), c.text...), 1); err != nil {
			return nil, err
		}
	}
	nodes = slices.Clone(nodes)
	for i := range nodes {
		if nodes[i].depth == 1 {
			nodes[i].setSpelling(noteLead, "")
		}
	}
	follower, kind := c.next, noteLead
	if !follower.Exists() {
		follower, kind = p.document, noteEndLead
	}
	switch following := spelling(follower.notes(), kind, ""); {
	case len(nodes) == 0:
		p.restate(follower).setSpelling(kind, lead+following)
	case !c.first.Exists() && !c.prev.Exists():
		// Nothing may come before the XML declaration.
		p.restate(follower).setSpelling(kind, "")
		nodes[0].setSpelling(noteLead, following)
	default:
		nodes[0].setSpelling(noteLead, lead)
	}
	return nodes, nil
}

func checkRoots(nodes []nodeData, wanted int) error {
	refuse := func(cause string) error {
		return fault.Refuse(fault.ErrDocument, "the updated document would have %s", cause)
	}
	for _, n := range nodes {
		if n.depth == 1 && n.kind == Text {
			return refuse("text outside its root element")
		} else if n.depth == 1 && n.kind == Element {
			wanted--
		}
	}
	switch {
	case wanted > 0:
		return refuse("no root element")
	case wanted < 0:
		return refuse("more than one root element")
	}
	return nil
}

func (n *nodeData) setSpelling(kind noteKind, raw string) {
	n.notes = slices.DeleteFunc(slices.Clone(n.notes), func(old note) bool { return old.kind == kind })
	n.notes = appendSpelling(n.notes, kind, codec.Bytes(raw))
}
