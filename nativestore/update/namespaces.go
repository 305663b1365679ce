package update

import (
	"maps"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
)

// contentUnder spells the content for a place. It keeps the elements out of a default
// namespace that is in scope, and declares the prefixes that are not.
func (p *plan) contentUnder(parent record.Node) markup {
	content := p.Content.markup
	if p.Content.unbound == nil || !parent.Exists() {
		return content
	}
	scope := namespacesAt(p.r, parent)
	var text []byte
	copied := 0
	for _, element := range p.Content.unbound {
		var declarations []byte
		for _, prefix := range slices.Sorted(maps.Keys(element.prefixes)) {
			switch {
			case prefix == "" && scope[""] != "":
				declarations = serialize.AppendDeclaration(declarations, "", "")
			case prefix != "" && scope[prefix] == "" && p.Namespaces[prefix] != "":
				declarations = serialize.AppendDeclaration(declarations, prefix, p.Namespaces[prefix])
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
func (p *plan) checkBound(nodes []record.NodeData) error {
	names := p.draft.Names()
	for i := range nodes {
		if kind := nodes[i].Kind; kind != record.Element && kind != record.Attribute {
			continue
		}
		if written := names[nodes[i].Name].Local; unboundPrefix(written) != "" {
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
func namespacesAt(r *record.Reader, inner record.Node) map[string]string {
	scope := map[string]string{"xml": xmltext.XMLNamespace}
	for _, element := range append(r.Lineage(inner), inner)[1:] {
		// A DTD can bind an element's prefix with no declaration in the text.
		if name := r.Forest().Name(element.Name()); unboundPrefix(name.Local) == "" {
			scope[element.Prefix()] = name.Space
		}
		for n := r.FirstChild(element); n.Exists() && n.InStartTag(); n = r.Next(n, element.End()) {
			if n.Kind() != record.Namespace {
				continue
			}
			// Only the default namespace can be undeclared.
			if prefix, uri := r.Forest().Name(n.Name()).Local, r.StringValue(n); prefix == "" || uri != "" {
				scope[prefix] = uri
			}
		}
	}
	return scope
}

// wouldCapture reports whether declaring a prefix on an element could change the meaning
// of a name in its content, which is not parsed again: one that uses the prefix
// undeclared, or has it from the DTD.
func (p *plan) wouldCapture(element record.Node, prefix string) bool {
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
func (p *plan) findUnboundUses() map[string][]record.Code {
	uses, names := map[string][]record.Code{}, p.r.Forest().Names()
	isUnbound := func(name record.Name) bool { return name.Kind != record.ProcInst && unboundPrefix(name.Local) != "" }
	if !slices.ContainsFunc(names, isUnbound) {
		return uses
	}
	p.r.Scan(p.r.SpanWithPieces(p.document), func(rec *record.Record, from, to int) bool {
		for i := from; i < to; i++ {
			if n := rec.At(i); isUnbound(names[n.Name()]) {
				prefix := unboundPrefix(names[n.Name()].Local)
				uses[prefix] = append(uses[prefix], n.Start())
			}
		}
		return true
	})
	return uses
}
