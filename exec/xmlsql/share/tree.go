package share

import (
	"iter"

	"xpg/sqlxml/xpath"
)

type kind uint8

const (
	documentKind kind = iota
	elementKind
	textKind
	// noteKind is comments and processing instructions.
	noteKind
	attributeKind
	namespaceKind
)

// place is a path of a Layout, and stands for all the nodes at it.
type place struct {
	Entry
	kind     kind
	parent   *place
	children []*place
	// isAny is set on a place that stands for elements of any name, nested to any depth.
	isAny bool
}

// tree returns the place of the documents' root nodes. Every element may have text, notes and namespaces.
func (l Layout) tree() *place {
	root := &place{}
	root.add(noteKind, Entry{Role: Copied})
	open := []*place{root}
	for _, entry := range l {
		parent := open[entry.Depth-1]
		if entry.IsAttribute {
			open = append(open[:entry.Depth], parent.add(attributeKind, entry))
			continue
		}
		element := parent.add(elementKind, entry)
		open = append(open[:entry.Depth], element)
		text, others := Inside, Inside
		if entry.Role.IsSpine() {
			text, others = Copied, Copied
		}
		if entry.Role == Open {
			// White space goes with the dealt element that follows it.
			text = Dealt
		}
		element.add(textKind, Entry{Role: text})
		element.add(noteKind, Entry{Role: others})
		element.add(namespaceKind, Entry{Role: others})
		element.isAny = entry.Local == ""
		if element.isAny {
			element.add(attributeKind, Entry{Role: Inside})
			parent.add(attributeKind, Entry{Role: Inside})
		}
	}
	return root
}

func (p *place) add(kind kind, entry Entry) *place {
	child := &place{Entry: entry, kind: kind, parent: p}
	p.children = append(p.children, child)
	return child
}

func (p *place) isContent() bool { return p.kind != documentKind && p.kind < attributeKind }

func (p *place) root() *place {
	for p.parent != nil {
		p = p.parent
	}
	return p
}

// along yields at least the places that an axis can reach, perhaps more than once.
func (p *place) along(axis xpath.Axis) iter.Seq[*place] {
	return func(yield func(*place) bool) {
		includesSelf := axis == xpath.Self || axis == xpath.DescendantOrSelf || axis == xpath.AncestorOrSelf
		if (includesSelf || p.isAny && axis != xpath.Attribute && axis != xpath.Namespace) && !yield(p) {
			return
		}
		switch axis {
		case xpath.Child, xpath.Descendant, xpath.DescendantOrSelf:
			p.content(axis != xpath.Child, yield)
		case xpath.Attribute, xpath.Namespace:
			for _, child := range p.children {
				if child.kind == principalKind(axis) && !yield(child) {
					return
				}
			}
		case xpath.Parent, xpath.Ancestor, xpath.AncestorOrSelf:
			for above := p.parent; above != nil && yield(above) && axis != xpath.Parent; {
				above = above.parent
			}
		case xpath.FollowingSibling, xpath.PrecedingSibling:
			_ = p.isContent() && p.parent.content(childrenOnly, yield) && (!p.isAny || p.content(childrenOnly, yield)) && (!p.parent.isAny || yield(p.parent))
		case xpath.Following, xpath.Preceding:
			p.root().content(atAnyDepth, yield)
		}
	}
}

func (p *place) content(isDeep bool, yield func(*place) bool) bool {
	for _, child := range p.children {
		if child.isContent() && (!yield(child) || isDeep && !child.content(atAnyDepth, yield)) {
			return false
		}
	}
	return true
}

func principalKind(axis xpath.Axis) kind {
	switch axis {
	case xpath.Attribute:
		return attributeKind
	case xpath.Namespace:
		return namespaceKind
	}
	return elementKind
}

func (p *place) mayPass(step xpath.Step) bool {
	switch step.Test.Kind {
	case xpath.AnyNodeTest:
		return true
	case xpath.TextTest:
		return p.kind == textKind
	case xpath.NameTest:
		return p.kind == principalKind(step.Axis) && (p.Local == "" || step.Test.Matches(p.Space, p.Local))
	}
	return p.kind == noteKind
}

func (p *place) String() string {
	if p.parent == nil {
		return "/"
	}
	above, name := "", p.Local
	if p.parent.parent != nil {
		above = p.parent.String()
	}
	if name == "" {
		name = [...]string{elementKind: "*", textKind: "text()", noteKind: "comment()", attributeKind: "*", namespaceKind: "namespace::*"}[p.kind]
	}
	if p.kind == attributeKind {
		name = "@" + name
	}
	return above + "/" + name
}

// How far down content goes.
const atAnyDepth, childrenOnly = true, false
