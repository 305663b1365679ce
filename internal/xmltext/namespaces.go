package xmltext

import "fmt"

// boundName resolves the name of an element, or of an attribute with a prefix.
func (t *Tokenizer) boundName(q *qname) *Name {
	uri := q.binding.uri
	if q.isMalformed {
		t.noteNamespaceError("%q is not a valid qualified name", q.text)
	}
	if uri == "" {
		if q.prefix != "" {
			t.noteNamespaceError("namespace prefix %q is not declared", q.prefix)
		}
		return t.names.bareName(q)
	}
	if q.bound == nil || q.bound.Space != uri {
		q.bound = t.names.resolve(q.prefix, q.local, uri)
	}
	return q.bound
}

// bind gives a prefix a URI until the element being opened closes.
func (t *Tokenizer) bind(b *binding, value []byte) {
	uri, known := t.names.uris[string(value)]
	if !known {
		if len(t.names.uris) > 4096 {
			clear(t.names.uris)
		}
		uri = string(value)
		t.names.uris[uri] = uri
	}
	switch {
	case b.prefix == "xmlns" || uri == XMLNSNamespace || (b.prefix == "xml") != (uri == XMLNamespace):
		t.noteNamespaceError("prefix %q cannot be bound to %q", b.prefix, uri)
	case uri == "" && b.prefix != "":
		t.noteNamespaceError("prefix %q cannot be bound to an empty namespace", b.prefix)
	default:
		t.shadowed = append(t.shadowed, shadowedBinding{b, b.uri})
		b.uri = uri
	}
}

func (t *Tokenizer) unbind(keep int) {
	for i := len(t.shadowed) - 1; i >= keep; i-- {
		t.shadowed[i].binding.uri = t.shadowed[i].uri
	}
	t.shadowed = t.shadowed[:keep]
}

func (t *Tokenizer) noteNamespaceError(format string, args ...any) {
	if t.namespaceError == nil {
		t.namespaceError = t.malformed(t.locate(t.pos, fmt.Sprintf(format, args...)))
	}
}

// resolveAttributes applies the tag's declarations and then names its attributes.
func (t *Tokenizer) resolveAttributes() {
	for i, q := range t.attrNames {
		if q.declares != nil {
			t.bind(q.declares, t.attrs[i].Value)
		}
	}
	prefixed := 0
	for i, q := range t.attrNames {
		attr := &t.attrs[i]
		switch {
		case q.declares != nil:
			attr.Name, attr.IsDeclaration = t.names.declarationName(q), true
		case q.prefix != "":
			attr.Name = t.boundName(q)
			attr.IsID = attr.IsID || q.text == "xml:id"
			prefixed++
		default:
			if q.isMalformed {
				t.noteNamespaceError("%q is not a valid qualified name", q.text)
			}
			attr.Name = t.names.bareName(q)
		}
	}
	if prefixed > 1 && t.namespaceError == nil {
		t.checkExpandedNames()
	}
}

// checkExpandedNames finds two prefixes that name one attribute.
func (t *Tokenizer) checkExpandedNames() {
	seen := make(map[[2]string]struct{}, 8)
	for i := range t.attrs {
		if name := t.attrs[i].Name; name.Space != "" {
			key := [2]string{name.Space, name.Local}
			if _, repeated := seen[key]; repeated {
				t.noteNamespaceError("attribute %q of namespace %q is given twice", name.Local, name.Space)
			}
			seen[key] = struct{}{}
		}
	}
}
