package nativestore

import (
	"cmp"
	"context"
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/fault"
)

// eachNode calls visit with all of t's nodes, until it fails.
func (t *Tree) eachNode(ctx context.Context, visit func(Node) error) error {
	r := t.NewReader()
	r.scan(Everything, func(rec *record, from, to int) bool {
		r.fail(ctx.Err())
		for i := from; i < to && r.err == nil; i++ {
			r.fail(visit(Node{rec, i}))
		}
		return r.err == nil
	})
	return r.Err()
}

func (t *Tree) checkExtents(ctx context.Context) error {
	listed, previous := 0, ""
	directory := t.extents.Cursor()
	for found := directory.Seek(""); found; found = directory.Next() {
		key := directory.Entry().Key
		regions, err := loadRegions(t.db, directory.Entry().Block)
		if err != nil {
			return err
		}
		if key <= previous || codeOfKey(key) != regions[0].Start {
			return fault.Damage("the extent block at code %d is misfiled", regions[0].Start)
		}
		listed, previous = listed+len(regions), key[:4]+regions[len(regions)-1].Start.key()
	}
	extents := make([]*Extent, len(t.Names()))
	err := t.eachNode(ctx, func(n Node) error {
		if n.Kind() != Element && n.Kind() != Attribute {
			return nil
		}
		if extents[n.Name()] == nil {
			extents[n.Name()] = t.Extent(n.Name())
		}
		if regions := extents[n.Name()].From(n.Start()); len(regions) == 0 || regions[0] != n.Region() {
			return cmp.Or(extents[n.Name()].Err(), fault.Damage("the node at code %d is not in its extent", n.Start()))
		}
		listed--
		return nil
	})
	if err = cmp.Or(directory.Err(), err); err == nil && listed != 0 {
		return fault.Damage("the extents list %d nodes that no record holds", listed)
	}
	return err
}

func (t *Tree) checkCensus(ctx context.Context) error {
	counts := map[string]int64{}
	names, paths := []NameID{DocumentName}, []string{"p"}
	err := t.eachNode(ctx, func(n Node) error {
		name, depth := n.Name(), n.Depth()
		switch n.Kind() {
		case Document, Text, piece, Namespace:
			return nil
		case ProcInst:
			name = CommentName
		}
		names = append(names[:depth], name)
		counts[censusKey("e", names[depth-1], name)]++
		if !t.edgesOnly {
			paths = append(paths[:depth], censusKey(paths[depth-1], name))
			counts[paths[depth]]++
		}
		return nil
	})
	wrong, stored := 0, int(fixedNames)
	compare := func(entry *btree.Entry) {
		if count, found := counts[entry.Key]; !found || count != countIn(entry.Value) {
			wrong++
		}
		delete(counts, entry.Key)
	}
	err = cmp.Or(err, eachInCensus(t.census, "e", compare), eachInCensus(t.census, "p", compare),
		eachInCensus(t.census, "n", func(*btree.Entry) { stored++ }))
	switch {
	case err != nil:
		return err
	case wrong+len(counts) > 0:
		return fault.Damage("%d counts of the path summary are wrong", wrong+len(counts))
	case stored != t.namesStored:
		return fault.Damage("the dictionary has %d names and counts %d", stored, t.namesStored)
	}
	return nil
}

// checkValues looks up what the records call for, a sorted batch at a time.
// Entries beyond those are allowed only while the column counts some as stale.
func (t *Tree) checkValues(ctx context.Context) error {
	unclaimed := 0
	for _, run := range t.values {
		if err := t.checkRun(run); err != nil {
			return err
		}
		unclaimed += run.entries
	}
	var wanted []valueEntry
	r := t.NewReader()
	lookUp := func() {
		claimed, err := t.findEntries(wanted)
		r.fail(cmp.Or(err, ctx.Err()))
		unclaimed, wanted = unclaimed-claimed, wanted[:0]
	}
	r.indexEntries(Everything, func(entry valueEntry) {
		if wanted = append(wanted, entry); len(wanted) == runEntries {
			lookUp()
		}
	})
	if lookUp(); r.Err() == nil && unclaimed > 0 && t.staleValues == 0 {
		return fault.Damage("the value index has %d entries that no node calls for", unclaimed)
	}
	return r.Err()
}

func (t *Tree) checkRun(run *valueRun) error {
	count, previous := 0, valueEntry{}
	cursor := run.from(t.db, previous)
	for block := ""; cursor.valid(); cursor.advance() {
		entry := cursor.entry()
		if key := cursor.directory.Entry().Key; compareValueEntries(previous, entry) >= 0 || key != block && key != entry.key() {
			return fault.Damage("the value index is out of order at code %d", entry.code)
		}
		count, previous, block = count+1, entry, cursor.directory.Entry().Key
	}
	if cursor.err == nil && count != run.entries {
		return fault.Damage("a run of the value index has %d entries and counts %d", count, run.entries)
	}
	return cursor.err
}

// findEntries counts the copies of the entries in t's runs; each must have one.
func (t *Tree) findEntries(wanted []valueEntry) (copies int, err error) {
	slices.SortFunc(wanted, compareValueEntries)
	found := make([]bool, len(wanted))
	for _, run := range t.values {
		cursor := run.from(t.db, valueEntry{})
		for i := 0; i < len(wanted) && cursor.valid(); {
			switch order := compareValueEntries(cursor.entry(), wanted[i]); {
			case order == 0:
				found[i], copies, i = true, copies+1, i+1
			case order > 0:
				i++
			case compareValueEntries(cursor.rest[len(cursor.rest)-1], wanted[i]) < 0:
				cursor = run.from(t.db, wanted[i])
			default:
				cursor.advance()
			}
		}
		if cursor.err != nil {
			return 0, cursor.err
		}
	}
	if missing := slices.Index(found, false); missing >= 0 {
		return 0, fault.Damage("the node at code %d is not in the value index", wanted[missing].code)
	}
	return copies, nil
}
