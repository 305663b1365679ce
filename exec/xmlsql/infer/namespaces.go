package infer

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode"

	"xpg/nativestore/record"
)

// namespace is what a survey knows of the namespace of some elements.
type namespace struct {
	number       int
	lastDocument int64
	// companies numbers the distinct sets of namespaces in which a document has had this one.
	companies []int
}

// namespaces are those of a survey.
type namespaces struct {
	byURI map[string]*namespace
	// prefixes has the first that a document gave each URI, and byPrefix the reverse.
	prefixes, byPrefix map[string]string
	// current are those of the document being read.
	current   []*namespace
	companies map[string]bool
	key       []byte
}

func (n *namespaces) named(uri string) *namespace {
	if n.byURI == nil {
		n.byURI, n.companies = map[string]*namespace{}, map[string]bool{}
	}
	if n.byURI[uri] == nil {
		n.byURI[uri] = &namespace{number: len(n.byURI)}
	}
	return n.byURI[uri]
}

func (n *namespaces) notePrefix(uri, prefix string) {
	if prefix == "" || n.prefixes[uri] != "" {
		return
	}
	if n.prefixes == nil {
		n.prefixes, n.byPrefix = map[string]string{}, map[string]string{}
	}
	uri = strings.Clone(uri)
	n.prefixes[uri] = prefix
	if n.byPrefix[prefix] == "" {
		n.byPrefix[prefix] = uri
	}
}

func (n *namespaces) meet(space *namespace, document int64) {
	space.lastDocument, n.current = document, append(n.current, space)
}

func (n *namespaces) endDocument() {
	n.key = n.key[:0]
	slices.SortFunc(n.current, func(a, b *namespace) int { return a.number - b.number })
	for _, space := range n.current {
		n.key = binary.AppendUvarint(n.key, uint64(space.number))
	}
	if len(n.current) > 1 && !n.companies[string(n.key)] {
		for _, space := range n.current {
			space.companies = append(space.companies, len(n.companies))
		}
		n.companies[string(n.key)] = true
	}
	n.current = n.current[:0]
}

// shareADocument reports whether some document has elements in both namespaces.
func (n *namespaces) shareADocument(a, b string) bool {
	first, second := n.byURI[a], n.byURI[b]
	return first != nil && second != nil && slices.ContainsFunc(first.companies, func(company int) bool {
		_, found := slices.BinarySearch(second.companies, company)
		return found
	})
}

// versions sorts namespaces into formats. The first of a format's URIs stands for them all.
type versions struct {
	byURI map[string]*format
}

type format struct {
	uris []string
	// isBound is set if a view names it. Two such formats stay apart, or the views would change their meaning.
	isBound bool
}

func (v *versions) of(uri string) *format {
	if v.byURI[uri] == nil {
		v.byURI[uri] = &format{uris: []string{uri}}
	}
	return v.byURI[uri]
}

// canonical returns a name in the namespace that stands for its own.
func (v *versions) canonical(name record.Name) record.Name {
	if f := v.byURI[name.Space]; f != nil && (name.Kind == record.Element || name.Space != "") {
		name.Space = f.uris[0]
	}
	return name
}

func (v *versions) join(into, other *format) {
	if into == other {
		return
	}
	if other.isBound && !into.isBound {
		into, other = other, into
	}
	into.uris = append(into.uris, other.uris...)
	for _, uri := range other.uris {
		v.byURI[uri] = into
	}
}

// bind takes the formats that a view names.
func (v *versions) bind(view *View) {
	for _, uris := range view.Namespaces {
		for _, uri := range uris {
			v.join(v.of(uris[0]), v.of(uri))
		}
		v.of(uris[0]).isBound = true
	}
}

// discover joins the namespaces that stand in for each other below a place.
func (v *versions) discover(spaces *namespaces, at *place) {
	// Few formats have an element of one name in one place.
	const mostRivals = 64
	rivals := map[string][]*Path{}
	for _, parent := range at.paths {
		for _, p := range parent.Children {
			if p.IsAttribute() {
				continue
			}
			known, own := rivals[p.Name.Local], v.of(p.Name.Space)
			i := slices.IndexFunc(known, func(other *Path) bool { return v.of(other.Name.Space) == own || v.areOneFormat(spaces, other, p) })
			if i >= 0 {
				v.join(v.of(known[i].Name.Space), own)
			} else if len(known) < mostRivals {
				rivals[p.Name.Local] = append(known, p)
			}
		}
	}
	for _, child := range at.children(v) {
		v.discover(spaces, child)
	}
}

// areOneFormat takes two elements with one local name in one place.
func (v *versions) areOneFormat(spaces *namespaces, a, b *Path) bool {
	first, second := v.of(a.Name.Space), v.of(b.Name.Space)
	if first.isBound && second.isBound || !lookAlike(a.Name.Space, b.Name.Space) || !haveAChildInCommon(a, b) {
		return false
	}
	return !slices.ContainsFunc(first.uris, func(uri string) bool {
		return slices.ContainsFunc(second.uris, func(other string) bool { return spaces.shareADocument(uri, other) })
	})
}

// haveAChildInCommon tells versions from sibling formats, such as two kinds of ISO 20022 message, whose URIs also differ only in a number.
func haveAChildInCommon(a, b *Path) bool {
	locals := map[string]bool{}
	for _, child := range a.Children {
		locals[child.Name.Local] = locals[child.Name.Local] || !child.IsAttribute()
	}
	return !a.hasElements() || !b.hasElements() || slices.ContainsFunc(b.Children, func(child *Path) bool { return locals[child.Name.Local] })
}

var fillerWords = strings.Fields("v ver version ns namespace xsd xml schema schemas http https www")

// lookAlike reports whether one URI is none, or both differ only in numbers. A format may also have moved
// to another host with its version, as KML did from earth.google.com/kml/2.1 to www.opengis.net/kml/2.2.
func lookAlike(a, b string) bool {
	wordsIn := func(text string) []string {
		words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
		return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(fillerWords, word) })
	}
	wordsAfterHost := func(uri string) []string {
		_, address, _ := strings.Cut(uri, "://")
		_, path, _ := strings.Cut(address, "/")
		return wordsIn(path)
	}
	if a == "" || b == "" || slices.Equal(wordsIn(a), wordsIn(b)) {
		return true
	}
	return len(wordsAfterHost(a)) > 0 && slices.Equal(wordsAfterHost(a), wordsAfterHost(b)) && strings.ContainsAny(a+b, "0123456789")
}
