package record

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"sort"
	"strings"

	"xpg/nativestore/blocks"
	"xpg/nativestore/codec"
)

// Flags say how a node was written.
type Flags uint8

const (
	// SelfClosed, apostrophes and fragment each belong to one kind of node.
	SelfClosed  Flags = 1
	Apostrophes Flags = 1
	Fragment    Flags = 1
	DeclaredID  Flags = 2
	FromEntity  Flags = 4
	hasNotes    Flags = 8
	// hasSections, which is not stored, marks a text with a CDATA section.
	hasSections Flags = 32
)

const noParent = math.MaxUint16

// Record holds a run of nodes in document order, as parallel arrays: a subtree,
// or sibling subtrees under a proxy for their parent. The last subtree may go on
// in later records.
type Record struct {
	blocks.Header
	// places and parents are derived.
	places places
	// cells has one more past its length, where the last node's values end.
	cells []cell
	// Text nodes lie in text and all other values in aside, so a string value is one slice.
	text, aside string
	// isPlain, which is derived, says that no character of text needs escaping.
	isPlain bool
	notes   []Note

	parents      []uint16
	starts, ends []Code
	flags        []Flags
	depths       []uint16
	// prefixes is nil if no node has one. It counts from 1 into prefixTable.
	prefixes    []uint16
	prefixTable []string
	// jumps has the starts of the first node's 1st, 2nd, 4th, 8th… ancestors.
	jumps []Code
}

// cell is what a walk downwards needs of a node, side by side so that it waits for memory once.
type cell struct {
	name            NameID
	textAt, asideAt uint32
	kind            Kind
	// The rest is derived. mayRepeat is false if no later sibling in the record has
	// the name, and after is the position that follows the node's subtree.
	mayRepeat bool
	after     uint16
}

// bound is the cell at a position, which may be the one past the last node.
func (r *Record) bound(i int) *cell { return &r.cells[:len(r.cells)+1][i] }

// TextOf is the text of the nodes from one position up to another.
func (r *Record) textOf(from, to int) string { return r.text[r.bound(from).textAt:r.bound(to).textAt] }

func (r *Record) asideOf(from, to int) string {
	return r.aside[r.bound(from).asideAt:r.bound(to).asideAt]
}

// NodeData is one node outside any record.
type NodeData struct {
	Kind       Kind
	Flags      Flags
	Depth      uint16
	Name       NameID
	Start, End Code
	Prefix     string
	Value      string
	Notes      []Note
}

// nodeBytes is about what a node's structure takes in an encoded record.
const nodeBytes = 4

func newRecord(nodes int) *Record {
	codes, small := make([]Code, 2*nodes), make([]uint16, 2*nodes)
	return &Record{
		cells: make([]cell, nodes, nodes+1), flags: make([]Flags, nodes),
		starts: codes[:nodes], ends: codes[nodes:], depths: small[:nodes], parents: small[nodes:],
	}
}

// link fills in what is derived.
func (r *Record) link() {
	r.places = newPlaces(r.starts)
	open := uint16(noParent)
	for i, depth := range r.depths {
		for ; open != noParent && r.depths[open] >= depth; open = r.parents[open] {
			r.cells[open].after = uint16(i)
		}
		r.parents[i], open = open, uint16(i)
	}
	for ; open != noParent; open = r.parents[open] {
		r.cells[open].after = uint16(len(r.depths))
	}
	r.findRepeats()
	r.isPlain = !slices.ContainsFunc([]byte("&<>\r"), func(c byte) bool { return strings.IndexByte(r.text, c) >= 0 })
}

// findRepeats goes backwards with a set, for each depth, of the names of the later
// siblings. Names share bits and great depths have no set, which only costs a search.
func (r *Record) findRepeats() {
	var later [64]uint64
	for i, depth := range slices.Backward(r.depths) {
		c := &r.cells[i]
		c.mayRepeat = int(depth) >= len(later)-1
		if !c.mayRepeat {
			bit := uint64(1) << (c.name % 64)
			c.mayRepeat = later[depth]&bit != 0
			later[depth], later[depth+1] = later[depth]|bit, 0
		}
	}
}

// Len counts the record's nodes and pieces.
func (r *Record) Len() int { return len(r.cells) }

// FirstStart is the code that the record is filed under.
func (r *Record) FirstStart() Code { return r.starts[0] }

// Jumps returns the starts of the first node's 1st, 2nd, 4th, 8th… ancestors.
func (r *Record) Jumps() []Code { return r.jumps }

// Size is about what the record takes when it is encoded.
func (r *Record) Size() int {
	return len(r.text) + len(r.aside) + nodeBytes*len(r.cells) + noteBytes*len(r.notes)
}

// LastStart is the start of the last node or piece.
func (r *Record) LastStart() Code { return r.places.last }

// value is what a node holds itself, without its children or further pieces.
func (r *Record) value(i int) string {
	if kind := r.cells[i].kind; kind == Text || kind == Piece {
		return r.textOf(i, i+1)
	}
	return r.asideOf(i, i+1)
}

func (r *Record) prefix(i int) string {
	if r.prefixes == nil || r.prefixes[i] == 0 {
		return ""
	}
	return r.prefixTable[r.prefixes[i]-1]
}

func (r *Record) node(i int) NodeData {
	return NodeData{
		Kind: r.cells[i].kind, Flags: r.flags[i], Depth: r.depths[i], Name: r.cells[i].name,
		Start: r.starts[i], End: r.ends[i], Prefix: r.prefix(i), Value: r.value(i), Notes: r.notesOf(i),
	}
}

// MemorySize estimates what the cache pays to keep the record.
func (r *Record) MemorySize() int {
	return 400 + len(r.text) + len(r.aside) + 44*len(r.cells) + 40*len(r.notes)
}

