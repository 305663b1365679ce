package index

import (
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// storeDictionary stores the names and the paths that are new.
func (e *Editor) storeDictionary() {
	for steps := e.dictionary.Paths.Steps(); e.pathsStored < len(steps); e.pathsStored++ {
		step, id := steps[e.pathsStored], record.NameID(e.pathsStored)+record.NameID(record.FixedPaths)
		e.census.Put(btree.Entry{Key: censusKey("i", id), Value: codec.Frozen(codec.AppendUint(codec.AppendUint(nil, step.Parent), step.Name))})
	}
	for names := e.dictionary.All(); e.namesStored < len(names); e.namesStored++ {
		name := names[e.namesStored]
		value := codec.AppendString(codec.AppendString(codec.AppendUint(nil, name.Kind), name.Space), name.Local)
		e.census.Put(btree.Entry{Key: censusKey("n", record.NameID(e.namesStored)), Value: codec.Frozen(value)})
	}
}

// The signs of a recount.
const counted, discounted = 1, -1

// recount adds counted nodes to the summary, or takes them away.
func (e *Editor) recount(nodes *pathCounter, sign int64) {
	keys := []string{"p"}
	for _, path := range nodes.paths[1:] {
		keys = append(keys, censusKey(keys[path.Parent], path.Name))
		if path.Count == 0 {
			continue
		}
		e.addCount(censusKey("e", nodes.paths[path.Parent].Name, path.Name), sign*path.Count)
		if !e.edgesOnly {
			e.addCount(keys[len(keys)-1], sign*path.Count)
		}
	}
	for edge, count := range nodes.beyond {
		e.addCount(censusKey("e", edge.Parent, edge.Child), sign*count)
	}
	// Each path brings one edge at most, so this many entries mean too many paths.
	if !e.edgesOnly && (len(nodes.beyond) > 0 || e.census.Peek().Len()-e.namesStored-e.pathsStored > 2*maxSummaryPaths) {
		keys, e.edgesOnly = nil, true
		e.fail(eachInCensus(e.census.Peek(), "p", func(entry *btree.Entry) { keys = append(keys, entry.Key) }))
		for _, key := range slices.Backward(keys) {
			e.census.Delete(key)
		}
	}
}

func (e *Editor) addCount(key string, change int64) {
	entry, _, err := e.census.Peek().Get(key)
	e.fail(err)
	if count := countIn(entry.Value) + change; count == 0 {
		e.census.Delete(key)
	} else {
		e.census.Put(btree.Entry{Key: key, Value: codec.Frozen(codec.AppendUint(nil, uint64(count)))})
	}
}
