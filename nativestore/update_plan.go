package nativestore

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

// plan turns an Update into splices. It spells each changed place as text and parses
// that where it stands, so the nodes are always those that the document's text has.
type plan struct {
	Update
	draft    *draft
	r        *Reader
	document Node
	doctype  string

	replacements []*replacement
	tags         []*tagEdit
	// restated has the nodes that change and keep their places.
	restated map[Code]*nodeData
	splices  []plannedSplice
	parsed   parsedText
	newNodes int
	// unboundUses has the codes of the nodes that use each prefix undeclared, once that has been needed.
	unboundUses map[string][]Code
}

// replacement puts markup in the place of some siblings, or between two.
type replacement struct {
	// first and last go, and prev and next stay. Any of them may be none.
	parent, prev, first, last, next Node
	after                           Code
	markup
}

// An update is made in memory, and adds its content once for each target.
const (
	maxNewBytes = 1 << 30
	maxNewNodes = 10_000_000
)

func errTooLarge() error {
	return fault.Refuse(fault.ErrLimit, "one update may add at most %d GiB and %d nodes", maxNewBytes>>30, maxNewNodes)
}

func newPlan(d *draft, update Update, targets []Code) (*plan, error) {
	if len(targets)*len(update.Value) > maxNewBytes || update.Content != nil && len(targets)*len(update.Content.text) > maxNewBytes {
		return nil, errTooLarge()
	}
	if update.Action == SetValue || update.Action >= AddAttribute {
		if err := checkCharacters(update.Value); err != nil {
			return nil, err
		}
	}
	for {
		tree, err := d.editor.finish()
		if err != nil {
			return nil, err
		}
		p := &plan{Update: update, draft: d, r: tree.NewReader(), restated: map[Code]*nodeData{}}
		if err := p.addTargets(targets); err != nil || p.r.Err() != nil {
			return nil, cmp.Or(p.r.Err(), err)
		}
		p.mergeTexts()
		// So far only entities are restated. They must be expanded before anything is spelled.
		if expansion := p.restatement(); expansion != nil {
			d.take(expansion)
			continue
		}
		err = p.parseAll()
		return p, cmp.Or(p.r.Err(), err)
	}
}

func (p *plan) addTargets(targets []Code) error {
	if p.document = p.r.Node(p.draft.document); !p.document.Exists() {
		return nil
	}
	p.doctype = p.r.doctypeOf(p.document)
	var removedThrough Code
	for _, target := range targets {
		if target <= removedThrough {
			continue
		}
		n := p.r.Node(target)
		if !n.Exists() {
			return nil
		}
		if err := cmp.Or(p.poll(), p.addTarget(n)); err != nil {
			return err
		}
		if p.Action == Delete || p.Action == Replace {
			removedThrough = n.End()
		} else if p.Action == SetValue && n.Kind() == Element {
			// An element's own attributes outlive its content.
			if content := p.r.FirstContent(n); content.Exists() {
				p.setAttributesOf(n, targets)
				removedThrough = n.End()
			}
		}
	}
	return nil
}

func (p *plan) setAttributesOf(element Node, targets []Code) {
	for n := p.r.FirstChild(element); n.Exists() && n.InStartTag(); n = p.r.Next(n, element.End()) {
		if _, isTarget := slices.BinarySearch(targets, n.Start()); isTarget {
			p.setAttribute(n, p.Value)
		}
	}
}

var kindNames = [...]string{
	Document: "the document node", Element: "an element", Text: "a text", Comment: "a comment",
	ProcInst: "a processing instruction", Attribute: "an attribute", Namespace: "a namespace node",
}

var actionNames = [...]string{
	InsertLast: "insert into", InsertFirst: "insert into", InsertBefore: "insert before", InsertAfter: "insert after",
	Delete: "delete", Replace: "replace", SetValue: "set the value of", Rename: "rename",
	AddAttribute: "add an attribute to", SetAttribute: "set an attribute of",
}

// ErrTarget is the error for an action on a kind of node that cannot take it.
func ErrTarget(action Action, kind Kind) error {
	return fault.Refuse(fault.ErrArgument, "cannot %s %s", actionNames[action], kindNames[kind])
}

