package paths

import (
	"slices"

	"xpg/nativestore/index"
	"xpg/nativestore/record"
)

// scan passes on the extents of some names within a range, merged. skip may move it forward.
func (r *runner) scan(names []record.NameID, within span, skip func(record.Code) record.Code, take consumer) {
	if r.pattern.IsDense(names) {
		r.scanRecords(names, within, skip, take)
		return
	}
	extents, merged := make([]*index.Extent, len(names)), r.borrowBuffer()
	defer r.returnBuffer(&merged)
	for i, name := range names {
		extents[i] = r.path.tree.Indexes.Extent(name)
	}
	for at := within.Start; r.Going(); {
		if skip != nil {
			at = skip(at)
		}
		if at > within.End {
			return
		}
		// All the extents are known as far as the block that ends first.
		known := within.End
		for _, extent := range extents {
			if rest := extent.From(at); len(rest) > 0 {
				known = min(known, rest[len(rest)-1].Start)
			}
			r.Fail(extent.Err())
		}
		var batch []region
		for _, extent := range extents {
			batch = extent.From(at)
			batch = batch[:record.SearchRegions(batch, known+1)]
			if len(extents) > 1 {
				merged = append(merged, batch...)
			}
		}
		if len(extents) > 1 {
			batch, merged = inOrder(merged), merged[:0]
		}
		r.counters.ExtentEntries += int64(len(batch))
		pass(batch, take)
		at = known + 1
	}
}

// scanRecords is scan for names whose extents would cost more to merge.
func (r *runner) scanRecords(names []record.NameID, within span, skip func(record.Code) record.Code, take consumer) {
	wanted, batch := make([]bool, slices.Max(names)+1), r.borrowBuffer()
	defer r.returnBuffer(&batch)
	for _, name := range names {
		wanted[name] = true
	}
	for r.Going() {
		if skip != nil {
			within.Start = skip(within.Start)
		}
		if within.Start > within.End {
			return
		}
		batch, within.Start = r.reader.Regions(batch[:0], within, wanted)
		pass(batch, take)
	}
}

func (r *runner) scanCovering(names []record.NameID, within span, which coverage, take consumer) {
	if which == alsoEnclosing {
		pass(r.enclosingNamed(names, within.Start), take)
	}
	r.scan(names, within, nil, take)
}

// enclosingNamed returns the elements with some names that start before a code and end after it.
func (r *runner) enclosingNamed(names []record.NameID, code record.Code) (found []region) {
	if r.enclosingFor != code {
		r.enclosing, r.enclosingFor = r.enclosing[:0], code
		for n := r.reader.Find(code); n.Exists() && n.Depth() > 1; {
			n = r.reader.Parent(n)
			if n.Exists() {
				r.enclosing = append(r.enclosing, n)
			}
		}
	}
	for _, n := range slices.Backward(r.enclosing) {
		if slices.Contains(names, n.Name()) {
			found = append(found, n.Region())
		}
	}
	return found
}
