package update

import (
	"cmp"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

func (p *plan) addTargets(document record.Code, targets []record.Code) error {
	p.document = p.r.Node(document)
	if !p.document.Exists() {
		return nil
	}
	p.doctype = doctypeOf(p.r, p.document)
	var removedThrough record.Code
	for _, target := range targets {
		if target <= removedThrough {
			continue
		}
		n := p.r.Node(target)
		if !n.Exists() {
			return nil
		}
		if err := cmp.Or(p.poll(), p.addTarget(n)); err != nil {
			return err
		}
		if p.Action == Delete || p.Action == Replace {
			removedThrough = n.End()
		} else if p.Action == SetValue && n.Kind() == record.Element {
			// An element's own attributes outlive its content.
			if content := p.r.FirstContent(n); content.Exists() {
				p.setAttributesOf(n, targets)
				removedThrough = n.End()
			}
		}
	}
	return nil
}

func (p *plan) setAttributesOf(element record.Node, targets []record.Code) {
	for n := p.r.FirstChild(element); n.Exists() && n.InStartTag(); n = p.r.Next(n, element.End()) {
		if _, isTarget := slices.BinarySearch(targets, n.Start()); isTarget {
			p.setAttribute(n, p.Value)
		}
	}
}

func (p *plan) addTarget(n record.Node) error {
	r, kind := p.r, n.Kind()
	isContent := kind != record.Document && !n.InStartTag()
	switch action := p.Action; {
	case kind == record.Attribute && action >= Delete && action <= Rename:
		return p.editAttribute(n)
	case kind == record.Element && action >= Rename:
		return p.editElement(n)
	case action == InsertLast && kind.HasChildren():
		p.insert(n, r.LastContent(n), record.Node{})
	case action == InsertFirst && kind.HasChildren():
		p.insert(n, record.Node{}, r.FirstContent(n))
	case action == InsertBefore && isContent:
		p.insert(r.Parent(n), r.PrevSibling(n), n)
	case action == InsertAfter && isContent:
		p.insert(r.Parent(n), n, r.NextSibling(n))
	case action == Delete && isContent:
		p.replace(n, markup{})
	case action == Replace && isContent:
		p.replace(n, p.contentUnder(r.Parent(n)))
	case action == SetValue && kind == record.Element:
		p.addReplacement(&replacement{parent: n, first: r.FirstContent(n), last: r.LastContent(n), markup: textMarkup(p.Value)})
	case action == SetValue && isContent, action == Rename && kind == record.ProcInst:
		changed, err := p.respelled(n)
		if err != nil {
			return err
		}
		p.replace(n, changed)
	default:
		return ErrTarget(action, kind)
	}
	return nil
}

// respelled is a text, a comment or a processing instruction with its new value or name.
func (p *plan) respelled(n record.Node) (markup, error) {
	switch value := p.Value; {
	case n.Kind() == record.Text:
		return textMarkup(value), nil
	case n.Kind() == record.Comment:
		if strings.Contains(value, "--") || strings.HasSuffix(value, "-") {
			return markup{}, fault.Refuse(fault.ErrComment, `a comment cannot hold "--" or end with "-"`)
		}
		return markup{text: []byte("<!--" + value + "-->")}, nil
	case p.Action == Rename:
		if p.Name.Prefix != "" || strings.EqualFold(p.Name.Local, "xml") {
			return markup{}, fault.Refuse(fault.ErrInstruction, "%q cannot be the target of a processing instruction", p.Name.AppendTo(nil))
		}
		text := []byte("<?" + p.Name.Local + record.Spelling(n.Notes(), record.NoteSpace, ""))
		return markup{text: append(xmltext.AppendSpelled(text, p.r.StringValue(n), record.AppendEdits(nil, n.Notes()), xmltext.Verbatim), "?>"...)}, nil
	case strings.Contains(value, "?>"):
		return markup{}, fault.Refuse(fault.ErrInstruction, `a processing instruction cannot hold "?>"`)
	case value != "":
		return markup{text: []byte("<?" + p.r.Forest().Name(n.Name()).Local + " " + value + "?>")}, nil
	}
	return markup{text: []byte("<?" + p.r.Forest().Name(n.Name()).Local + "?>")}, nil
}

func (p *plan) insert(parent, prev, next record.Node) {
	p.addReplacement(&replacement{parent: parent, prev: prev, next: next, markup: p.contentUnder(parent)})
}

func (p *plan) replace(n record.Node, with markup) {
	p.addReplacement(&replacement{parent: p.r.Parent(n), prev: p.r.PrevSibling(n), first: n, last: n, next: p.r.NextSibling(n), markup: with})
}

func (p *plan) addReplacement(c *replacement) {
	if p.r.Err() != nil || !c.first.Exists() && len(c.text) == 0 {
		return
	}
	p.expandAround(c.parent)
	p.expandBefore(c.first)
	p.expandBefore(c.next)
	c.after, c.text = codeAfter(p.r, c.parent, c.prev), slices.Clip(c.text)
	p.replacements = append(p.replacements, c)
}
