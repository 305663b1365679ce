package index

import (
	"cmp"
	"context"
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// Check verifies f's records, and then that the extents, the summary and the value index
// have all that the records call for, and nothing else.
func (s *Set) Check(ctx context.Context, f *record.Forest) error {
	census, err := record.CheckRecords(ctx, f, s.namesStored)
	if err != nil {
		return err
	}
	if census.Fragments != s.fragments {
		return fault.Damage("the records hold %d fragments and the column counts %d", census.Fragments, s.fragments)
	}
	if s.isInRowOrder && !record.NewReader(f).OwnersAscend(0, f.Documents()) {
		return fault.Damage("the documents are not in the order of their rows, as the column has it")
	}
	for _, check := range []func(context.Context, *record.Forest) error{s.checkExtents, s.checkCensus, s.checkValues} {
		if err := check(ctx, f); err != nil {
			return err
		}
	}
	return nil
}

// eachNode calls visit with all of f's nodes, until it fails.
func eachNode(ctx context.Context, f *record.Forest, visit func(record.Node) error) error {
	r := record.NewReader(f)
	r.Scan(record.Everything, func(rec *record.Record, from, to int) bool {
		r.Fail(ctx.Err())
		for i := from; i < to && r.Err() == nil; i++ {
			r.Fail(visit(rec.At(i)))
		}
		return r.Err() == nil
	})
	return r.Err()
}

func (s *Set) checkExtents(ctx context.Context, f *record.Forest) error {
	checker, stored := s.Extents.NewChecker(f), record.FixedPaths+record.PathID(s.pathsStored)-1
	paths := []record.PathID{record.DocumentPath}
	err := eachNode(ctx, f, func(n record.Node) error {
		if n.Kind() != record.Element && n.Kind() != record.Attribute {
			return nil
		}
		listed, err := checker.Claim(n)
		if err != nil || s.edgesOnly || !s.isUpgraded {
			return err
		}
		paths = append(paths[:n.Depth()], f.Dictionary.Paths.Lookup(record.PathStep{Parent: paths[n.Depth()-1], Name: n.Name()}))
		if listed != paths[n.Depth()] || listed > stored {
			return fault.Damage("the node at code %d is on another path in its extent", n.Start())
		}
		return nil
	})
	if err != nil {
		return err
	}
	return checker.Finish()
}

func (s *Set) checkCensus(ctx context.Context, f *record.Forest) error {
	counts := map[string]int64{}
	names, paths := []record.NameID{record.DocumentName}, []string{"p"}
	err := eachNode(ctx, f, func(n record.Node) error {
		name, depth := n.Name(), n.Depth()
		switch n.Kind() {
		case record.Document, record.Text, record.Piece, record.Namespace:
			return nil
		case record.ProcInst:
			name = record.CommentName
		}
		names = append(names[:depth], name)
		counts[censusKey("e", names[depth-1], name)]++
		if !s.edgesOnly {
			paths = append(paths[:depth], censusKey(paths[depth-1], name))
			counts[paths[depth]]++
		}
		return nil
	})
	wrong, stored := 0, int(record.FixedNames)
	compare := func(entry *btree.Entry) {
		if count, found := counts[entry.Key]; !found || count != countIn(entry.Value) {
			wrong++
		}
		delete(counts, entry.Key)
	}
	err = cmp.Or(err, eachInCensus(s.census, "e", compare), eachInCensus(s.census, "p", compare),
		eachInCensus(s.census, "n", func(*btree.Entry) { stored++ }))
	switch {
	case err != nil:
		return err
	case wrong+len(counts) > 0:
		return fault.Damage("%d counts of the path summary are wrong", wrong+len(counts))
	case stored != s.namesStored:
		return fault.Damage("the dictionary has %d names and counts %d", stored, s.namesStored)
	}
	return nil
}

// checkValues looks up what the records call for, a sorted batch at a time.
// Entries beyond those are allowed only while the column counts some as stale.
func (s *Set) checkValues(ctx context.Context, f *record.Forest) error {
	unclaimed := 0
	for _, run := range s.values {
		if err := s.checkRun(run); err != nil {
			return err
		}
		unclaimed += run.entries
	}
	var wanted []valueEntry
	r := record.NewReader(f)
	lookUp := func() {
		claimed, err := s.findEntries(wanted)
		r.Fail(cmp.Or(err, ctx.Err()))
		unclaimed, wanted = unclaimed-claimed, wanted[:0]
	}
	s.eachEntry(r, record.Everything, func(entry valueEntry) {
		if s.isUpgraded || entry.list/2 != uint32(MixedTexts) {
			wanted = append(wanted, entry)
		}
		if len(wanted) == runEntries {
			lookUp()
		}
	})
	lookUp()
	if r.Err() == nil && unclaimed > 0 && s.staleValues == 0 && s.isUpgraded {
		return fault.Damage("the value index has %d entries that no node calls for", unclaimed)
	}
	return r.Err()
}

func (s *Set) checkRun(run *Run) error {
	count, previous := 0, valueEntry{}
	cursor := run.from(s.db, previous)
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

// findEntries counts the copies of the entries in the column's runs; each must have one.
func (s *Set) findEntries(wanted []valueEntry) (copies int, err error) {
	slices.SortFunc(wanted, compareValueEntries)
	found := make([]bool, len(wanted))
	for _, run := range s.values {
		cursor := run.from(s.db, valueEntry{})
		for i := 0; i < len(wanted) && cursor.valid(); {
			switch order := compareValueEntries(cursor.entry(), wanted[i]); {
			case order == 0:
				found[i], copies, i = true, copies+1, i+1
			case order > 0:
				i++
			case compareValueEntries(cursor.rest[len(cursor.rest)-1], wanted[i]) < 0:
				cursor = run.from(s.db, wanted[i])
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
