package nativestore

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

// tagEdit is a start tag that is being spelled anew.
type tagEdit struct {
	element Node
	name    string
	// old has the element's attributes and declarations, and spelled first their
	// spellings, "" for one that is deleted, and then those of new ones.
	old     []Node
	spelled []string
	// scope is the namespaces of the new tag, once they have been needed.
	scope map[string]string
}

// tagOf returns an element's edit. Its attributes follow it among the targets.
func (p *plan) tagOf(element Node) *tagEdit {
	if last := len(p.tags) - 1; last >= 0 && sameNode(p.tags[last].element, element) {
		return p.tags[last]
	}
	p.expandAround(element)
	names := p.r.tree.Names()
	tag := &tagEdit{element: element, name: string(appendName(nil, element, names))}
	for n := p.r.FirstChild(element); n.Exists() && n.InStartTag(); n = p.r.Next(n, element.End()) {
		w := exactWriter{names: names}
		w.node(n)
		tag.old, tag.spelled = append(tag.old, n), append(tag.spelled, string(w.text))
	}
	p.tags = append(p.tags, tag)
	return tag
}

// respellAttribute replaces an attribute's spelling, which it divides for change
// into the space before it, its name, and all from the name's end on.
func (p *plan) respellAttribute(n Node, change func(tag *tagEdit, lead, name, rest string) string) {
	element := p.r.Parent(n)
	if !element.Exists() {
		return
	}
	tag := p.tagOf(element)
	at := slices.IndexFunc(tag.old, func(old Node) bool { return sameNode(old, n) })
	// One from an entity has no spelling until the plan starts again.
	if at >= 0 && !n.has(fromEntity) {
		lead, name := spelling(n.notes(), noteLead, " "), string(appendName(nil, n, p.r.tree.Names()))
		changed := change(tag, lead, name, tag.spelled[at][len(lead)+len(name):])
		tag.spelled[at] = changed
	}
}

func quoted(value string, inApostrophes bool) string {
	escaped := string(xmltext.InAttribute.Append(nil, value))
	if inApostrophes {
		return "'" + strings.ReplaceAll(escaped, "'", "&apos;") + "'"
	}
	return `"` + escaped + `"`
}

func (p *plan) setAttribute(n Node, value string) {
	p.respellAttribute(n, func(_ *tagEdit, lead, name, _ string) string {
		return lead + name + spelling(n.notes(), noteEquals, "=") + quoted(value, n.has(apostrophes))
	})
}

func (p *plan) editAttribute(n Node) (err error) {
	switch p.Action {
	case Delete:
		p.respellAttribute(n, func(*tagEdit, string, string, string) string { return "" })
	case Replace:
		var value string
		value, err = p.Content.Text()
		p.setAttribute(n, value)
	case SetValue:
		p.setAttribute(n, p.Value)
	default:
		p.respellAttribute(n, func(tag *tagEdit, lead, _, rest string) (name string) {
			name, err = p.qualifiedName(tag, Attribute)
			return lead + name + rest
		})
	}
	return err
}

func (p *plan) editElement(element Node) (err error) {
	if p.Action == Rename {
		tag := p.tagOf(element)
		tag.name, err = p.qualifiedName(tag, Element)
		return err
	}
	if id, known := p.r.tree.Lookup(Name{Attribute, p.Name.Space, p.Name.Local}); known && p.Action == SetAttribute {
		if n := p.r.AttributeNamed(element, id); n.Exists() {
			p.setAttribute(n, p.Value)
			return nil
		}
	}
	tag := p.tagOf(element)
	name, err := p.qualifiedName(tag, Attribute)
	tag.spelled = append(tag.spelled, " "+name+"="+quoted(p.Value, false))
	return err
}

// qualifiedName spells the update's name for a tag, and declares its prefix there if it must.
func (p *plan) qualifiedName(tag *tagEdit, kind Kind) (string, error) {
	name := p.Name
	if name.Prefix == "xmlns" || name.Prefix == "" && name.Local == "xmlns" && kind == Attribute {
		return "", fault.Refuse(fault.ErrArgument, "%q is reserved for namespace declarations", name.AppendTo(nil))
	}
	if name.Prefix == "" {
		return name.Local, nil
	}
	if tag.scope == nil {
		tag.scope = p.r.namespacesAt(tag.element)
	}
	if name.Space == "" && tag.scope[name.Prefix] == "" {
		return "", errUnboundPrefix(string(name.AppendTo(nil)))
	}
	if name.Space != "" && tag.scope[name.Prefix] != name.Space {
		name.Prefix = p.prefixFor(tag, name)
	}
	return string(name.AppendTo(nil)), nil
}

