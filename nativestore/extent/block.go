package extent

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// MostBlockNodes bounds the nodes of a block, whatever the size of records.
const MostBlockNodes = 2048

// Block is part of an extent: some consecutive nodes of one name. Nothing in it may be changed.
type Block struct {
	blocks.Header
	// Regions has the nodes' codes, in order.
	Regions []record.Region
	// paths has each node's path. It is nil if all lie on onlyPath.
	paths    []record.PathID
	onlyPath record.PathID
	values
}

// Path returns the path of the node at a position.
func (b *Block) Path(position int) record.PathID {
	if b.paths == nil {
		return b.onlyPath
	}
	return b.paths[position]
}

// IsAllOn reports whether the block's nodes are known to lie on some paths without a look at each.
func (b *Block) IsAllOn(paths record.PathSet) bool {
	return paths == nil || b.paths == nil && paths.Has(b.onlyPath)
}

func (b *Block) last() record.Code { return b.Regions[len(b.Regions)-1].Start }

// Node is one node of an extent.
type Node struct {
	record.Region
	Path record.PathID
	Value
}

// nodes returns the block's nodes. b may be nil.
func (b *Block) nodes() []Node {
	if b == nil {
		return nil
	}
	nodes := make([]Node, len(b.Regions))
	for i := range nodes {
		nodes[i] = Node{b.Regions[i], b.Path(i), b.Value(i)}
	}
	return nodes
}

func newBlock(nodes []Node) *Block {
	b, paths := &Block{Regions: make([]record.Region, len(nodes))}, make([]record.PathID, len(nodes))
	for i := range nodes {
		b.Regions[i], paths[i] = nodes[i].Region, nodes[i].Path
	}
	b.setPaths(paths)
	b.values = newValues(len(nodes), func(i int) Value { return nodes[i].Value })
	return b
}

func (b *Block) setPaths(paths []record.PathID) {
	b.onlyPath = paths[0]
	if slices.ContainsFunc(paths, func(path record.PathID) bool { return path != b.onlyPath }) {
		b.paths = paths
	}
}

// key orders an extent's blocks:
//
//	| name (4, big-endian) | start of the block's first node (8, big-endian) |
func key(name record.NameID, start record.Code) string {
	key := binary.BigEndian.AppendUint32(make([]byte, 0, 12), uint32(name))
	return codec.Frozen(binary.BigEndian.AppendUint64(key, uint64(start)))
}

// entry files the block. Its value lists the paths of the nodes, in 2 bytes each, so that a
// scan can pass over the block unread. It is empty if they are many.
func (b *Block) entry(name record.NameID) btree.Entry {
	return btree.Entry{Key: key(name, b.Regions[0].Start), Value: b.listPaths(), Block: blocks.NewRef(b)}
}

func (b *Block) listPaths() string {
	const mostListed = 24
	distinct := append(make([]record.PathID, 0, mostListed+1), b.Path(0))
	for _, path := range b.paths {
		if !slices.Contains(distinct, path) {
			distinct = append(distinct, path)
		}
		if len(distinct) > mostListed {
			return ""
		}
	}
	var list []byte
	for _, path := range distinct {
		list = binary.BigEndian.AppendUint16(list, uint16(path))
	}
	return codec.Frozen(list)
}

// mayHave reports whether a block with a list of paths may have a node on some paths, which are nil for any.
func mayHave(list string, paths record.PathSet) bool {
	if paths == nil || list == "" {
		return true
	}
	for ; len(list) >= 2; list = list[2:] {
		if paths.Has(record.PathID(list[0])<<8 | record.PathID(list[1])) {
			return true
		}
	}
	return false
}

// MemorySize estimates what the cache pays to keep the block.
func (b *Block) MemorySize() int {
	return 200 + 24*cap(b.Regions) + 2*cap(b.paths) + 2*cap(b.picks) + 4*cap(b.bounds) + len(b.text)
}

// Encode writes uvarints, with differences of codes divided by 2^shift. A block of format 1 ends after the depths.
//
//	| nodes | first start | shift | each: start - previous | each: end - start | each: depth |
//	| paths: 0 and the only one, or 1 and each node's | values (see values.appendTo) |
func (b *Block) Encode(dst []byte) []byte {
	previous := b.Regions[0].Start
	var spread record.Code
	for _, region := range b.Regions {
		spread |= (region.Start - previous) | (region.End - previous)
	}
	shift := bits.TrailingZeros64(uint64(spread)) & 63
	dst = codec.AppendUint(codec.AppendUint(codec.AppendUint(dst, len(b.Regions)), previous), shift)
	for _, region := range b.Regions {
		dst, previous = codec.AppendUint(dst, (region.Start-previous)>>shift), region.Start
	}
	for _, region := range b.Regions {
		dst = codec.AppendUint(dst, (region.End-region.Start)>>shift)
	}
	for _, region := range b.Regions {
		dst = codec.AppendUint(dst, region.Depth)
	}
	if b.paths == nil {
		return b.appendTo(codec.AppendUint(append(dst, 0), b.onlyPath))
	}
	dst = append(dst, 1)
	for _, path := range b.paths {
		dst = codec.AppendUint(dst, path)
	}
	return b.appendTo(dst)
}

func decodeBlock(plain []byte) (blocks.Content, error) {
	in := codec.NewReader(codec.Frozen(plain))
	regions := make([]record.Region, in.Count())
	if len(regions) == 0 || len(regions) > MostBlockNodes {
		return nil, errors.New("an extent block has an impossible number of nodes")
	}
	start, shift := record.Code(in.Uint()), in.Uint()&63
	for i := range regions {
		start += record.Code(in.Uint()) << shift
		regions[i].Start = start
	}
	for i := range regions {
		regions[i].End = regions[i].Start + record.Code(in.Uint())<<shift
	}
	for i := range regions {
		regions[i].Depth = uint16(in.Uint())
	}
	b := &Block{Regions: regions}
	if in.Err() == nil {
		return b, nil // format 1
	}
	if in.Uint() == 0 {
		b.onlyPath = record.PathID(in.Uint())
	} else {
		b.paths = make([]record.PathID, len(regions))
		for i := range b.paths {
			b.paths[i] = record.PathID(in.Uint())
		}
	}
	var isSound bool
	b.values, isSound = readValues(&in, len(regions))
	if !isSound {
		return nil, errors.New("an extent block picks a value that it lacks")
	}
	return b, in.Err()
}

func load(db *blocks.DB, ref *blocks.Ref) (*Block, error) {
	content, err := ref.Load(db, decodeBlock)
	b, _ := content.(*Block)
	return b, err
}
