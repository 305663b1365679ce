package infer

import (
	"cmp"
	"iter"
	"strings"

	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/spelling"
	"xpg/internal/sqlerr"
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

const (
	// MaxPaths bounds the distinct paths of a survey.
	MaxPaths = 1_000_000
	// maxSample bounds the bytes of a sample value.
	maxSample = 200
	// maxKeptText is as much of a value as is looked at: more than any type but text holds.
	maxKeptText = 2 * spelling.MaxLength
	// fewChildren are searched in turn; more get a map.
	fewChildren = 12
)

// Path is what is known of the elements, or the attributes, at one path from the root.
type Path struct {
	Name   *record.Name
	Parent *Path
	// Children are in the order in which they were first met.
	Children []*Path
	Count    int64
	// Sample is the start of the first value that is not blank, if there is one.
	Sample string
	shape

	// supplied counts the attributes that only a DTD gives.
	supplied int64
	// space is set on the path of an element.
	space  *namespace
	byName map[*record.Name]*Path
	// lastParent is the Count of Parent when this path was last met.
	lastParent int64
}

// shape is what decides on a path's columns.
type shape struct {
	// repeats is set if one parent has two of them.
	repeats bool
	// The elements are counted by whether they have text that is not blank, and child elements.
	textOnly, elementsOnly, mixed int64
	// hasSeveral is set if one has two child elements, and isSpaced if one has a single space between two.
	hasSeveral, isSpaced bool
	// defaultName is how a DTD that supplies the attribute spells it.
	defaultName string
	// values are those of the attributes, or the elements' own texts.
	values values
}

func (s *shape) hasText() bool     { return s.textOnly+s.mixed > 0 }
func (s *shape) hasElements() bool { return s.elementsOnly+s.mixed > 0 }

func (s *shape) merge(other *shape) {
	s.repeats, s.hasSeveral, s.isSpaced = s.repeats || other.repeats, s.hasSeveral || other.hasSeveral, s.isSpaced || other.isSpaced
	s.textOnly, s.elementsOnly, s.mixed = s.textOnly+other.textOnly, s.elementsOnly+other.elementsOnly, s.mixed+other.mixed
	s.defaultName = cmp.Or(s.defaultName, other.defaultName)
	s.values.merge(&other.values)
}

// Survey gathers the paths of documents. It reads every node, because the path
// summary knows neither values nor what repeats.
type Survey struct {
	// Root stands for the documents themselves.
	Root Path
	// WithDefaults counts the attributes that a document's DTD supplies, as if they were written.
	WithDefaults bool
	// Document, if set, names the document that is being added.
	Document func() string

	paths    int
	spaces   namespaces
	defaults cell.Defaults
	names    map[record.Name]*record.Name
	// byID has the names of the tree that was last read.
	tree *xmltree.Tree
	byID []*record.Name
	// byIndex has the names of the tokenizer that was last read.
	byIndex []tokenName
	open    []openElement
}

type openElement struct {
	path *Path
	node record.Node
	// text is the first of its pieces of text that are not blank.
	text             string
	pieces, elements int
	endsInSpace      bool
}

func (e *openElement) addText(text string) {
	e.endsInSpace = text == " " && e.elements > 0
	if isBlank(text) {
		return
	}
	if e.pieces == 0 {
		e.text = text
	}
	e.pieces++
}

func (e *openElement) addElement() {
	e.elements++
	if e.endsInSpace {
		e.path.isSpaced = true
	}
}

// Add surveys a document, or an element that stands as one. It polls interrupted.
func (s *Survey) Add(reader *xmltree.Reader, top record.Node, interrupted func() error) error {
	if tree := reader.Tree(); tree != s.tree {
		s.tree, s.byID = tree, make([]*record.Name, len(tree.Names()))
	}
	s.startDocument()
	n, above := top, top.Depth()-1
	if top.Kind() == record.Document {
		n, above = reader.FirstChild(top), 0
	}
	if s.WithDefaults {
		s.defaults.Enter(reader, reader.AncestorAt(top, 0))
	}
	for count := 1; n.Exists(); n, count = reader.Next(n, top.End()), count+1 {
		s.closeTo(reader, n.Depth()-above)
		switch parent := &s.open[len(s.open)-1]; n.Kind() {
		case record.Element:
			parent.addElement()
			s.open = append(s.open, openElement{path: s.meet(parent.path, s.storedName(n)), node: n})
		case record.Attribute:
			s.addValue(s.meet(parent.path, s.storedName(n)), reader.StringValue(n))
		case record.Namespace:
			s.spaces.notePrefix(reader.StringValue(n), s.storedName(n).Local)
		case record.Text:
			text := reader.ValueStart(n, maxKeptText)
			if len(text) >= maxKeptText && len(spelling.Trim(text)) <= spelling.MaxLength {
				text = spelling.Trim(reader.StringValue(n))
			}
			parent.addText(text)
		}
		if err := s.checkSize(); err != nil {
			return err
		}
		if count%(1<<14) == 0 && interrupted != nil {
			if err := interrupted(); err != nil {
				return err
			}
		}
	}
	s.closeTo(reader, 1)
	s.spaces.endDocument()
	return reader.Err()
}

func (s *Survey) startDocument() {
	s.Root.Count++
	s.open = append(s.open[:0], openElement{path: &s.Root})
}

func (s *Survey) checkSize() error {
	if s.paths > MaxPaths {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "the documents have more than the limit of %d distinct paths", MaxPaths)
	}
	return nil
}

func isBlank[T string | []byte](text T) bool {
	for i := range len(text) {
		if !xmltext.IsSpace(text[i]) {
			return false
		}
	}
	return true
}

