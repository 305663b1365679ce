package update

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/edit"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
)

// tagOf returns an element's edit. Its attributes follow it among the targets.
func (p *plan) tagOf(element record.Node) *tagEdit {
	if last := len(p.tags) - 1; last >= 0 && sameNode(p.tags[last].element, element) {
		return p.tags[last]
	}
	p.expandAround(element)
	names := p.r.Forest().Names()
	tag := &tagEdit{element: element, name: string(serialize.AppendName(nil, element, names))}
	for n := p.r.FirstChild(element); n.Exists() && n.InStartTag(); n = p.r.Next(n, element.End()) {
		tag.old, tag.spelled = append(tag.old, n), append(tag.spelled, string(serialize.AppendExact(nil, p.r, n)))
	}
	p.tags = append(p.tags, tag)
	return tag
}

// respellAttribute replaces an attribute's spelling, which it divides for change
// into the space before it, its name, and all from the name's end on.
func (p *plan) respellAttribute(n record.Node, change func(tag *tagEdit, lead, name, rest string) string) {
	element := p.r.Parent(n)
	if !element.Exists() {
		return
	}
	tag := p.tagOf(element)
	at := slices.IndexFunc(tag.old, func(old record.Node) bool { return sameNode(old, n) })
	// One from an entity has no spelling until the plan starts again.
	if at >= 0 && !n.Has(record.FromEntity) {
		lead, name := record.Spelling(n.Notes(), record.NoteLead, " "), string(serialize.AppendName(nil, n, p.r.Forest().Names()))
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

func (p *plan) setAttribute(n record.Node, value string) {
	p.respellAttribute(n, func(_ *tagEdit, lead, name, _ string) string {
		return lead + name + record.Spelling(n.Notes(), record.NoteEquals, "=") + quoted(value, n.Has(record.Apostrophes))
	})
}

func (p *plan) editAttribute(n record.Node) (err error) {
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
			name, err = p.qualifiedName(tag, record.Attribute)
			return lead + name + rest
		})
	}
	return err
}

func (p *plan) editElement(element record.Node) (err error) {
	if p.Action == Rename {
		tag := p.tagOf(element)
		tag.name, err = p.qualifiedName(tag, record.Element)
		return err
	}
	if id, known := p.r.Forest().Lookup(record.Name{Kind: record.Attribute, Space: p.Name.Space, Local: p.Name.Local}); known && p.Action == SetAttribute {
		if n := p.r.AttributeNamed(element, id); n.Exists() {
			p.setAttribute(n, p.Value)
			return nil
		}
	}
	tag := p.tagOf(element)
	name, err := p.qualifiedName(tag, record.Attribute)
	tag.spelled = append(tag.spelled, " "+name+"="+quoted(p.Value, false))
	return err
}

// qualifiedName spells the update's name for a tag, and declares its prefix there if it must.
func (p *plan) qualifiedName(tag *tagEdit, kind record.Kind) (string, error) {
	name := p.Name
	if name.Prefix == "xmlns" || name.Prefix == "" && name.Local == "xmlns" && kind == record.Attribute {
		return "", fault.Refuse(fault.ErrArgument, "%q is reserved for namespace declarations", name.AppendTo(nil))
	}
	if name.Prefix == "" {
		return name.Local, nil
	}
	if tag.scope == nil {
		tag.scope = namespacesAt(p.r, tag.element)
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
	tag.scope[prefix], tag.spelled = name.Space, append(tag.spelled, string(serialize.AppendDeclaration(nil, prefix, name.Space)))
	return prefix
}

// parseTag plans the least that turns a start tag into its edit.
func (p *plan) parseTag(tag *tagEdit) error {
	written := map[string]bool{}
	for _, attribute := range tag.spelled {
		name, _, _ := strings.Cut(attribute, "=")
		name = strings.TrimSpace(name)
		if name != "" && written[name] {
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
	if element := parsed[0]; element.Name != tag.element.Name() || element.Prefix != tag.element.Prefix() {
		restated := p.restate(tag.element)
		restated.Name, restated.Prefix = element.Name, element.Prefix
	}
	old, fresh := tag.old, parsed[1:]
	seen := map[record.NameID]bool{}
	for _, n := range fresh {
		if seen[n.Name] {
			return errRepeatedAttribute(tag, p.draft.Names()[n.Name].Local)
		}
		seen[n.Name] = true
	}
	s := edit.PlannedSplice{After: tag.element.Start(), Depth: tag.element.Depth() + 1}
	for ; len(old) > 0 && len(fresh) > 0 && holds(old[0], fresh[0]); old, fresh = old[1:], fresh[1:] {
		s.After = old[0].Start()
	}
	for len(old) > 0 && len(fresh) > 0 && holds(old[len(old)-1], fresh[len(fresh)-1]) {
		old, fresh = old[:len(old)-1], fresh[:len(fresh)-1]
	}
	s.Through, s.Nodes = s.After, fresh
	if len(old) > 0 {
		s.Through = old[len(old)-1].Start()
	}
	p.addSplice(s)
	return nil
}

var declaredPrefix = regexp.MustCompile(`xmlns:([\pL_][\pL\pN\pM_.-]*)`)

// checkDefaultNamespaces refuses a name to which the DTD gives other namespaces than to
// the old one, since the names inside the element would then mean something else.
func (p *plan) checkDefaultNamespaces(parent record.Node, tag *tagEdit) error {
	if p.Action != Rename || !strings.Contains(p.doctype, "xmlns") || !p.r.FirstContent(tag.element).Exists() {
		return nil
	}
	probes := "<_/>"
	for _, match := range declaredPrefix.FindAllStringSubmatch(p.doctype, -1) {
		probes += "<" + match[1] + ":_/>"
	}
	var meanings [2][]record.NameID
	for i, name := range []string{string(serialize.AppendName(nil, tag.element, p.r.Forest().Names())), tag.name} {
		nodes, err := p.parseUnder(parent, []byte("<"+name+strings.Join(tag.spelled, "")+">"+probes+"</"+name+">"))
		if err != nil {
			return err
		}
		for _, n := range nodes[1:] {
			if n.Kind == record.Element {
				meanings[i] = append(meanings[i], n.Name)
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
func holds(n record.Node, data record.NodeData) bool {
	own := n.Data()
	return own.Name == data.Name && own.Prefix == data.Prefix && own.Value == data.Value && own.Flags == data.Flags &&
		slices.EqualFunc(own.Notes, data.Notes, func(a, b record.Note) bool { return a.Equals(b) })
}
