package record

import (
	"cmp"
	"math"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
)

// Packer cuts a stream of nodes into records. Past a record's target size it cuts
// before the next sibling of the record's top nodes, so that small subtrees stay
// whole; past its limit it cuts anywhere.
type Packer struct {
	target, limit int
	stager        *blocks.Stager
	// directory has the Code-Record entries of the records cut so far.
	directory []btree.Entry
	// OnCut, if set, is given each record. It may read the codes, names and values of its nodes on any
	// goroutine, but may not walk it, nor read its notes or the ends of its elements, which come later.
	OnCut func(*Record)

	// draft is the record being filled.
	draft       Record
	text, aside []byte
	size        int
	shallowest  uint16
	// lineage has, by depth, the starts of the last node added and its ancestors.
	lineage []Code
	open    []openNode
}

// openNode is an element or a document whose end is still to come. Its record,
// if already cut, waits for it.
type openNode struct {
	waiting  *waitingRecord
	position int
}

type waitingRecord struct {
	record *Record
	ref    *blocks.Ref
	open   int
}

// Begin readies the packer for nodes that lie under the given ancestors.
func (p *Packer) Begin(limit int, stager *blocks.Stager, ancestors []Code) {
	p.target, p.limit, p.stager = limit/2, limit, stager
	p.directory, p.open = nil, p.open[:0]
	p.lineage = append(p.lineage[:0], ancestors...)
	p.clearDraft()
}

// Records returns the Code-Record entries of the records cut since the start.
func (p *Packer) Records() []btree.Entry { return p.directory }

// BeginEven readies p for nodes of a total size, which stay in memory: one record if
// they fit the limit, or else even parts, which leave room in each.
func (p *Packer) BeginEven(limit, total int, ancestors []Code) {
	p.Begin(limit, blocks.InMemory(), ancestors)
	if total <= limit {
		p.target, p.limit = 4*limit, 2*limit
	} else {
		p.target = total / (total/limit + 1)
		p.limit = min(p.limit, p.target*4/3)
	}
}

func (p *Packer) clearDraft() {
	d := &p.draft
	*d = Record{
		cells: d.cells[:0], flags: d.flags[:0], depths: d.depths[:0], starts: d.starts[:0], ends: d.ends[:0],
		prefixes: d.prefixes[:0], notes: d.notes[:0],
	}
	p.text, p.aside, p.size, p.shallowest = p.text[:0], p.aside[:0], 0, math.MaxUint16
}

func (p *Packer) cutsBefore(n *NodeData) bool {
	switch {
	case p.size >= p.limit || n.Kind == Piece:
		return true
	case n.Kind >= Attribute:
		return false
	case n.Depth < p.shallowest:
		return p.size >= p.target/2
	default:
		return n.Depth == p.shallowest && p.size >= p.target
	}
}

// Add appends a node. If its end is 0, a call of close gives it later.
func (p *Packer) Add(n *NodeData) {
	if (p.size >= p.target/2 || n.Kind == Piece) && p.cutsBefore(n) {
		p.Cut()
	}
	d := &p.draft
	position := len(d.cells)
	if position == 0 {
		for distance := 1; distance <= int(n.Depth); distance *= 2 {
			d.jumps = append(d.jumps, p.lineage[int(n.Depth)-distance])
		}
	}
	d.cells = append(d.cells, cell{kind: n.Kind, name: n.Name, textAt: uint32(len(p.text)), asideAt: uint32(len(p.aside))})
	d.flags = append(d.flags, n.Flags&^(hasNotes|hasSections))
	d.depths, d.starts, d.ends = append(d.depths, n.Depth), append(d.starts, n.Start), append(d.ends, n.End)
	switch n.Kind {
	case Text, Piece:
		p.text = append(p.text, n.Value...)
	case Element, Document:
		p.lineage = append(p.lineage[:n.Depth], n.Start)
		if n.End == 0 {
			p.open = append(p.open, openNode{position: position})
		}
	default:
		p.aside = append(p.aside, n.Value...)
	}
	if n.Prefix != "" {
		p.setPrefix(position, n.Prefix)
	}
	if len(n.Notes) > 0 {
		d.addNotes(position, n.Notes)
	}
	p.size += nodeBytes + len(n.Value) + noteBytes*len(n.Notes)
	p.shallowest = min(p.shallowest, n.Depth)
}

func (p *Packer) setPrefix(position int, prefix string) {
	d := &p.draft
	number := slices.Index(d.prefixTable, prefix) + 1
	if number == 0 {
		d.prefixTable = append(d.prefixTable, prefix)
		number = len(d.prefixTable)
	}
	d.prefixes = append(d.prefixes, make([]uint16, position+1-len(d.prefixes))...)
	d.prefixes[position] = uint16(number)
}

func (r *Record) addNotes(position int, notes []Note) {
	for _, n := range notes {
		n.node = uint16(position)
		r.notes = append(r.notes, n)
		r.flags[position] |= n.flags()
	}
}

// Close ends the innermost open node, with what only its end reveals.
func (p *Packer) Close(end Code, more Flags, notes []Note) {
	node := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	r := &p.draft
	if node.waiting != nil {
		r = node.waiting.record
	}
	r.ends[node.position] = end
	r.flags[node.position] |= more
	r.addNotes(node.position, notes)
	if node.waiting != nil {
		node.waiting.open--
		p.release(node.waiting)
	}
}

func (p *Packer) release(w *waitingRecord) {
	if w.open == 0 {
		slices.SortStableFunc(w.record.notes, func(a, b Note) int { return cmp.Compare(a.node, b.node) })
		p.stager.Stage(w.ref)
	}
}

// Cut ends the record being filled, if it has any node.
func (p *Packer) Cut() {
	d := &p.draft
	nodes := len(d.cells)
	if nodes == 0 {
		return
	}
	r := newRecord(nodes)
	copy(r.cells, d.cells)
	copy(r.flags, d.flags)
	copy(r.depths, d.depths)
	copy(r.starts, d.starts)
	copy(r.ends, d.ends)
	*r.bound(nodes) = cell{textAt: uint32(len(p.text)), asideAt: uint32(len(p.aside))}
	r.text, r.aside, r.jumps, r.prefixTable = string(p.text), string(p.aside), d.jumps, d.prefixTable
	r.notes = append(r.notes, d.notes...)
	if r.prefixTable != nil {
		r.prefixes = make([]uint16, nodes)
		copy(r.prefixes, d.prefixes)
	}
	if !p.stager.IsWriting() {
		r.link() // a record that goes to the disk is linked when it is read
	}
	if p.OnCut != nil {
		p.OnCut(r)
	}

	waiting := &waitingRecord{record: r, ref: blocks.NewRef(r)}
	for i := len(p.open) - 1; i >= 0 && p.open[i].waiting == nil; i-- {
		p.open[i].waiting = waiting
		waiting.open++
	}
	p.directory = append(p.directory, btree.Entry{Key: r.starts[0].Key(), Block: waiting.ref})
	p.release(waiting)
	p.clearDraft()
}
