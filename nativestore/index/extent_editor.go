package index

import (
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/record"
)

// extentNear returns the block of a name's extent that code falls in or follows.
func (e *Editor) extentNear(name record.NameID, code record.Code) (key string, regions []record.Region) {
	cursor, wanted := e.extents.Peek().Cursor(), extentKey(name, code)
	if found := cursor.SeekFloor(wanted); !found || cursor.Entry().Key[:4] != wanted[:4] {
		e.fail(cursor.Err())
		return "", nil
	}
	regions, err := loadRegions(e.db, cursor.Entry().Block)
	e.fail(err)
	return cursor.Entry().Key, regions
}

// putExtent stores regions as blocks. Halves leave room for more inserts, but an
// extent that grows at its end should leave full blocks behind.
func (e *Editor) putExtent(name record.NameID, regions []record.Region, appended bool) {
	for limit := e.extentEntries(); len(regions) > 0; {
		count := min(len(regions), limit)
		if !appended && len(regions) > limit {
			count = min(len(regions)/2, limit)
		}
		e.extents.Put(extentEntry(name, regions[:count:count]))
		regions = regions[count:]
	}
}

func (e *Editor) addToExtent(name record.NameID, added []btree.Entry) {
	start := record.CodeOfKey(added[0].Key)
	_, old := e.extentNear(name, start)
	at := record.SearchRegions(old, start)
	if len(added) == 1 && old != nil && (at < len(old) || at < e.extentEntries()) {
		regions, err := loadRegions(e.db, added[0].Block)
		e.fail(err)
		e.putExtent(name, slices.Concat(old[:at], regions, old[at:]), at == len(old))
		return
	}
	if at < len(old) {
		e.putExtent(name, old[:at], true)
		e.putExtent(name, old[at:], true)
	}
	for _, entry := range added {
		e.extents.Put(entry)
	}
}

func (e *Editor) removeFromExtent(name record.NameID, span record.Span) {
	var kept []record.Region
	for e.err == nil {
		key, old := e.extentNear(name, span.End)
		if old == nil || old[len(old)-1].Start < span.Start && len(old)+len(kept) > e.extentEntries()/2 {
			break
		}
		e.extents.Delete(key)
		e.fail(e.extents.Err())
		kept = slices.Concat(old[:record.SearchRegions(old, span.Start)], old[record.SearchRegions(old, span.End+1):], kept)
		if old[0].Start < span.Start {
			break
		}
	}
	e.putExtent(name, kept, false)
}

// addRegions adds codes to an extent that has none among them.
func (e *Editor) addRegions(name record.NameID, regions []record.Region) {
	var entries []btree.Entry
	for block := range slices.Chunk(regions, e.extentEntries()) {
		entries = append(entries, extentEntry(name, block))
	}
	e.addToExtent(name, entries)
}

func (e *Editor) moveRegions(nodes []record.Node, moved func(record.Code) record.Code) {
	// All the old blocks go first, since one may have the key that another is to get.
	oldBlocks := map[record.NameID][][]record.Region{}
	var keys []string
	for _, n := range nodes {
		taken := oldBlocks[n.Name()]
		if last := len(taken) - 1; last >= 0 && n.Start() <= taken[last][len(taken[last])-1].Start {
			continue
		}
		if key, regions := e.extentNear(n.Name(), n.Start()); regions != nil {
			keys, oldBlocks[n.Name()] = append(keys, key), append(taken, regions)
		}
	}
	for _, key := range keys {
		e.extents.Delete(key)
	}
	for name, taken := range oldBlocks {
		for _, old := range taken {
			regions := make([]record.Region, len(old))
			for i, region := range old {
				regions[i] = record.Region{Start: moved(region.Start), End: moved(region.End), Depth: region.Depth}
			}
			e.extents.Put(extentEntry(name, regions))
		}
	}
}
