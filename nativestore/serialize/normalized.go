package serialize

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// inResult is how PostgreSQL itself escapes a result that is a text or an attribute.
var inResult = &xmltext.Escaping{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#x0d;"}

// Style is a way in which PostgreSQL writes a path's result, which is how libxml2 writes
// a copy of it: declarations before attributes, CDATA sections kept. An attribute gives
// its value as escaped text, and a document gives its children.
type Style struct {
	// isResult declares what the node inherits, and escapes a text as PostgreSQL does.
	isResult bool
	// keepsCharacters leaves all but markup in attributes as it is.
	keepsCharacters bool
}

var (
	// Alone is for a node that is a path's result.
	Alone = Style{isResult: true}
	// InDocument is for the child of a document that is being written whole.
	InDocument = Style{isResult: true, keepsCharacters: true}
)

// Nested returns the style of the nodes inside one that has the style s.
func (s Style) Nested() Style { return Style{keepsCharacters: s.keepsCharacters} }

func (s Style) appendAttribute(dst []byte, value string) []byte {
	if s.keepsCharacters {
		return xmltext.InAttribute.Append(dst, value)
	}
	return appendAttributeValue(dst, value)
}

// Append appends a node with its subtree.
func (s Style) Append(dst []byte, r *record.Reader, top record.Node) []byte {
	if top.InStartTag() {
		return inResult.Append(dst, r.StringValue(top))
	}
	escaping := xmltext.InText
	if s.isResult && top.Kind() == record.Text {
		escaping = inResult
	}
	names := r.Forest().Names()
	style := s
	var room [16]record.Node
	open := room[:0]
	closeTo := func(depth int) {
		for ; len(open) > 0 && open[len(open)-1].Depth() >= depth; open = open[:len(open)-1] {
			dst = append(AppendName(append(dst, "</"...), open[len(open)-1], names), '>')
		}
	}
	r.Scan(r.SpanWithPieces(top), func(rec *record.Record, from, to int) bool {
		for i := from; i < to; i++ {
			n := rec.At(i)
			closeTo(n.Depth())
			switch n.Kind() {
			case record.Element:
				var hasContent bool
				dst, hasContent = style.AppendStartTag(dst, r, n)
				style = s.Nested()
				if hasContent {
					open = append(open, n)
				}
			case record.Text, record.Piece:
				if n.IsVerbatim() {
					dst = append(dst, n.OwnValue()...)
				} else {
					dst = appendNormalizedText(dst, n.OwnValue(), n.Notes(), escaping)
				}
			case record.Comment:
				dst = append(append(append(dst, "<!--"...), n.OwnValue()...), "-->"...)
			case record.ProcInst:
				dst = append(append(dst, "<?"...), names[n.Name()].Local...)
				if record.Spelling(n.Notes(), record.NoteSpace, "") != "" {
					dst = append(dst, ' ')
				}
				dst = append(append(dst, n.OwnValue()...), "?>"...)
			}
		}
		return true
	})
	closeTo(0)
	return dst
}

// NormalizedText is the style Alone as a string. A text that needs no escaping
// costs no allocation.
func NormalizedText(r *record.Reader, n record.Node) string {
	if n.InStartTag() || n.Kind() == record.Text && n.FitsRecord() && n.Notes() == nil {
		if value := r.StringValue(n); n.Kind() == record.Text && n.IsVerbatim() || inResult.Plain(value) == len(value) {
			return value
		}
	}
	return string(Alone.Append(nil, r, n))
}

func appendNormalizedText(dst []byte, value string, notes []record.Note, escaping *xmltext.Escaping) []byte {
	if len(notes) == 0 {
		return escaping.Append(dst, value)
	}
	var sections []xmltext.Edit
	for _, edit := range record.AppendEdits(nil, notes) {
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

// AppendStartTag appends an element's start tag, or its only tag if it has no content.
func (s Style) AppendStartTag(dst []byte, r *record.Reader, element record.Node) (_ []byte, hasContent bool) {
	names := r.Forest().Names()
	dst = AppendTagHead(r, dst, element, names)
	if s.isResult && r.Forest().Dictionary.HasNamespaces() {
		for _, inherited := range InheritedNamespaces(r, element, names) {
			dst = AppendDeclaration(dst, inherited.Prefix, inherited.URI)
		}
	}
	n, end := r.FirstChild(element), element.End()
	for ; n.Exists() && n.InStartTag(); n = r.Next(n, end) {
		if n.Kind() == record.Attribute {
			dst = append(AppendName(append(dst, ' '), n, names), `="`...)
			dst = append(s.appendAttribute(dst, r.StringValue(n)), '"')
		}
	}
	if !n.Exists() {
		return append(dst, "/>"...), false
	}
	return append(dst, '>'), true
}

// AppendTagHead appends a start tag as far as the element's own declarations.
func AppendTagHead(r *record.Reader, dst []byte, element record.Node, names []record.Name) []byte {
	dst = AppendName(append(dst, '<'), element, names)
	for n := r.FirstChild(element); n.Exists() && n.InStartTag(); n = r.Next(n, element.End()) {
		if n.Kind() == record.Namespace && names[n.Name()].Local != "xml" {
			dst = AppendDeclaration(dst, names[n.Name()].Local, r.StringValue(n))
		}
	}
	return dst
}

// AppendDeclaration appends a space and the declaration of a namespace.
func AppendDeclaration(dst []byte, prefix, uri string) []byte {
	dst = append(dst, " xmlns"...)
	if prefix != "" {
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

// Binding is a prefix with its namespace.
type Binding struct {
	Prefix, URI string
	// until is the end of the declaring element.
	until record.Code
	// FirstUse is the first node that needs an inherited binding.
	FirstUse record.Code
}

// InheritedNamespaces returns what top's subtree uses and does not declare, in
// the order of first use.
func InheritedNamespaces(r *record.Reader, top record.Node, names []record.Name) []Binding {
	var inherited, inScope []Binding
	for n := top; n.Exists(); n = r.Next(n, top.End()) {
		for len(inScope) > 0 && inScope[len(inScope)-1].until < n.Start() {
			inScope = inScope[:len(inScope)-1]
		}
		if n.Kind() == record.Element {
			for in := r.FirstChild(n); in.Exists() && in.InStartTag(); in = r.Next(in, n.End()) {
				if in.Kind() == record.Namespace {
					inScope = append(inScope, Binding{Prefix: names[in.Name()].Local, until: n.End()})
				}
			}
		}
		uri, prefix := names[n.Name()].Space, n.Prefix()
		binds := func(b Binding) bool { return b.Prefix == prefix }
		if uri != "" && prefix != "xml" && !slices.ContainsFunc(inScope, binds) && !slices.ContainsFunc(inherited, binds) {
			inherited = append(inherited, Binding{Prefix: prefix, URI: uri, FirstUse: n.Start()})
		}
	}
	return inherited
}