// find returns the position of the first node that starts at or after code, and whether it starts at code.
func (r *Record) find(code Code) (position int, found bool) {
	switch p := &r.places; {
	case code <= p.first:
		return 0, code == p.first
	case code > p.last:
		return len(r.starts), false
	case p.words != nil:
		offset, shift := code-p.first, p.shift&63
		place := (offset-1)>>shift + 1
		word, bit := p.words[place/placesPerWord], uint32(1)<<(place%placesPerWord)
		return int(word.before) + bits.OnesCount32(word.bits&(bit-1)), word.bits&bit != 0 && place<<shift == offset
	}
	return slices.BinarySearch(r.starts, code)
}

// Search is find for a code that need not start a node.
func (r *Record) Search(code Code) int {
	position, _ := r.find(code)
	return position
}

func (r *Record) notesOf(i int) []Note {
	if len(r.notes) == 0 || r.flags[i]&hasNotes == 0 {
		return nil
	}
	from := sort.Search(len(r.notes), func(n int) bool { return int(r.notes[n].node) >= i })
	to := from
	for to < len(r.notes) && int(r.notes[to].node) == i {
		to++
	}
	return r.notes[from:to:to]
}

// Encode writes a record column by column, which compresses best. Numbers are
// uvarints, and codes are differences divided by 2^shift, so gaps cost nothing.
//
//	| nodes | first start | shift | jumps | each: first start - jump |
//	| each node: flags<<3 + kind (1) | each node: depth |
//	| each named node: name | each later node: start - previous start |
//	| each node with children: end - start | each other node: value length |
//	| prefixes | each: length, bytes | if any, each node: prefix number |
//	| notes (see appendNotes) | aside | text |
func (r *Record) Encode(dst []byte) []byte {
	first := r.starts[0]
	var spread Code
	for i := range r.starts {
		spread |= (r.starts[i] - first) | (r.ends[i] - first)
	}
	shift := bits.TrailingZeros64(uint64(spread)) & 63
	dst = codec.AppendUint(codec.AppendUint(codec.AppendUint(dst, len(r.cells)), first), shift)
	dst = codec.AppendUint(dst, len(r.jumps))
	for _, jump := range r.jumps {
		dst = codec.AppendUint(dst, first-jump)
	}
	for i, c := range r.cells {
		dst = append(dst, byte(r.flags[i])<<3|byte(c.kind))
	}
	for _, depth := range r.depths {
		dst = codec.AppendUint(dst, depth)
	}
	for _, c := range r.cells {
		if c.kind.hasName() {
			dst = codec.AppendUint(dst, c.name)
		}
	}
	for i := 1; i < len(r.starts); i++ {
		dst = codec.AppendUint(dst, (r.starts[i]-r.starts[i-1])>>shift)
	}
	for i, c := range r.cells {
		if c.kind.HasChildren() {
			dst = codec.AppendUint(dst, (r.ends[i]-r.starts[i])>>shift)
		}
	}
	for i, c := range r.cells {
		if !c.kind.HasChildren() {
			dst = codec.AppendUint(dst, len(r.value(i)))
		}
	}
	dst = codec.AppendUint(dst, len(r.prefixTable))
	for _, prefix := range r.prefixTable {
		dst = codec.AppendString(dst, prefix)
	}
	for _, prefix := range r.prefixes {
		dst = codec.AppendUint(dst, prefix)
	}
	return append(append(appendNotes(dst, r.notes), r.aside...), r.text...)
}

var namesOfKinds = [8]NameID{Text: TextName, Piece: TextName, Comment: CommentName}

func decodeRecord(plain []byte) (blocks.Content, error) {
	in := codec.NewReader(codec.Frozen(plain))
	nodes := in.Count()
	if nodes == 0 || nodes >= noParent {
		return nil, errors.New("a record has an impossible number of nodes")
	}
	r := newRecord(nodes)
	r.starts[0] = Code(in.Uint())
	shift := in.Uint() & 63
	r.jumps = make([]Code, in.Count())
	for i := range r.jumps {
		r.jumps[i] = r.starts[0] - Code(in.Uint())
	}
	for i, packed := range []byte(in.Take(nodes)) {
		r.cells[i].kind, r.flags[i] = Kind(packed&7), Flags(packed>>3)
	}
	for i := range r.depths {
		r.depths[i] = uint16(in.Uint())
	}
	for i, c := range r.cells {
		r.cells[i].name = namesOfKinds[c.kind]
		if c.kind.hasName() {
			r.cells[i].name = NameID(in.Uint())
		}
	}
	for i := 1; i < nodes; i++ {
		r.starts[i] = r.starts[i-1] + Code(in.Uint())<<shift
	}
	for i, c := range r.cells {
		r.ends[i] = r.starts[i]
		if c.kind.HasChildren() {
			r.ends[i] += Code(in.Uint()) << shift
		}
	}
	var text, aside uint32
	for i, c := range r.cells {
		if c.kind == Text || c.kind == Piece {
			text += uint32(in.Uint())
		} else if !c.kind.HasChildren() {
			aside += uint32(in.Uint())
		}
		next := r.bound(i + 1)
		next.textAt, next.asideAt = text, aside
	}
	for range in.Count() {
		r.prefixTable = append(r.prefixTable, in.String())
	}
	if r.prefixTable != nil {
		r.prefixes = make([]uint16, nodes)
		for i := range r.prefixes {
			r.prefixes[i] = uint16(in.Uint())
		}
	}
	r.notes = readNotes(&in)
	for _, note := range r.notes {
		if int(note.node) < nodes {
			r.flags[note.node] |= note.flags() & hasSections
		}
	}
	r.aside, r.text = in.Take(int(aside)), in.Take(int(text))
	r.link()
	return r, in.Err()
}