func (p *plan) addTarget(n Node) error {
	r, kind := p.r, n.Kind()
	isContent := kind != Document && !n.InStartTag()
	switch action := p.Action; {
	case kind == Attribute && action >= Delete && action <= Rename:
		return p.editAttribute(n)
	case kind == Element && action >= Rename:
		return p.editElement(n)
	case action == InsertLast && kind.hasChildren():
		p.insert(n, r.lastContent(n), Node{})
	case action == InsertFirst && kind.hasChildren():
		p.insert(n, Node{}, r.FirstContent(n))
	case action == InsertBefore && isContent:
		p.insert(r.Parent(n), r.PrevSibling(n), n)
	case action == InsertAfter && isContent:
		p.insert(r.Parent(n), n, r.NextSibling(n))
	case action == Delete && isContent:
		p.replace(n, markup{})
	case action == Replace && isContent:
		p.replace(n, p.contentUnder(r.Parent(n)))
	case action == SetValue && kind == Element:
		p.addReplacement(&replacement{parent: n, first: r.FirstContent(n), last: r.lastContent(n), markup: textMarkup(p.Value)})
	case action == SetValue && isContent, action == Rename && kind == ProcInst:
		changed, err := p.respelled(n)
		if err != nil {
			return err
		}
		p.replace(n, changed)
	default:
		return ErrTarget(action, kind)
	}
	return nil
}

// respelled is a text, a comment or a processing instruction with its new value or name.
func (p *plan) respelled(n Node) (markup, error) {
	switch value := p.Value; {
	case n.Kind() == Text:
		return textMarkup(value), nil
	case n.Kind() == Comment:
		if strings.Contains(value, "--") || strings.HasSuffix(value, "-") {
			return markup{}, fault.Refuse(fault.ErrComment, `a comment cannot hold "--" or end with "-"`)
		}
		return markup{text: []byte("<!--" + value + "-->")}, nil
	case p.Action == Rename:
		if p.Name.Prefix != "" || strings.EqualFold(p.Name.Local, "xml") {
			return markup{}, fault.Refuse(fault.ErrInstruction, "%q cannot be the target of a processing instruction", p.Name.AppendTo(nil))
		}
		text := []byte("<?" + p.Name.Local + spelling(n.notes(), noteSpace, ""))
		return markup{text: append(xmltext.AppendSpelled(text, p.r.StringValue(n), appendEdits(nil, n.notes()), xmltext.Verbatim), "?>"...)}, nil
	case strings.Contains(value, "?>"):
		return markup{}, fault.Refuse(fault.ErrInstruction, `a processing instruction cannot hold "?>"`)
	case value != "":
		return markup{text: []byte("<?" + p.r.tree.Name(n.Name()).Local + " " + value + "?>")}, nil
	}
	return markup{text: []byte("<?" + p.r.tree.Name(n.Name()).Local + "?>")}, nil
}

func (r *Reader) lastContent(parent Node) Node {
	last := r.Before(parent.End())
	if !last.Exists() || last.Start() == parent.Start() {
		return Node{}
	}
	if last = r.AncestorAt(last, parent.Depth()+1); !last.Exists() || last.InStartTag() {
		return Node{}
	}
	return last
}

func (p *plan) insert(parent, prev, next Node) {
	p.addReplacement(&replacement{parent: parent, prev: prev, next: next, markup: p.contentUnder(parent)})
}

func (p *plan) replace(n Node, with markup) {
	p.addReplacement(&replacement{parent: p.r.Parent(n), prev: p.r.PrevSibling(n), first: n, last: n, next: p.r.NextSibling(n), markup: with})
}

func (p *plan) addReplacement(c *replacement) {
	if p.r.Err() != nil || !c.first.Exists() && len(c.text) == 0 {
		return
	}
	p.expandAround(c.parent)
	p.expandBefore(c.first)
	p.expandBefore(c.next)
	c.after, c.text = p.r.codeAfter(c.parent, c.prev), slices.Clip(c.text)
	p.replacements = append(p.replacements, c)
}

// codeAfter returns the last code of a child, or with none of its parent's start tag.
func (r *Reader) codeAfter(parent, child Node) Code {
	if child.Exists() {
		return r.extent(child).End
	}
	last := parent.Start()
	for n := r.FirstChild(parent); n.Exists() && n.InStartTag(); n = r.Next(n, parent.End()) {
		last = n.Start()
	}
	return last
}