func (s *Survey) closeTo(reader *xmltree.Reader, open int) {
	for ; len(s.open) > open; s.open = s.open[:len(s.open)-1] {
		e := &s.open[len(s.open)-1]
		if e.pieces > 0 && e.elements > 0 && e.path.Sample == "" && e.node.FitsRecord() {
			e.path.Sample = sample(reader.ValueStart(e.node, maxKeptText))
		}
		if e.pieces > 1 && e.elements == 0 {
			e.text, e.pieces = reader.StringValue(e.node), 1
		}
		s.close(e)
		for _, d := range s.defaults.Of(reader, e.node) {
			s.supply(reader, e, d)
		}
	}
}

func (s *Survey) close(e *openElement) {
	p := e.path
	p.hasSeveral = p.hasSeveral || e.elements > 1
	switch {
	case e.pieces == 0 && e.elements == 0:
		return
	case e.pieces == 0:
		p.elementsOnly++
		return
	case e.elements == 0:
		p.textOnly++
	default:
		p.mixed++
	}
	if e.pieces > 1 && !p.values.isProse {
		e.text += " ..."
	}
	s.addValue(p, e.text)
}

func (s *Survey) addValue(p *Path, value string) {
	p.values.add(value, s.Document)
	if p.Sample == "" {
		p.Sample = sample(value)
	}
}

// supply counts an attribute that the DTD gives an element, unless the element has it.
func (s *Survey) supply(reader *xmltree.Reader, e *openElement, d xmltext.Default) {
	name := record.Name{Kind: record.Attribute, Local: d.Attribute}
	if prefix, local, hasPrefix := strings.Cut(d.Attribute, ":"); hasPrefix {
		if space := s.spaceOf(reader, prefix); space != "" {
			name.Space, name.Local = space, local
		}
	}
	interned := s.intern(name)
	if p := e.path.Child(interned); p != nil && p.lastParent == e.path.Count {
		return
	}
	p := s.meet(e.path, interned)
	p.supplied++
	p.defaultName = d.Attribute
	s.addValue(p, d.Value)
}

// spaceOf returns the namespace that a prefix has in the innermost open element, or "".
func (s *Survey) spaceOf(reader *xmltree.Reader, prefix string) string {
	if prefix == "xml" {
		return xmltext.XMLNamespace
	}
	declaration, isDeclared := s.tree.Lookup(record.Name{Kind: record.Namespace, Local: prefix})
	for i := len(s.open) - 1; isDeclared && i > 0; i-- {
		if n := reader.AttributeNamed(s.open[i].node, declaration); n.Exists() {
			return strings.Clone(reader.StringValue(n))
		}
	}
	// The DTD may supply the declaration too.
	return s.spaces.byPrefix[prefix]
}

func (s *Survey) storedName(n record.Node) *record.Name {
	name := s.byID[n.Name()]
	if name == nil {
		name = s.intern(*s.tree.Name(n.Name()))
		s.byID[n.Name()] = name
	}
	return name
}

// meet counts a node under its parent's path.
func (s *Survey) meet(parent *Path, name *record.Name) *Path {
	p := parent.child(name)
	p.Count++
	if p.Count == 1 {
		s.paths++
		if namesACode(name.Local) {
			p.values.spellings = map[string]string{}
		}
		if name.Kind == record.Element {
			p.space = s.spaces.named(name.Space)
		}
	}
	if p.space != nil && p.space.lastDocument != s.Root.Count {
		s.spaces.meet(p.space, s.Root.Count)
	}
	p.repeats, p.lastParent = p.repeats || p.lastParent == parent.Count, parent.Count
	return p
}

func (s *Survey) intern(name record.Name) *record.Name {
	if s.names == nil {
		s.names = map[record.Name]*record.Name{}
	}
	if s.names[name] == nil {
		s.names[name] = new(name)
	}
	return s.names[name]
}

// Child returns the path below p with a name of the survey's, or nil.
func (p *Path) Child(name *record.Name) *Path {
	for _, child := range p.Children[:min(len(p.Children), fewChildren)] {
		if child.Name == name {
			return child
		}
	}
	return p.byName[name]
}

// child finds or adds a child.
func (p *Path) child(name *record.Name) *Path {
	if child := p.Child(name); child != nil {
		return child
	}
	child := &Path{Name: name, Parent: p}
	p.Children = append(p.Children, child)
	if len(p.Children) > fewChildren {
		if p.byName == nil {
			p.byName = map[*record.Name]*Path{}
		}
		p.byName[name] = child
	}
	return child
}

// IsAttribute reports whether the path ends in an attribute.
func (p *Path) IsAttribute() bool { return p.Name.Kind == record.Attribute }

// Repeats reports whether some parent has two elements at this path.
func (p *Path) Repeats() bool { return p.repeats }

// HasText reports whether some element at this path has text of its own that is not blank.
func (p *Path) HasText() bool { return p.hasText() }

// Descendants yields the paths below p, each before those below it.
func (p *Path) Descendants() iter.Seq[*Path] {
	return func(yield func(*Path) bool) { p.visit(yield) }
}

func (p *Path) visit(yield func(*Path) bool) bool {
	for _, child := range p.Children {
		if !yield(child) || !child.visit(yield) {
			return false
		}
	}
	return true
}

// String spells the path with local names, as node-path() does.
func (p *Path) String() string { return string(p.appendTo(nil)) }

func (p *Path) appendTo(dst []byte) []byte {
	if p.Parent == nil {
		return dst
	}
	dst = append(p.Parent.appendTo(dst), '/')
	if p.IsAttribute() {
		dst = append(dst, '@')
	}
	return append(dst, p.Name.Local...)
}

// tokenName is what the survey knows of a tokenizer's name.
type tokenName struct {
	of                 *xmltext.Name
	element, attribute *record.Name
}
