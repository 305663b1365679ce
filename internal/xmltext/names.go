package xmltext

import (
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
		*slot = n.written[string(text)]
		if *slot == nil {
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
