package nativestore

import (
	"maps"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

// unboundPrefix returns the prefix of a name that nothing declares, or "". The
// tokenizer leaves such a prefix in the local name.
func unboundPrefix(local string) string {
	if prefix, _, hasColon := strings.Cut(local, ":"); hasColon {
		return prefix
	}
	return ""
}

// unboundElement is a top element of a Content, and the prefixes that are used in it undeclared.
type unboundElement struct {
	// nameEnd is where in the text a declaration can go.
	nameEnd         int
	declaresDefault bool
	// prefixes has "" if a default namespace would change some name.
	prefixes map[string]bool
}

// newUnboundElement takes the start tag, which is about to be written at an offset.
func newUnboundElement(tag *xmltext.Token, offset int) unboundElement {
	return unboundElement{
		nameEnd:         offset + len(tag.Lead) + len(tag.Name.AppendTo([]byte{'<'})),
		declaresDefault: slices.ContainsFunc(tag.Attrs, func(a xmltext.Attr) bool { return a.IsDeclaration && a.Name.Local == "" }),
	}
}

// note takes each start tag in the element, and its own.
func (e *unboundElement) note(tag *xmltext.Token) {
	add := func(prefix string) {
		if e.prefixes == nil {
			e.prefixes = map[string]bool{}
		}
		e.prefixes[prefix] = true
	}
	if prefix := unboundPrefix(tag.Name.Local); tag.Name.Space == "" && (prefix != "" || !e.declaresDefault) {
		add(prefix)
	}
	for i := range tag.Attrs {
		if prefix := unboundPrefix(tag.Attrs[i].Name.Local); prefix != "" {
			add(prefix)
		}
	}
}

// contentUnder spells the content for a place. It keeps the elements out of a default
// namespace that is in scope, and declares the prefixes that are not.
func (p *plan) contentUnder(parent Node) markup {
	content := p.Content.markup
	if p.Content.unbound == nil || !parent.Exists() {
		return content
	}
	scope := p.r.namespacesAt(parent)
	var text []byte
	copied := 0
	for _, element := range p.Content.unbound {
		var declarations []byte
		for _, prefix := range slices.Sorted(maps.Keys(element.prefixes)) {
			switch {
			case prefix == "" && scope[""] != "":
				declarations = appendDeclaration(declarations, "", "")
			case prefix != "" && scope[prefix] == "" && p.Namespaces[prefix] != "":
				declarations = appendDeclaration(declarations, prefix, p.Namespaces[prefix])
			}
		}
		if declarations != nil {
			text = append(append(text, content.text[copied:element.nameEnd]...), declarations...)
			copied = element.nameEnd
		}
	}
	if text != nil {
		content.text = append(text, content.text[copied:]...)
	}
	return content
}

// checkBound refuses new nodes that use a prefix which nothing declares at their place.
func (p *plan) checkBound(nodes []nodeData) error {
	names := p.draft.editor.dictionary.all()
	for i := range nodes {
		if kind := nodes[i].kind; kind != Element && kind != Attribute {
			continue
		}
		if written := names[nodes[i].name].Local; unboundPrefix(written) != "" {
			return errUnboundPrefix(written)
		}
	}
	return nil
}

func errUnboundPrefix(written string) error {
	return fault.Refuse(fault.ErrArgument, "the prefix of %q is not declared at a matched node", written).
		WithHint("Give its namespace in the last argument.")
}

// namespacesAt returns the prefixes that are in scope inside a node.
func (r *Reader) namespacesAt(inner Node) map[string]string {
	scope := map[string]string{"xml": xmltext.XMLNamespace}
	for _, element := range append(r.lineage(inner), inner)[1:] {
		// A DTD can bind an element's prefix with no declaration in the text.
		if name := r.tree.Name(element.Name()); unboundPrefix(name.Local) == "" {
			scope[element.Prefix()] = name.Space
		}
		for n := r.FirstChild(element); n.Exists() && n.InStartTag(); n = r.Next(n, element.End()) {
			if n.Kind() != Namespace {
				continue
			}
			// Only the default namespace can be undeclared.
			if prefix, uri := r.tree.Name(n.Name()).Local, r.StringValue(n); prefix == "" || uri != "" {
				scope[prefix] = uri
			}
		}
	}
	return scope
}

// wouldCapture reports whether declaring a prefix on an element could change the meaning
// of a name in its content, which is not parsed again: one that uses the prefix
// undeclared, or has it from the DTD.
func (p *plan) wouldCapture(element Node, prefix string) bool {
	content := p.r.FirstContent(element)
	if !content.Exists() {
		return false
	}
	if strings.Contains(p.doctype, "xmlns:"+prefix) {
		return true
	}
	if p.unboundUses == nil {
		p.unboundUses = p.findUnboundUses()
	}
	uses := p.unboundUses[prefix]
	at, _ := slices.BinarySearch(uses, content.Start())
	return at < len(uses) && uses[at] < element.End()
}

// findUnboundUses reads the document only if its column has a name with an undeclared prefix.
func (p *plan) findUnboundUses() map[string][]Code {
	uses, names := map[string][]Code{}, p.r.tree.Names()
	isUnbound := func(name Name) bool { return name.Kind != ProcInst && unboundPrefix(name.Local) != "" }
	if !slices.ContainsFunc(names, isUnbound) {
		return uses
	}
	p.r.scan(p.r.extent(p.document), func(rec *record, from, to int) bool {
		for i := from; i < to; i++ {
			if n := (Node{rec, i}); isUnbound(names[n.Name()]) {
				prefix := unboundPrefix(names[n.Name()].Local)
				uses[prefix] = append(uses[prefix], n.Start())
			}
		}
		return true
	})
	return uses
}
