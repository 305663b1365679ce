package infer

import (
	"iter"
	"strings"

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
	maxKeptText = 2 * maxDigits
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

	byName map[*record.Name]*Path
	// lastParent is the Count of Parent when this path was last met.
	lastParent int64
}

// shape is what decides on a path's columns.
type shape struct {
	// repeats is set if one parent has two of them, and isMixed if one has both text and elements.
	repeats, isMixed bool
	// hasText is set for text that is not blank.
	hasText, hasElements bool
	// misfits are the kinds that cannot hold some value.
	misfits kinds
}

// Survey gathers the paths of documents. It reads every node, because the path
// summary knows neither values nor what repeats.
type Survey struct {
	// Root stands for the documents themselves.
	Root  Path
	paths int
	names map[record.Name]*record.Name
	// byID has the names of the tree that was last read.
	tree *xmltree.Tree
	byID []*record.Name
	// byIndex has the names of the tokenizer that was last read.
	byIndex []tokenName
	open    []openElement
}

type openElement struct {
	path                 *Path
	node                 record.Node
	hasText, hasElements bool
}

// Add surveys a document, or an element that stands as one. It polls interrupted.
func (s *Survey) Add(reader *xmltree.Reader, top record.Node, interrupted func() error) error {
	if tree := reader.Tree(); tree != s.tree {
		s.tree, s.byID = tree, make([]*record.Name, len(tree.Names()))
	}
	s.Root.Count++
	s.open = append(s.open[:0], openElement{path: &s.Root})
	n, above := top, top.Depth()-1
	if top.Kind() == record.Document {
		n, above = reader.FirstChild(top), 0
	}
	for count := 1; n.Exists(); n, count = reader.Next(n, top.End()), count+1 {
		s.closeTo(reader, n.Depth()-above)
		switch parent := &s.open[len(s.open)-1]; n.Kind() {
		case record.Element:
			parent.hasElements = true
			s.open = append(s.open, openElement{path: s.meet(parent.path, s.storedName(n)), node: n})
		case record.Attribute:
			s.meet(parent.path, s.storedName(n)).addValue(reader.StringValue(n))
		case record.Text:
			parent.hasText = parent.hasText || !isBlank(reader.ValueStart(n, maxKeptText)) || !n.FitsRecord() && !isBlank(reader.StringValue(n))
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
	return reader.Err()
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
		e.close()
		if p := e.path; !e.hasElements && p.wantsValues() || e.hasText && p.Sample == "" && e.node.FitsRecord() {
			p.addValue(reader.ValueStart(e.node, maxKeptText))
		}
	}
}

func (e *openElement) close() {
	p := e.path
	p.hasText, p.hasElements = p.hasText || e.hasText, p.hasElements || e.hasElements
	p.isMixed = p.isMixed || e.hasText && e.hasElements
}

// wantsValues reports whether another value could change what is known.
func (p *Path) wantsValues() bool { return p.misfits != anyKind || p.Sample == "" }

func (p *Path) addValue(value string) {
	if p.misfits != anyKind {
		p.misfits |= anyKind &^ kindsOf(value)
	}
	if p.Sample == "" && !isBlank(value) {
		value = strings.TrimSpace(value)
		p.Sample = strings.Clone(strings.ToValidUTF8(value[:min(len(value), maxSample)], ""))
	}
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
	}
	p.repeats, p.lastParent = p.repeats || p.lastParent == parent.Count, parent.Count
	return p
}

func (s *Survey) intern(name record.Name) *record.Name {
	if s.names == nil {
		s.names = map[record.Name]*record.Name{}
	}
	if s.names[name] == nil {
		s.names[name] = &name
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
func (p *Path) HasText() bool { return p.hasText }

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
