package update

import (
	"cmp"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/codec"
	"xpg/nativestore/edit"
	"xpg/nativestore/fault"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
)

// parse returns the nodes of a text that lie at a depth or below, but for the
// declarations of the element above. They must not be changed.
func (p *plan) parse(text []byte, depth int) (nodes []record.NodeData, err error) {
	if string(text) == p.parsed.text {
		return p.parsed.nodes, nil
	}
	tree, _, err := ingest.ParseTree(codec.Frozen(text), xmltext.Content)
	if err != nil {
		return nil, err
	}
	tree.NewReader().Scan(record.Everything, func(rec *record.Record, from, to int) bool {
		for i := from; i < to && err == nil; i++ {
			if n := rec.At(i).Data(); int(n.Depth) > depth || int(n.Depth) == depth && n.Kind != record.Namespace {
				n.Name, err = p.draft.NameID(*tree.Name(n.Name))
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
func (p *plan) parseUnder(parent record.Node, content []byte) ([]record.NodeData, error) {
	r, names := p.r, p.r.Forest().Names()
	lineage := append(r.Lineage(parent), parent)[1:]
	text := append(make([]byte, 0, len(p.doctype)+len(content)+32*len(lineage)), p.doctype...)
	for _, element := range lineage {
		text = serialize.AppendName(append(text, '<'), element, names)
		for n := r.FirstChild(element); n.Exists() && n.InStartTag(); n = r.Next(n, element.End()) {
			if n.Kind() == record.Namespace {
				text = serialize.AppendDeclaration(text, names[n.Name()].Local, r.StringValue(n))
			}
		}
		text = append(text, '>')
	}
	text = append(text, content...)
	for _, element := range slices.Backward(lineage) {
		text = append(serialize.AppendName(append(text, "</"...), element, names), '>')
	}
	return p.parse(text, parent.Depth()+1)
}

// doctypeOf returns a document's DOCTYPE with the declaration before it, or "".
func doctypeOf(r *record.Reader, document record.Node) string {
	var prolog strings.Builder
	for n := r.FirstChild(document); n.Exists(); n = r.NextSibling(n) {
		prolog.WriteString(record.Spelling(n.Notes(), record.NoteLead, ""))
		if n.Kind() == record.Element {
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
func (p *plan) parseAtTop(c *replacement) (nodes []record.NodeData, err error) {
	var lead string
	removedRoots := 0
	for n := c.first; n.Exists() && n.Start() <= c.last.Start(); n = p.r.NextSibling(n) {
		lead += record.Spelling(n.Notes(), record.NoteLead, "")
		if n.Kind() == record.Element {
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
		if nodes[i].Depth == 1 {
			setSpelling(&nodes[i], record.NoteLead, "")
		}
	}
	follower, kind := c.next, record.NoteLead
	if !follower.Exists() {
		follower, kind = p.document, record.NoteEndLead
	}
	switch following := record.Spelling(follower.Notes(), kind, ""); {
	case len(nodes) == 0:
		setSpelling(p.restate(follower), kind, lead+following)
	case !c.first.Exists() && !c.prev.Exists():
		// Nothing may come before the XML declaration.
		setSpelling(p.restate(follower), kind, "")
		setSpelling(&nodes[0], record.NoteLead, following)
	default:
		setSpelling(&nodes[0], record.NoteLead, lead)
	}
	return nodes, nil
}

func checkRoots(nodes []record.NodeData, wanted int) error {
	refuse := func(cause string) error {
		return fault.Refuse(fault.ErrDocument, "the updated document would have %s", cause)
	}
	for _, n := range nodes {
		if n.Depth == 1 && n.Kind == record.Text {
			return refuse("text outside its root element")
		} else if n.Depth == 1 && n.Kind == record.Element {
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

func (p *plan) parseReplacement(c *replacement) (err error) {
	s := edit.PlannedSplice{After: c.after, Through: c.after, Depth: c.parent.Depth() + 1}
	if c.last.Exists() {
		s.Through = p.r.SpanWithPieces(c.last).End
	}
	if c.parent.Kind() == record.Document {
		s.Nodes, err = p.parseAtTop(c)
	} else if len(c.text) > 0 {
		s.Nodes, err = p.parseUnder(c.parent, c.text)
	}
	err = cmp.Or(err, p.checkBound(s.Nodes))
	if len(s.Nodes) > 0 && c.parent.Has(record.SelfClosed) {
		p.restate(c.parent).Flags &^= record.SelfClosed
	}
	p.addSplice(s)
	p.newNodes += len(s.Nodes)
	if p.newNodes > maxNewNodes {
		return errTooLarge()
	}
	return err
}