func sameNode(a, b Node) bool { return a.Exists() && b.Exists() && a.Start() == b.Start() }

func isText(n Node) bool { return n.Exists() && n.Kind() == Text }

// mergeTexts joins replacements that touch, and has each take in a text beside it
// that would otherwise stand next to another.
func (p *plan) mergeTexts() {
	slices.SortStableFunc(p.replacements, func(a, b *replacement) int { return cmp.Compare(a.after, b.after) })
	var merged []*replacement
	for _, c := range p.replacements {
		if len(merged) == 0 {
			merged = append(merged, c)
			continue
		}
		open := merged[len(merged)-1]
		if sameNode(open.next, c.prev) && isText(c.prev) && (open.mayEndInText() || c.mayStartWithText()) {
			p.takeNext(open)
		} else if !sameNode(open.next, c.first) {
			merged = append(merged, c)
			continue
		}
		open.markup, open.last, open.next = open.followedBy(c.markup), cmp.Or(c.last, open.last), c.next
	}
	for _, c := range merged {
		if len(c.text) == 0 && (!isText(c.prev) || !isText(c.next)) {
			continue
		}
		if isText(c.prev) && c.mayStartWithText() {
			p.takePrev(c)
		}
		if isText(c.next) && c.mayEndInText() {
			p.takeNext(c)
		}
	}
	p.replacements = merged
}

func (p *plan) takePrev(c *replacement) {
	p.expandBefore(c.prev)
	c.markup, c.first, c.last = p.spelledText(c.prev).followedBy(c.markup), c.prev, cmp.Or(c.last, c.prev)
	c.prev = p.r.PrevSibling(c.prev)
	c.after = p.r.codeAfter(c.parent, c.prev)
}

func (p *plan) takeNext(c *replacement) {
	c.markup, c.first, c.last = c.followedBy(p.spelledText(c.next)), cmp.Or(c.first, c.next), c.next
	c.next = p.r.NextSibling(c.next)
	p.expandBefore(c.next)
}

func (p *plan) spelledText(n Node) markup {
	w := exactWriter{}
	w.write(p.r, n, nil)
	return markup{w.text, true, true}
}

// restate returns a node's data, to be changed.
func (p *plan) restate(n Node) *nodeData {
	if p.restated[n.Start()] == nil {
		data := n.record.node(n.position)
		data.notes = slices.Clone(data.notes)
		p.restated[n.Start()] = &data
	}
	return p.restated[n.Start()]
}

func (p *plan) restatement() *restatement {
	if len(p.restated) == 0 {
		return nil
	}
	s := &restatement{}
	for _, start := range slices.Sorted(maps.Keys(p.restated)) {
		s.nodes = append(s.nodes, *p.restated[start])
	}
	return s
}

func (p *plan) parseAll() error {
	for _, tag := range p.tags {
		if err := cmp.Or(p.poll(), p.parseTag(tag)); err != nil {
			return err
		}
	}
	for _, c := range p.replacements {
		if err := cmp.Or(p.poll(), p.parseReplacement(c)); err != nil {
			return err
		}
	}
	slices.SortStableFunc(p.splices, func(a, b plannedSplice) int { return cmp.Compare(a.after, b.after) })
	return nil
}

func (p *plan) parseReplacement(c *replacement) (err error) {
	s := plannedSplice{after: c.after, through: c.after, depth: c.parent.Depth() + 1}
	if c.last.Exists() {
		s.through = p.r.extent(c.last).End
	}
	if c.parent.Kind() == Document {
		s.nodes, err = p.parseAtTop(c)
	} else if len(c.text) > 0 {
		s.nodes, err = p.parseUnder(c.parent, c.text)
	}
	err = cmp.Or(err, p.checkBound(s.nodes))
	if len(s.nodes) > 0 && c.parent.has(selfClosed) {
		p.restate(c.parent).flags &^= selfClosed
	}
	p.addSplice(s)
	if p.newNodes += len(s.nodes); p.newNodes > maxNewNodes {
		return errTooLarge()
	}
	return err
}

func (p *plan) addSplice(s plannedSplice) {
	for i := range s.nodes {
		s.tags = max(s.tags, s.tagAt(s.nodes[i].end))
	}
	if s.tags > 0 || s.through != s.after {
		p.splices = append(p.splices, s)
	}
}
