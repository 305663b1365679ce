package operators

import (
	"slices"

	"xpg/exec/xmlsql"
	"xpg/sqlxml/plan"
)

// documentFilter narrows a scan to the rows whose documents may pass its tests.
type documentFilter struct {
	builder   *Builder
	node      *plan.Scan
	selectors []*xmlsql.Selector
	// The tests are the same for a whole statement, so they run once.
	hasRun, narrows bool
	rowIDs          []uint64
}

func (b *Builder) documentFilter(node *plan.Scan) *documentFilter {
	f := &documentFilter{builder: b, node: node}
	if b.trace != nil {
		b.tracedScans = append(b.tracedScans, node)
		b.trace.notes = append(b.trace.notes, f.explain)
	}
	// The tests run before any other goroutine joins in.
	host := b.pathHost()
	host.Crew = &b.crew
	for _, test := range node.Documents {
		f.selectors = append(f.selectors, xmlsql.NewSelector(host, test, b.compileForPaths))
		if test.Proves == nil {
			continue
		}
		if b.proofs == nil {
			b.proofs = map[*plan.Call]*xmlsql.Selection{}
		}
		b.proofs[test.Proves] = new(xmlsql.Selection)
	}
	return f
}

// rows returns the ascending ids of the rows to read; narrows is false for all of them.
func (f *documentFilter) rows() (ids []uint64, narrows bool, err error) {
	// Checking this many rows costs less than another search.
	const few = 16
	for i, test := range f.node.Documents {
		if f.hasRun || f.narrows && len(f.rowIDs) <= few {
			break
		}
		tree, err := f.builder.ctx.Tables.Column(f.node.Table, test.Ordinal)
		if err != nil {
			return nil, false, err
		}
		found, ok, err := f.selectors[i].Select(tree)
		if err != nil {
			return nil, false, err
		} else if !ok {
			continue
		}
		if f.narrows {
			found.RowIDs = slices.DeleteFunc(found.RowIDs, func(id uint64) bool {
				_, inBoth := slices.BinarySearch(f.rowIDs, id)
				return !inBoth
			})
		}
		if f.narrows, f.rowIDs = true, found.RowIDs; test.Proves != nil {
			*f.builder.proofs[test.Proves] = found
		}
	}
	f.hasRun = true
	return f.rowIDs, f.narrows, nil
}

// adopt takes the outcome of the same tests in another run.
func (f *documentFilter) adopt(other *documentFilter) {
	f.hasRun, f.narrows, f.rowIDs = true, other.narrows, other.rowIDs
	for call, proof := range f.builder.proofs {
		*proof = *other.builder.proofs[call]
	}
}

func (f *documentFilter) explain(analyzed bool) (lines []string) {
	for i, test := range f.node.Documents {
		if tree, err := f.builder.ctx.Tables.Column(f.node.Table, test.Ordinal); err == nil {
			lines = append(lines, f.selectors[i].Explain(tree, analyzed)...)
		}
	}
	return lines
}
