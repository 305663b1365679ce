package extent

import (
	"cmp"
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/record"
)

// Editor makes the next version of a column's extents, in memory. After a failure to read, Err says why.
type Editor struct {
	base      Extents
	directory *btree.Editor
	err       error
}

// Edit starts from e, which stays as it is.
func (e *Extents) Edit() *Editor { return &Editor{base: *e, directory: e.Directory.Edit()} }

// Err returns the first failure.
func (e *Editor) Err() error { return cmp.Or(e.err, e.directory.Err()) }

// Extents returns the version so far, which later edits leave alone.
func (e *Editor) Extents() Extents {
	finished := e.base
	finished.Directory = e.directory.Tree()
	return finished
}

// blockUpTo returns the block of a name's extent that code falls in or follows, or nil.
func (e *Editor) blockUpTo(name record.NameID, code record.Code) *Block {
	now := e.base
	now.Directory = e.directory.Peek()
	cursor := now.Cursor(name, nil)
	b := cursor.BlockUpTo(code)
	e.err = cmp.Or(e.err, cursor.Err())
	return b
}

// growth says where an extent has grown.
type growth uint8

const (
	inside growth = iota
	atEnd
)

// put stores nodes as blocks. Halves leave room for more inserts, but an
// extent that grows at its end should leave full blocks behind.
func (e *Editor) put(name record.NameID, nodes []Node, grown growth) {
	for limit := e.base.BlockNodes; len(nodes) > 0; {
		count := min(len(nodes), limit)
		if grown == inside && len(nodes) > limit {
			count = min(len(nodes)/2, limit)
		}
		e.directory.Put(newBlock(nodes[:count]).entry(name))
		nodes = nodes[count:]
	}
}

// Add enters new nodes. No extent may have a node among those that it gets.
func (e *Editor) Add(added Addition) {
	for name, entries := range added {
		e.addBlocks(name, entries)
	}
}

func (e *Editor) addBlocks(name record.NameID, added []btree.Entry) {
	start := record.CodeOfKey(added[0].Key)
	if old := e.blockUpTo(name, start); old != nil {
		at, grown := record.SearchRegions(old.Regions, start), inside
		if at == len(old.Regions) {
			grown = atEnd
		}
		if len(added) == 1 && (grown == inside || at < e.base.BlockNodes) {
			only, err := load(e.base.DB, added[0].Block)
			e.err = cmp.Or(e.err, err)
			e.put(name, slices.Insert(old.nodes(), at, only.nodes()...), grown)
			return
		}
		if grown == inside {
			nodes := old.nodes()
			e.put(name, nodes[:at], atEnd)
			e.put(name, nodes[at:], atEnd)
		}
	}
	for _, entry := range added {
		e.directory.Put(entry)
	}
}

// Remove takes out the nodes of a name that start in span.
func (e *Editor) Remove(name record.NameID, span record.Span) {
	var kept []Node
	for e.Err() == nil {
		old := e.blockUpTo(name, span.End)
		if old == nil || old.last() < span.Start && len(old.Regions)+len(kept) > e.base.BlockNodes/2 {
			break
		}
		e.directory.Delete(key(name, old.Regions[0].Start))
		from, to := record.SearchRegions(old.Regions, span.Start), record.SearchRegions(old.Regions, span.End+1)
		if to-from < len(old.Regions) {
			kept = append(slices.Delete(old.nodes(), from, to), kept...)
		}
		if from > 0 {
			break
		}
	}
	e.put(name, kept, inside)
}

// SetValue gives a node the value that it now has.
func (e *Editor) SetValue(n record.Node, value Value) {
	old := e.blockUpTo(n.Name(), n.Start())
	if old == nil {
		return
	}
	at := record.SearchRegions(old.Regions, n.Start())
	if at == len(old.Regions) || old.Value(at) == value {
		return
	}
	changed := &Block{Regions: old.Regions, paths: old.paths, onlyPath: old.onlyPath}
	changed.values = newValues(len(old.Regions), func(i int) Value {
		if i == at {
			return value
		}
		return old.Value(i)
	})
	e.directory.Put(changed.entry(n.Name()))
}

// Move gives new codes to some elements and attributes, which are in order and have their old ones.
func (e *Editor) Move(nodes []record.Node, moved func(record.Code) record.Code) {
	taken := map[record.NameID][]*Block{}
	for _, n := range nodes {
		own := taken[n.Name()]
		if len(own) > 0 && n.Start() <= own[len(own)-1].last() {
			continue
		}
		if old := e.blockUpTo(n.Name(), n.Start()); old != nil {
			taken[n.Name()] = append(own, old)
		}
	}
	for name, own := range taken {
		// All the old blocks go first, since one may have the key that another is to get.
		for _, old := range own {
			e.directory.Delete(key(name, old.Regions[0].Start))
		}
		for _, old := range own {
			changed := &Block{Regions: make([]record.Region, len(old.Regions)), paths: old.paths, onlyPath: old.onlyPath, values: old.values}
			for i, region := range old.Regions {
				changed.Regions[i] = record.Region{Start: moved(region.Start), End: moved(region.End), Depth: region.Depth}
			}
			e.directory.Put(changed.entry(name))
		}
	}
}
