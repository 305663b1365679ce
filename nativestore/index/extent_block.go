package index

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// extentBlock is part of an extent: the codes of one name's nodes, in order.
type extentBlock struct {
	blocks.Header
	regions []record.Region
}

// extentKey orders an extent's blocks:
//
//	| name (4, big-endian) | start of the block's first node (8, big-endian) |
func extentKey(name record.NameID, start record.Code) string {
	key := binary.BigEndian.AppendUint32(make([]byte, 0, 12), uint32(name))
	return codec.Frozen(binary.BigEndian.AppendUint64(key, uint64(start)))
}

func extentEntry(name record.NameID, regions []record.Region) btree.Entry {
	return btree.Entry{Key: extentKey(name, regions[0].Start), Block: blocks.NewRef(&extentBlock{regions: regions})}
}

func (b *extentBlock) MemorySize() int { return 100 + 24*cap(b.regions) }

// Encode writes uvarints, with differences of codes divided by 2^shift:
//
//	| nodes | first start | shift | each: start - previous | each: end - start | each: depth |
func (b *extentBlock) Encode(dst []byte) []byte {
	previous := b.regions[0].Start
	var spread record.Code
	for _, region := range b.regions {
		spread |= (region.Start - previous) | (region.End - previous)
	}
	shift := bits.TrailingZeros64(uint64(spread)) & 63
	dst = codec.AppendUint(codec.AppendUint(codec.AppendUint(dst, len(b.regions)), previous), shift)
	for _, region := range b.regions {
		dst, previous = codec.AppendUint(dst, (region.Start-previous)>>shift), region.Start
	}
	for _, region := range b.regions {
		dst = codec.AppendUint(dst, (region.End-region.Start)>>shift)
	}
	for _, region := range b.regions {
		dst = codec.AppendUint(dst, region.Depth)
	}
	return dst
}

func decodeExtentBlock(plain []byte) (blocks.Content, error) {
	in := codec.NewReader(codec.Frozen(plain))
	regions := make([]record.Region, in.Count())
	if len(regions) == 0 {
		return nil, errors.New("an extent block is empty")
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
	return &extentBlock{regions: regions}, in.Err()
}

func loadRegions(db *blocks.DB, ref *blocks.Ref) ([]record.Region, error) {
	content, err := ref.Load(db, decodeExtentBlock)
	if err != nil {
		return nil, err
	}
	return content.(*extentBlock).regions, nil
}
