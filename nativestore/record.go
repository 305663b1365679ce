package nativestore

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"
	"strings"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
)

// Code is a place in a column's document order. A node spans the codes from its
// start to its end, and one without children starts where it ends. No node has 0.
type Code uint64

// Span is the codes from Start to End, both included.
type Span struct{ Start, End Code }

// Size estimates how many tags and texts a span holds.
func (s Span) Size() int64 { return int64((s.End-s.Start)/stride) + 1 }

// Widened returns a span from the same start that is about size larger.
func (s Span) Widened(size int64) Span { return Span{s.Start, s.End + Code(size)*stride} }

// Everything spans all codes.
var Everything = Span{1, math.MaxInt64}

func (c Code) key() string { return string(binary.BigEndian.AppendUint64(nil, uint64(c))) }

func codeOfKey(key string) Code { return Code(binary.BigEndian.Uint64([]byte(key[len(key)-8:]))) }

// codeOf returns the key of an entry in a tree whose keys are codes.
func codeOf(entry *btree.Entry) Code { return Code(entry.Head()) }

type flags uint8

const (
	// selfClosed, apostrophes and fragment each belong to one kind of node.
	selfClosed  flags = 1
	apostrophes flags = 1
	fragment    flags = 1
	isID        flags = 2
	fromEntity  flags = 4
	hasNotes    flags = 8
)

const noParent = math.MaxUint16

// record holds a run of nodes in document order, as parallel arrays: a subtree,
// or sibling subtrees under a proxy for their parent. The last subtree may go on
// in later records.
type record struct {
	blocks.Header
	// places and parents are derived.
	places places
	// cells has one more past its length, where the last node's values end.
	cells []cell
	// Text nodes lie in text and all other values in aside, so a string value is one slice.
	text, aside string
	// isPlain, which is derived, says that no character of text needs escaping.
	isPlain bool
	notes   []note

	parents      []uint16
	starts, ends []Code
	flags        []flags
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
func (r *record) bound(i int) *cell { return &r.cells[:len(r.cells)+1][i] }

// textOf is the text of the nodes from one position up to another.
func (r *record) textOf(from, to int) string { return r.text[r.bound(from).textAt:r.bound(to).textAt] }

func (r *record) asideOf(from, to int) string {
	return r.aside[r.bound(from).asideAt:r.bound(to).asideAt]
}

// nodeData is one node outside any record.
type nodeData struct {
	kind       Kind
	flags      flags
	depth      uint16
	name       NameID
	start, end Code
	prefix     string
	value      string
	notes      []note
}

// nodeBytes is about what a node's structure takes in an encoded record.
const nodeBytes = 4

func newRecord(nodes int) *record {
	codes, small := make([]Code, 2*nodes), make([]uint16, 2*nodes)
	return &record{
		cells: make([]cell, nodes, nodes+1), flags: make([]flags, nodes),
		starts: codes[:nodes], ends: codes[nodes:], depths: small[:nodes], parents: small[nodes:],
	}
}

// link fills in what is derived.
func (r *record) link() {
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
func (r *record) findRepeats() {
	var later [64]uint64
	for i, depth := range slices.Backward(r.depths) {
		c := &r.cells[i]
		if c.mayRepeat = int(depth) >= len(later)-1; !c.mayRepeat {
			bit := uint64(1) << (c.name % 64)
			c.mayRepeat = later[depth]&bit != 0
			later[depth], later[depth+1] = later[depth]|bit, 0
		}
	}
}

func (r *record) size() int {
	return len(r.text) + len(r.aside) + nodeBytes*len(r.cells) + noteBytes*len(r.notes)
}

func (r *record) lastStart() Code { return r.places.last }

// value is what a node holds itself, without its children or further pieces.
func (r *record) value(i int) string {
	if kind := r.cells[i].kind; kind == Text || kind == piece {
		return r.textOf(i, i+1)
	}
	return r.asideOf(i, i+1)
}

// isVerbatim reports whether a text is surely written just as it is held, without a read of it.
func (r *record) isVerbatim(i int) bool { return r.isPlain && r.notesOf(i) == nil }

func (r *record) prefix(i int) string {
	if r.prefixes == nil || r.prefixes[i] == 0 {
		return ""
	}
	return r.prefixTable[r.prefixes[i]-1]
}

func (r *record) node(i int) nodeData {
	return nodeData{
		kind: r.cells[i].kind, flags: r.flags[i], depth: r.depths[i], name: r.cells[i].name,
		start: r.starts[i], end: r.ends[i], prefix: r.prefix(i), value: r.value(i), notes: r.notesOf(i),
	}
}

func (r *record) MemorySize() int {
	return 400 + len(r.text) + len(r.aside) + 44*len(r.cells) + 40*len(r.notes)
}

func (k Kind) hasChildren() bool { return k <= Element }

func (k Kind) hasName() bool { return k == Element || k >= ProcInst && k != piece }

// Encode writes a record column by column, which compresses best. Numbers are
// uvarints, and codes are differences divided by 2^shift, so gaps cost nothing.
//
//	| nodes | first start | shift | jumps | each: first start - jump |
//	| each node: flags<<3 + kind (1) | each node: depth |
//	| each named node: name | each later node: start - previous start |
//	| each node with children: end - start | each other node: value length |
//	| prefixes | each: length, bytes | if any, each node: prefix number |
//	| notes (see appendNotes) | aside | text |
func (r *record) Encode(dst []byte) []byte {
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
		if c.kind.hasChildren() {
			dst = codec.AppendUint(dst, (r.ends[i]-r.starts[i])>>shift)
		}
	}
	for i, c := range r.cells {
		if !c.kind.hasChildren() {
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

var namesOfKinds = [8]NameID{Text: TextName, piece: TextName, Comment: CommentName}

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
		r.cells[i].kind, r.flags[i] = Kind(packed&7), flags(packed>>3)
	}
	for i := range r.depths {
		r.depths[i] = uint16(in.Uint())
	}
	for i, c := range r.cells {
		if r.cells[i].name = namesOfKinds[c.kind]; c.kind.hasName() {
			r.cells[i].name = NameID(in.Uint())
		}
	}
	for i := 1; i < nodes; i++ {
		r.starts[i] = r.starts[i-1] + Code(in.Uint())<<shift
	}
	for i, c := range r.cells {
		if r.ends[i] = r.starts[i]; c.kind.hasChildren() {
			r.ends[i] += Code(in.Uint()) << shift
		}
	}
	var text, aside uint32
	for i, c := range r.cells {
		if c.kind == Text || c.kind == piece {
			text += uint32(in.Uint())
		} else if !c.kind.hasChildren() {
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
	r.aside, r.text = in.Take(int(aside)), in.Take(int(text))
	r.link()
	return r, in.Err()
}
