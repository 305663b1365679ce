package extent

import (
	"strings"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// Addition has, by name, the blocks of some new nodes.
type Addition map[record.NameID][]btree.Entry

// Builder gathers the extents of a stream of nodes. Full blocks go to its stager at once.
type Builder struct {
	stager *blocks.Stager
	limit  int
	// filling is by name, and names lists those that it has.
	filling []*draft
	names   []record.NameID
	done    Addition
	open    []openElement
	// content is that of the innermost open element.
	content leafContent
	// lastText is the node just passed, if that is a text, and lead is the text before the innermost open element.
	lastText, lead string
}

// draft is a block that is filling, or waiting for the ends of its elements.
type draft struct {
	regions []record.Region
	paths   []record.PathID
	// held is nil while no value is. The values lie in text.
	held []heldValue
	text []byte
	open int
	// block and ref are set once it is full.
	block *Block
	ref   *blocks.Ref
}

type heldValue struct {
	at      uint32
	length  uint16
	holding Holding
}

type openElement struct {
	draft    *draft
	position int
}

// NewBuilder returns a builder of blocks for e.
func (e *Extents) NewBuilder(stager *blocks.Stager) *Builder {
	return &Builder{stager: stager, limit: e.BlockNodes, done: Addition{}}
}

// Add takes the next node, and the path of an element or an attribute. An element's end comes later, with Close.
func (b *Builder) Add(n record.Node, path record.PathID) {
	kind := n.Kind()
	if kind != record.Element && kind != record.Attribute {
		if !b.content.isOut {
			b.content.add(n)
		}
		if kind == record.Text {
			b.lastText = n.OwnValue()
		}
		return
	}
	d := b.draftOf(n.Name())
	position := len(d.regions)
	d.regions = append(d.regions, record.Region{Start: n.Start(), End: n.Start(), Depth: uint16(n.Depth())})
	d.paths = append(d.paths, path)
	if kind == record.Element {
		b.open, b.content = append(b.open, openElement{d, position}), leafContent{}
		b.lead, b.lastText = b.lastText, ""
		d.open++
	} else {
		d.hold(position, attributeValue(n.OwnValue()))
	}
	if len(d.regions) == b.limit {
		b.seal(n.Name())
		b.release(d)
	}
}

func (b *Builder) draftOf(name record.NameID) *draft {
	if int(name) < len(b.filling) && b.filling[name] != nil {
		return b.filling[name]
	}
	b.filling = append(b.filling, make([]*draft, max(int(name)+1-len(b.filling), 0))...)
	d := &draft{}
	if b.done[name] == nil {
		b.names = append(b.names, name)
	} else {
		d.regions, d.paths = make([]record.Region, 0, b.limit), make([]record.PathID, 0, b.limit)
	}
	b.filling[name] = d
	return d
}

func (d *draft) hold(position int, value Value) {
	if value.Holding == NotHeld {
		return
	}
	if d.held == nil {
		d.held, d.text = make([]heldValue, 0, cap(d.regions)), make([]byte, 0, cap(d.regions)*len(value.Text))
	}
	// An element that is held has no other in it, so values come in the order of their nodes.
	d.held = append(d.held, make([]heldValue, position-len(d.held))...)
	d.held = append(d.held, heldValue{uint32(len(d.text)), uint16(len(value.Text)), value.Holding})
	d.text = append(d.text, value.Text...)
}

// Close ends the innermost open element.
func (b *Builder) Close(end record.Code) {
	element := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]
	d := element.draft
	d.regions[element.position].End = end
	if value := b.content.value(); !isPhraseInProse(b.lead, value.Text) {
		d.hold(element.position, value)
	}
	d.open--
	b.content.isOut, b.lastText = true, ""
	b.release(d)
}

// isPhraseInProse tells the likes of <em>two words</em> in a sentence, which are many and which no report asks for.
func isPhraseInProse(lead, text string) bool {
	return strings.IndexByte(text, ' ') >= 0 && strings.TrimSpace(lead) != ""
}

func (b *Builder) seal(name record.NameID) {
	d := b.filling[name]
	d.block = &Block{Regions: d.regions}
	d.block.setPaths(d.paths)
	entry := d.block.entry(name)
	d.ref, b.filling[name], b.done[name] = entry.Block, nil, append(b.done[name], entry)
}

func (b *Builder) release(d *draft) {
	if d.ref != nil && d.open == 0 {
		d.addValues()
		b.stager.Stage(d.ref)
	}
}

func (d *draft) addValues() {
	if d.held == nil {
		return
	}
	text := codec.Frozen(d.text)
	d.block.values = newValues(len(d.regions), func(i int) Value {
		if i >= len(d.held) {
			return Value{}
		}
		held := d.held[i]
		return Value{text[held.at:][:held.length], held.holding}
	})
}

// Finish returns the blocks. Those that are not full are left for the commit to write.
func (b *Builder) Finish() Addition {
	for _, name := range b.names {
		if d := b.filling[name]; d != nil {
			b.seal(name)
			d.addValues()
		}
	}
	return b.done
}
