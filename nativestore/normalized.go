package nativestore

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"xpg/internal/xmltext"
)

// inResult is how PostgreSQL itself escapes a result that is a text or an attribute.
var inResult = &xmltext.Escaping{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#x0d;"}

// AppendNormalized appends a node as PostgreSQL writes a path's result, which is
// how libxml2 writes a copy of it: declarations before attributes, the namespaces
// that it inherits and uses declared on it, CDATA sections kept. An attribute
// gives its value as escaped text, and a document gives its children.
func (r *Reader) AppendNormalized(dst []byte, top Node) []byte {
	return r.appendNormalized(dst, top, true, appendAttributeValue)
}

// AppendInDocument is AppendNormalized for the child of a document that is being
// written whole, where libxml2 leaves the characters of attributes as they are.
func (r *Reader) AppendInDocument(dst []byte, top Node) []byte {
	return r.appendNormalized(dst, top, true, xmltext.InAttribute.Append)
}

type valueWriter func(dst []byte, value string) []byte

// appendNormalized writes top as a result if isAlone, and else as it is inside its parent.
func (r *Reader) appendNormalized(dst []byte, top Node, isAlone bool, appendValue valueWriter) []byte {
	if top.InStartTag() {
		return inResult.Append(dst, r.StringValue(top))
	}
	escaping := xmltext.InText
	if isAlone && top.Kind() == Text {
		escaping = inResult
	}
	names := r.tree.Names()
	var room [16]Node
	open := room[:0]
	closeTo := func(depth int) {
		for ; len(open) > 0 && open[len(open)-1].Depth() >= depth; open = open[:len(open)-1] {
			dst = append(appendName(append(dst, "</"...), open[len(open)-1], names), '>')
		}
	}
	r.scan(r.extent(top), func(rec *record, from, to int) bool {
		for i := from; i < to; i++ {
			n := Node{rec, i}
			closeTo(n.Depth())
			switch n.Kind() {
			case Element:
				var hasContent bool
				if dst, hasContent = r.appendStartTag(dst, n, isAlone && n.Start() == top.Start(), names, appendValue); hasContent {
					open = append(open, n)
				}
			case Text, piece:
				if rec.isVerbatim(i) {
					dst = append(dst, rec.value(i)...)
				} else {
					dst = appendNormalizedText(dst, rec.value(i), n.notes(), escaping)
				}
			case Comment:
				dst = append(append(append(dst, "<!--"...), rec.value(i)...), "-->"...)
			case ProcInst:
				dst = append(append(dst, "<?"...), names[n.Name()].Local...)
				if spelling(n.notes(), noteSpace, "") != "" {
					dst = append(dst, ' ')
				}
				dst = append(append(dst, rec.value(i)...), "?>"...)
			}
		}
		return true
	})
	closeTo(0)
	return dst
}

// NormalizedText is AppendNormalized as a string. A text that needs no escaping
// costs no allocation.
func (r *Reader) NormalizedText(n Node) string {
	if n.InStartTag() || n.Kind() == Text && n.FitsRecord() && n.notes() == nil {
		if value := r.StringValue(n); n.Kind() == Text && n.record.isPlain || inResult.Plain(value) == len(value) {
			return value
		}
	}
	return string(r.AppendNormalized(nil, n))
}

func appendNormalizedText(dst []byte, value string, notes []note, escaping *xmltext.Escaping) []byte {
	if len(notes) == 0 {
		return escaping.Append(dst, value)
	}
	var sections []xmltext.Edit
	for _, edit := range appendEdits(nil, notes) {
		switch last := len(sections) - 1; {
		case edit.Kind == xmltext.Respell:
		case edit.Kind == xmltext.OpenCDATA && last >= 0 && sections[last].Offset == edit.Offset &&
			!strings.Contains(value[max(edit.Offset-2, 0):min(edit.Offset+2, len(value))], "]]>"):
			sections = sections[:last] // adjacent sections are one node to libxml2
		default:
			sections = append(sections, edit)
		}
	}
	return xmltext.AppendSpelled(dst, value, sections, escaping)
}

func (r *Reader) appendStartTag(dst []byte, element Node, isTop bool, names []Name, appendValue valueWriter) (_ []byte, hasContent bool) {
	dst = r.appendOwnDeclarations(appendName(append(dst, '<'), element, names), element, names)
	if isTop && r.tree.dictionary.namespaced.Load() {
		for _, inherited := range r.inheritedNamespaces(element, names) {
			dst = appendDeclaration(dst, inherited.prefix, inherited.uri)
		}
	}
	n, end := r.FirstChild(element), element.End()
	for ; n.Exists() && n.InStartTag(); n = r.Next(n, end) {
		if n.Kind() == Attribute {
			dst = append(appendName(append(dst, ' '), n, names), `="`...)
			dst = append(appendValue(dst, r.StringValue(n)), '"')
		}
	}
	if !n.Exists() {
		return append(dst, "/>"...), false
	}
	return append(dst, '>'), true
}

func (r *Reader) appendOwnDeclarations(dst []byte, element Node, names []Name) []byte {
	for n := r.FirstChild(element); n.Exists() && n.InStartTag(); n = r.Next(n, element.End()) {
		if n.Kind() == Namespace && names[n.Name()].Local != "xml" {
			dst = appendDeclaration(dst, names[n.Name()].Local, r.StringValue(n))
		}
	}
	return dst
}

func appendDeclaration(dst []byte, prefix, uri string) []byte {
	if dst = append(dst, " xmlns"...); prefix != "" {
		dst = append(append(dst, ':'), prefix...)
	}
	return append(xmltext.InAttribute.Append(append(dst, `="`...), uri), '"')
}

// appendAttributeValue writes all but ASCII as references, as libxml2 does for a
// node that is in no document.
func appendAttributeValue(dst []byte, value string) []byte {
	written := 0
	for i, c := range value {
		if c >= utf8.RuneSelf {
			dst = fmt.Appendf(xmltext.InAttribute.Append(dst, value[written:i]), "&#x%X;", c)
			written = i + utf8.RuneLen(c)
		}
	}
	return xmltext.InAttribute.Append(dst, value[written:])
}

type binding struct {
	prefix, uri string
	// until is the end of the declaring element.
	until Code
	// firstUse is the first node that needs an inherited binding.
	firstUse Code
}

// inheritedNamespaces returns what top's subtree uses and does not declare, in
// the order of first use.
func (r *Reader) inheritedNamespaces(top Node, names []Name) []binding {
	var inherited, inScope []binding
	for n := top; n.Exists(); n = r.Next(n, top.End()) {
		for len(inScope) > 0 && inScope[len(inScope)-1].until < n.Start() {
			inScope = inScope[:len(inScope)-1]
		}
		if n.Kind() == Element {
			for in := r.FirstChild(n); in.Exists() && in.InStartTag(); in = r.Next(in, n.End()) {
				if in.Kind() == Namespace {
					inScope = append(inScope, binding{prefix: names[in.Name()].Local, until: n.End()})
				}
			}
		}
		uri, prefix := names[n.Name()].Space, n.Prefix()
		binds := func(b binding) bool { return b.prefix == prefix }
		if uri != "" && prefix != "xml" && !slices.ContainsFunc(inScope, binds) && !slices.ContainsFunc(inherited, binds) {
			inherited = append(inherited, binding{prefix: prefix, uri: uri, firstUse: n.Start()})
		}
	}
	return inherited
}
