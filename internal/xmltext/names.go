package xmltext

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// The namespaces that XML reserves.
const (
	XMLNamespace   = "http://www.w3.org/XML/1998/namespace"
	XMLNSNamespace = "http://www.w3.org/2000/xmlns/"
)

// qname is a name as written, with what it last resolved to.
type qname struct {
	text string
	// prefix is "" and local is text unless text is a proper prefixed name.
	prefix, local string
	binding       *binding
	isMalformed   bool
	// declares is the binding that an attribute of this name sets.
	declares *binding

	// bound is the name under the binding's last URI, and bare is the name in no namespace.
	bound, bare, declaration *Name
	// lastTag finds a repeated attribute without a search.
	lastTag uint64
}

// binding holds the URI that a prefix has now; "" is none.
type binding struct{ prefix, uri string }

type shadowedBinding struct {
	binding *binding
	uri     string
}

type nameKey struct{ prefix, local, space string }

type nameTable struct {
	// recent spares most names the map.
	recent   [512]*qname
	written  map[string]*qname
	resolved map[nameKey]*Name
	bindings map[string]*binding
	uris     map[string]string
	// added counts the names that this input brought.
	added int
	tags  uint64
}

func (n *nameTable) init() {
	n.written = map[string]*qname{}
	n.resolved = map[nameKey]*Name{}
	n.bindings = map[string]*binding{"xml": {prefix: "xml", uri: XMLNamespace}}
	n.uris = map[string]string{}
}

func (n *nameTable) lookup(text []byte) *qname {
	size := len(text)
	hash := (uint32(size) | uint32(text[0])<<8 | uint32(text[size/2])<<16 | uint32(text[size-1])<<24) * 0x9E3779B1
	slot := &n.recent[hash>>23]
	if *slot == nil || (*slot).text != string(text) {
		if *slot = n.written[string(text)]; *slot == nil {
			*slot = n.add(string(text))
		}
	}
	return *slot
}

func (n *nameTable) add(text string) *qname {
	q := &qname{text: text, local: text}
	if prefix, local, found := strings.Cut(text, ":"); found {
		first, _ := utf8.DecodeRuneInString(local)
		q.isMalformed = prefix == "" || local == "" || !IsNameStart(first) || strings.Contains(local, ":")
		if !q.isMalformed {
			q.prefix, q.local = prefix, local
		}
	}
	q.binding = n.bindingOf(q.prefix)
	if text == "xmlns" {
		q.declares = q.binding
	} else if q.prefix == "xmlns" {
		q.declares = n.bindingOf(q.local)
	}
	n.written[text] = q
	return q
}

func (n *nameTable) bindingOf(prefix string) *binding {
	b := n.bindings[prefix]
	if b == nil {
		b = &binding{prefix: prefix}
		n.bindings[prefix] = b
	}
	return b
}

func (n *nameTable) resolve(prefix, local, space string) *Name {
	key := nameKey{prefix, local, space}
	name := n.resolved[key]
	if name == nil {
		name = &Name{Prefix: prefix, Local: local, Space: space, Index: len(n.resolved)}
		n.resolved[key] = name
		n.added++
	}
	return name
}

func (n *nameTable) bareName(q *qname) *Name {
	if q.bare == nil {
		q.bare = n.resolve("", q.text, "")
	}
	return q.bare
}

func (n *nameTable) declarationName(q *qname) *Name {
	if q.declaration == nil {
		q.declaration = n.resolve("", q.declares.prefix, "")
	}
	return q.declaration
}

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