// prefixFor finds a prefix that has a name's namespace, or else declares one that is free.
func (p *plan) prefixFor(tag *tagEdit, name xmltext.Name) string {
	var bound []string
	for prefix, uri := range tag.scope {
		if prefix != "" && uri == name.Space {
			bound = append(bound, prefix)
		}
	}
	if bound != nil {
		return slices.Min(bound)
	}
	prefix := name.Prefix
	for number := 1; tag.scope[prefix] != "" || p.wouldCapture(tag.element, prefix); number++ {
		prefix = fmt.Sprint(name.Prefix, number)
	}
	tag.scope[prefix], tag.spelled = name.Space, append(tag.spelled, string(appendDeclaration(nil, prefix, name.Space)))
	return prefix
}

// parseTag plans the least that turns a start tag into its edit.
func (p *plan) parseTag(tag *tagEdit) error {
	written := map[string]bool{}
	for _, attribute := range tag.spelled {
		name, _, _ := strings.Cut(attribute, "=")
		if name = strings.TrimSpace(name); name != "" && written[name] {
			return errRepeatedAttribute(tag, name)
		}
		written[name] = true
	}
	parent := p.r.Parent(tag.element)
	if !parent.Exists() {
		return nil
	}
	if err := p.checkDefaultNamespaces(parent, tag); err != nil {
		return err
	}
	parsed, err := p.parseUnder(parent, []byte("<"+tag.name+strings.Join(tag.spelled, "")+"/>"))
	if err != nil {
		return err
	}
	if element := parsed[0]; element.name != tag.element.Name() || element.prefix != tag.element.Prefix() {
		restated := p.restate(tag.element)
		restated.name, restated.prefix = element.name, element.prefix
	}
	old, fresh := tag.old, parsed[1:]
	seen := map[NameID]bool{}
	for _, n := range fresh {
		if seen[n.name] {
			return errRepeatedAttribute(tag, p.draft.editor.dictionary.all()[n.name].Local)
		}
		seen[n.name] = true
	}
	s := plannedSplice{after: tag.element.Start(), depth: tag.element.Depth() + 1}
	for ; len(old) > 0 && len(fresh) > 0 && old[0].holds(fresh[0]); old, fresh = old[1:], fresh[1:] {
		s.after = old[0].Start()
	}
	for len(old) > 0 && len(fresh) > 0 && old[len(old)-1].holds(fresh[len(fresh)-1]) {
		old, fresh = old[:len(old)-1], fresh[:len(fresh)-1]
	}
	if s.through, s.nodes = s.after, fresh; len(old) > 0 {
		s.through = old[len(old)-1].Start()
	}
	p.addSplice(s)
	return nil
}

var declaredPrefix = regexp.MustCompile(`xmlns:([\pL_][\pL\pN\pM_.-]*)`)

// checkDefaultNamespaces refuses a name to which the DTD gives other namespaces than to
// the old one, since the names inside the element would then mean something else.
func (p *plan) checkDefaultNamespaces(parent Node, tag *tagEdit) error {
	if p.Action != Rename || !strings.Contains(p.doctype, "xmlns") || !p.r.FirstContent(tag.element).Exists() {
		return nil
	}
	probes := "<_/>"
	for _, match := range declaredPrefix.FindAllStringSubmatch(p.doctype, -1) {
		probes += "<" + match[1] + ":_/>"
	}
	var meanings [2][]NameID
	for i, name := range []string{string(appendName(nil, tag.element, p.r.tree.Names())), tag.name} {
		nodes, err := p.parseUnder(parent, []byte("<"+name+strings.Join(tag.spelled, "")+">"+probes+"</"+name+">"))
		if err != nil {
			return err
		}
		for _, n := range nodes[1:] {
			if n.kind == Element {
				meanings[i] = append(meanings[i], n.name)
			}
		}
	}
	if !slices.Equal(meanings[0], meanings[1]) {
		return fault.Refuse(fault.ErrUnsupported, "a rename that changes the namespaces which the DTD gives to an element's content is not supported")
	}
	return nil
}

func errRepeatedAttribute(tag *tagEdit, name string) error {
	return fault.Refuse(fault.ErrDocument, "element <%s> would have the attribute %q twice", tag.name, name)
}

// holds reports whether an attribute means the same as data, and is spelled the same.
func (n Node) holds(data nodeData) bool {
	own := n.record.node(n.position)
	return own.name == data.name && own.prefix == data.prefix && own.value == data.value && own.flags == data.flags &&
		slices.EqualFunc(own.notes, data.notes, func(a, b note) bool { a.node = b.node; return a == b })
}
